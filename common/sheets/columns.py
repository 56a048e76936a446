"""What a caller expects to find in a sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from enum import StrEnum

from django.utils.functional import Promise

from common.sheets.units import HECTARE, Unit, parse_unit, split_header


class Kind(StrEnum):
    TEXT = "text"
    CODE = "code"  # Text that may be a number: a spreadsheet's 12.0 is "12".
    NUMBER = "number"
    INTEGER = "integer"
    DATE = "date"
    YES_NO = "yes_no"
    NIF = "nif"
    IBAN = "iban"
    EMAIL = "email"


NUMERIC = (Kind.NUMBER, Kind.INTEGER)


@dataclass(frozen=True)
class Column:
    """One column. `key` names it on each row, `header` in the sheet and in its problems.

    A `required` column must be there and filled in. `choices` are the only values taken,
    whatever their case and accents; `suggestions` only fill the template's drop-down.
    `may_be_blank` asks for the column but leaves its blank cells to the caller. In a column
    of `large_figures`, `1,800` is refused rather than read as less than two.

    Figures are converted to `unit`, such as "€/kg" or "%", which by default is the one in the
    header. `nicknames` name the column only where no header or alias does. `answers` are further
    words for yes and no. A column that `is_name` takes in the surnames beside it.
    Beside one that `is_whole`, a column of shares under 100 % is asked about.
    """

    key: str
    header: str | Promise
    kind: Kind = Kind.TEXT
    required: bool = False
    aliases: Sequence[str] = ()
    _: KW_ONLY
    may_be_blank: bool = False
    large_figures: bool = False
    shared: bool = False  # Merged down, a price holds for each row; kilos count once.
    shown_places: int | None = None  # As `places`, where the caller refuses the excess itself.
    max_length: int | None = None
    min_value: Decimal | int | None = None
    max_value: Decimal | int | None = None
    places: int | None = None
    choices: Sequence[str] = ()
    suggestions: Sequence[str] = ()
    help: str | Promise = ""
    unit: str = ""
    nicknames: Sequence[str] = ()
    answers: Mapping[str, bool] = field(default_factory=dict, hash=False)
    is_name: bool = False
    is_whole: bool = False

    @property
    def measured_in(self) -> Unit | None:
        if self.kind not in NUMERIC:
            return None
        unit = parse_unit(self.unit) if self.unit else split_header(str(self.header))[1]
        return unit if unit and unit.top else None

    @property
    def counts_once(self) -> bool:
        return self.kind in NUMERIC and not self.shared

    @property
    def is_area(self) -> bool:
        unit = self.measured_in
        return self.kind == Kind.NUMBER and bool(unit and (unit.top, unit.per) == (HECTARE, None))
