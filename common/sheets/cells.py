"""From a raw cell to the value of its column's kind."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from common.fields import number_fault
from common.formats import format_date, format_number
from common.grid.values import DAY_ZERO
from common.identifiers import clean_iban, clean_nif
from common.parsing import FIRST_YEAR, parse_day, read_number, shorten
from common.sheets.columns import NUMERIC, Column, Kind
from common.sheets.figures import area_in_parts, figure_readings, split_figure
from common.sheets.figures import readings as readings
from common.sheets.shown import SHOWN, as_shown, refuse_if_date
from common.sheets.spoilt import GARBLED, garbled_warning, not_a_number, refuse_if_rounded
from common.sheets.units import ONE, Unit, completed, factor, tidy
from common.text import fold

_REMEMBERED_CELLS = 20_000
_TINY = Decimal("0.0001")
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_PROTECTED_TEXT = re.compile(r"'('*[=+\-@].*)|=\"([^\"]*)\"")
_STORED_WHOLE = re.compile(r"(\d+)[.,]00?", re.ASCII)
_SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d+)?", re.ASCII)  # 1954 to 2091.
_COMPACT_ISO = re.compile(r"((?:19|20)\d\d)(0\d|1[0-2])(\d\d)", re.ASCII)
_SHEET_ERROR = re.compile(r"#[¡¿]?(N/[AD]|REF!|DIV/0!|VAL(UE|OR)!|NAME\?|NOMBRE\?|NUM!)|#{3,}")
_NO_VALUE = ("-", "–", "—")
_YES_NO = {
    **dict.fromkeys(("si", "s", "x", "yes", "y", "1", "true", "verdadero", "✓", "✔"), True),
    **dict.fromkeys(("no", "n", "0", "false", "falso"), False),
}
TOTAL_LABEL = re.compile(r"(sub)?total(es|s)?\b|sumas?\b", re.IGNORECASE)


class Fault(NamedTuple):
    message: str


def cell_text(cell: Any) -> str:
    """The cell as one tidy line."""
    if isinstance(cell, str):
        if not cell.isprintable():
            cell = _INVISIBLE.sub("", " ".join(cell.split()))
        return unicodedata.normalize("NFC", " ".join(cell.split()))
    if isinstance(cell, float):
        # A spreadsheet shows 15 digits; past them is binary noise, as in 0.1 + 0.2.
        return f"{Decimal(f'{cell:.15g}'):f}"
    return format_date(cell) if isinstance(cell, date) else str(cell)


class CellReader(dict[Any, Any]):
    """`reader[cell]` is the value, None for a blank, or a Fault. Repeated cells cost one lookup.

    `doubtful` is raised by a fault or by a word such as "Total": the rows then need a closer look.
    `stated` is the heading's unit, which figures keep if `unconverted`. `noticed` gathers the
    first cell of each kind that deserves a remark.
    """

    def __init__(self, column: Column, is_text: bool, file_mark: Callable[[], str | None]) -> None:
        self.column = column
        self.doubtful = False
        self.day_zero = DAY_ZERO
        self.stated: Unit | None = None
        self.unconverted = False
        self.noticed: list[tuple[Any, str]] = []
        self._met: set[object] = set()
        self._cell: Any = None
        self._ours = column.measured_in
        self._is_identifier = column.kind in (Kind.CODE, Kind.IBAN, Kind.NIF)
        self._is_text = is_text
        self._file_mark = file_mark
        self._choices = {fold(str(choice)): str(choice) for choice in column.choices}
        self._convert = _CONVERTERS.get(column.kind)

    def __missing__(self, cell: Any) -> Any:
        self._cell = cell
        try:
            value = self._read(cell)
        except ValueError as error:
            self.doubtful = True
            return Fault(str(error))
        if isinstance(value, str) and TOTAL_LABEL.match(value):
            self.doubtful = True
            return value
        if len(self) >= _REMEMBERED_CELLS:
            self.clear()
        self[cell] = value
        return value

    def _read(self, cell: Any) -> Any:
        unit = ""
        if isinstance(cell, SHOWN):
            cell, unit = as_shown(cell, self.column, self._size)
            self._refuse_if_at_odds(unit)
        column, text = self.column, cell_text(cell)
        if text[:1] in "'=" and self._is_text and (quoted := _PROTECTED_TEXT.fullmatch(text)):
            text = quoted[1] or quoted[2]
        if column.kind != Kind.TEXT:
            text = "" if text in _NO_VALUE else text.removeprefix("'")
        if not text:
            if column.required and not column.may_be_blank:
                raise ValueError(_("This cell must be filled in."))
            return None
        if text[0] == "#" and _SHEET_ERROR.fullmatch(text):
            raise ValueError(_("The cell holds the error %(value)s.") % {"value": shorten(text)})
        if column.kind in NUMERIC:
            return self._figure(cell, f"{text} {unit}".strip())
        if column.kind == Kind.DATE:
            return _day(cell, text, self.day_zero)
        if self._is_identifier and ("+" in text or type(cell) is float):
            refuse_if_rounded(cell, text)
        if type(cell) is str and not cell.isascii() and GARBLED.search(cell):
            self._notice("garbled", garbled_warning(text))
        if column.answers and fold(text) in column.answers:
            return column.answers[fold(text)]
        value = self._convert(text) if self._convert else text
        return self._checked(value) if isinstance(value, str) else value

    def _refuse_if_at_odds(self, shown: str) -> None:
        """A format is often left over from before the header was given another unit."""
        if shown and self.stated and self._heading_factor not in (ONE, self._size(shown)):
            message = _(
                "The cell's format says “%(shown)s”, but its header says “%(unit)s”. Correct one."
            )
            raise ValueError(message % {"shown": shorten(shown), "unit": self.stated.text})

    def _checked(self, text: str) -> str:
        limit = self.column.max_length
        if self._choices:
            if fold(text) not in self._choices:
                raise ValueError(
                    _("“%(value)s” is not one of: %(choices)s.")
                    % {"value": shorten(text), "choices": ", ".join(self._choices.values())}
                )
            return self._choices[fold(text)]
        if limit is not None and len(text) > limit:
            raise ValueError(_("Too long: at most %(limit)s characters.") % {"limit": limit})
        return text

    def _figure(self, cell: Any, text: str) -> Decimal | int:
        column = self.column
        value, unit = self._measured(text, typed=not isinstance(cell, int | float))
        whole = column.kind == Kind.INTEGER
        places = 0 if whole else column.places
        if fault := number_fault(value, places, column.min_value, column.max_value):
            raise ValueError(f"{fault} " + _("The cell says “%(value)s”.") % {"value": text})
        if unit and self._ours and unit not in self._met:
            message = _(
                "“%(value)s” was read as %(figure)s %(ours)s, and its like in the same way."
            )
            names = {"value": text, "figure": format_number(value), "ours": self._ours.text}
            self._notice(unit, message % names)
        if self.unconverted and self.stated and self._ours:
            return tidy(value / factor(self.stated, self._ours))
        return int(value) if whole else value

    def _measured(self, text: str, *, typed: bool) -> tuple[Decimal, object]:
        """The figure in the column's unit, and the cell's own unit if that changed it."""
        if self.stated and self.stated.in_parts and text.isdigit() and len(text) > 2:
            message = _("Separate the hectares, ares and centiares in “%(value)s”, as in 1-54-00.")
            raise ValueError(message % {"value": shorten(text)})
        figure, unit = split_figure(text)
        comma, point = figure_readings(figure) if typed else (None, read_number(figure, "."))
        value = point if comma is None else comma
        if value is None or (unit and not (unit.is_known and self._ours)):
            if self.column.is_area and (area := area_in_parts(text)) is not None:
                return area, "parts"
            if value is None or not unit or not self._bears(unit):
                raise not_a_number(text)
        size = self._factor(unit) if unit else self._heading_factor
        if comma is not None and point is not None and comma != point:
            # Nobody gives square metres to three decimals, but tonnes they do.
            large = size <= _TINY or (self.column.large_figures and size == 1)
            value = self._settle(text, comma, point, large_figures=large)
        if size == 1:
            return value, None
        return tidy(value * size), unit and unit[1:]

    def _bears(self, unit: Unit) -> bool:
        """Words after a figure are judged as a unit. With none declared, only plain ones pass."""
        if self._ours:
            return not any(map(str.isdigit, unit.text))
        return unit.is_known and all(side.size == 1 for side in (unit.top, unit.per) if side)

    @cached_property
    def _heading_factor(self) -> Decimal:
        return self._factor(None)

    def _size(self, written: str) -> Decimal:
        unit = split_figure(f"1 {written}".strip())[1]
        return self._factor(unit if unit and unit.is_known else None)

    def _factor(self, unit: Unit | None) -> Decimal:
        if not self._ours:
            return ONE
        base = completed(self.stated, self._ours) if self.stated else self._ours
        return factor(completed(unit, base) if unit else base, self._ours)

    def _notice(self, kind: object, message: str) -> None:
        if kind not in self._met:
            self._met.add(kind)
            self.noticed.append((self._cell, message))

    def _settle(self, text: str, comma: Decimal, point: Decimal, *, large_figures: bool) -> Decimal:
        small, large = sorted((comma, point), key=abs)
        if mark := self._file_mark():
            value = comma if mark == "," else point
            if value == large or not large_figures:
                return value
            message = _(
                "Read like the file's other numbers, “%(value)s” has three decimals and no "
                "thousands, which is unlikely here. Write %(large)s or %(small)s."
            )
        else:
            message = _(
                "“%(value)s” can be read in two ways, and the file's other numbers do not "
                "settle which. Write %(large)s or %(small)s."
            )
        spelt = plain_number(small, mark or ",")
        raise ValueError(message % {"value": text, "large": large, "small": spelt})


def plain_number(value: Decimal, mark: str) -> str:
    """With no thousands separator, and never the three decimals that would look like one."""
    whole, _point, fraction = f"{value:f}".partition(".")
    if len(fraction) == 3:
        fraction = fraction[:2] if fraction.endswith("0") else fraction + "0"
    return whole + mark + fraction if fraction else whole


def _day(cell: Any, text: str, day_zero: date) -> date:
    if isinstance(cell, date) and cell.year > FIRST_YEAR:
        return cell.date() if isinstance(cell, datetime) else cell
    if isinstance(cell, date):
        raise ValueError(_("The cell holds a small number formatted as a date."))
    if serial := _SERIAL.fullmatch(text):
        return day_zero + timedelta(int(serial[1]))
    compact = _COMPACT_ISO.fullmatch(text)
    return parse_day("-".join(compact.groups()) if compact else text)


def _code(text: str) -> str:
    refuse_if_date(text)
    whole = _STORED_WHOLE.fullmatch(text)
    return whole[1] if whole else text


def _yes_no(text: str) -> bool:
    answer = _YES_NO.get(fold(_code(text)).rstrip("."))
    if answer is None:
        raise ValueError(_("“%(value)s” is neither yes nor no.") % {"value": shorten(text)})
    return answer


def _email(text: str) -> str:
    try:
        validate_email(text)
    except ValidationError:
        raise ValueError(
            _("“%(value)s” is not an email address.") % {"value": shorten(text)}
        ) from None
    return text


_CONVERTERS: dict[Kind, Callable[[str], Any]] = {
    Kind.CODE: _code,
    Kind.YES_NO: _yes_no,
    Kind.NIF: clean_nif,
    Kind.IBAN: clean_iban,
    Kind.EMAIL: _email,
}
