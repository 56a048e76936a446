"""From a raw cell to the value of its column's kind."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from common.fields import number_fault
from common.formats import format_date
from common.grid.values import DAY_ZERO
from common.identifiers import clean_iban, clean_nif
from common.parsing import FIRST_YEAR, MAX_DIGITS, parse_day, read_number, shorten
from common.sheets.columns import NUMERIC, Column, Kind
from common.sheets.shown import SHOWN, as_shown
from common.text import fold

_REMEMBERED_CELLS = 20_000
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_PROTECTED_TEXT = re.compile(r"'('*[=+\-@].*)|=\"([^\"]*)\"")
_STORED_WHOLE = re.compile(r"(\d+)[.,]00?", re.ASCII)
_UNIT_IN_CELL = re.compile(r"^€ ?| ?(?:kg/ha|has?|kgs?|(?:€|eur|pta?s?\.?)(?:/kg)?|%)\.?$", re.I)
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


def readings(text: str) -> tuple[Decimal | None, Decimal | None]:
    """The number if the file uses decimal commas, and if it uses decimal points."""
    if text.isdigit() and text.isascii() and len(text) <= MAX_DIGITS:
        whole = Decimal(text)
        return whole, whole
    if not (text[-1:].isdigit() and text[0].isdigit()):
        text = _UNIT_IN_CELL.sub("", text)
    return read_number(text, ","), read_number(text, ".")


class CellReader(dict[Any, Any]):
    """`reader[cell]` is the value, None for a blank, or a Fault. Repeated cells cost one lookup.

    `doubtful` is raised by a fault or by a word such as "Total": the rows then need a closer look.
    """

    def __init__(self, column: Column, is_text: bool, file_mark: Callable[[], str | None]) -> None:
        self.column = column
        self.doubtful = False
        self.day_zero = DAY_ZERO
        self._is_text = is_text
        self._file_mark = file_mark
        self._choices = {fold(str(choice)): str(choice) for choice in column.choices}
        self._convert = _CONVERTERS.get(column.kind)

    def __missing__(self, cell: Any) -> Any:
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
            cell, unit = as_shown(cell, self.column)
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
            return self._number(f"{text} {unit}".strip(), typed=not isinstance(cell, int | float))
        if column.kind == Kind.DATE:
            return _day(cell, text, self.day_zero)
        value = self._convert(text) if self._convert else text
        return self._checked(value) if isinstance(value, str) else value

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

    def _number(self, text: str, *, typed: bool) -> Decimal | int:
        comma, point = readings(text) if typed else (None, readings(text)[1])
        value = point if comma is None else comma
        if value is None:
            raise ValueError(_("“%(value)s” is not a number.") % {"value": shorten(text)})
        if comma is not None and point is not None and comma != point:
            value = self._settle(text, comma, point)
        column = self.column
        whole = column.kind == Kind.INTEGER
        places = 0 if whole else column.places
        if fault := number_fault(value, places, column.min_value, column.max_value):
            raise ValueError(f"{fault} " + _("The cell says “%(value)s”.") % {"value": text})
        return int(value) if whole else value

    def _settle(self, text: str, comma: Decimal, point: Decimal) -> Decimal:
        small, large = sorted((comma, point), key=abs)
        if mark := self._file_mark():
            value = comma if mark == "," else point
            if value == large or not self.column.large_figures:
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
