"""Numbers and dates as people type them. Forms, sheets and commands all read through here."""

import re
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

MAX_DIGITS = 15
FIRST_YEAR, LAST_YEAR = 1900, 2100
_CENTURY_PIVOT = 70

# A typed apostrophe is a decimal comma in Spain: 12'5.
_TIDY = str.maketrans("\u00a0\u202f\u2009−'’´", "   -,,,")
_NUMBER = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|[1-9]\d{{0,2}}(?: \d{{3}})+)"
        rf"(?:[{mark}](\d+))?",
        re.ASCII,
    )
    for mark, group in ((",", "."), (".", ","))
}

_TIME = r"(?:[ t]+\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.? ?m\.?)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", re.ASCII)
_DAY_FIRST = re.compile(
    rf"(\d\d?)(?: de |[-/. ]+)(\d\d?|[a-z]{{3,10}})(?: del? |[-/., ]+)(\d{{4}}|\d\d){_TIME}",
    re.ASCII,
)
_DIGITS_ONLY = re.compile(r"(\d\d)(\d\d)(\d{4}|\d\d)", re.ASCII)
_MONTH_NAMES = (
    "enero january",
    "febrero february",
    "marzo march",
    "abril april",
    "mayo may",
    "junio june",
    "julio july",
    "agosto august",
    "septiembre setiembre september",
    "octubre october",
    "noviembre november",
    "diciembre december",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
}


def shorten(text: object, length: int = 40) -> str:
    """What the user wrote, short and printable enough to quote in a message."""
    shown = "".join(char if char.isprintable() else " " for char in str(text)[: length + 1])
    return shown if len(shown) <= length else shown[: length - 1] + "…"


def read_number(text: str, mark: str) -> Decimal | None:
    """The value of `text` if `mark` is the decimal separator; None if it cannot be."""
    match = _NUMBER[mark].fullmatch(text.strip() if text.isdigit() else _tidy(text))
    if not match:
        return None
    sign, whole, fraction = match.groups()
    if not whole.isdigit():
        whole = whole.replace(".", "").replace(",", "").replace(" ", "")
    if not (whole or fraction) or len(whole) > MAX_DIGITS or len(fraction or "") > 20:
        return None
    value = Decimal(f"{sign}{whole}.{fraction}" if fraction else sign + whole)
    return value or abs(value)


def _tidy(text: str) -> str:
    return (text if text.isascii() and "'" not in text else text.translate(_TIDY)).strip()


def other_mark(mark: str) -> str:
    return "." if mark == "," else ","


def parse_number(text: str, mark: str) -> Decimal:
    """Read with `mark` as the decimal separator, or with the other where only that one fits."""
    for candidate in (mark, other_mark(mark)):
        if (value := read_number(text, candidate)) is not None:
            return value
    raise ValueError(_("“%(value)s” is not a number.") % {"value": shorten(text)})


def places_of(value: Decimal) -> int:
    """How many decimals matter: 12.50 has one."""
    text = str(value)  # Several times quicker than a format, which only an exponent needs.
    return len((f"{value:f}" if "E" in text else text).partition(".")[2].rstrip("0"))


def parse_day(text: str) -> date:
    """Day first (`3/5/93`, `030593`, `3-may-1993`) or ISO. Years 70 to 99 are in the 1900s."""
    typed = text.strip().lower()
    if match := _YEAR_FIRST.fullmatch(typed):
        year, month, day = match.groups()
    elif match := _DAY_FIRST.fullmatch(typed) or _DIGITS_ONLY.fullmatch(typed):
        day, month, year = match.groups()
    else:
        raise _not_a_date(text)
    full_year = int(year)
    if len(year) == 2:
        full_year += 1900 if full_year >= _CENTURY_PIVOT else 2000
    if not FIRST_YEAR <= full_year <= LAST_YEAR:
        raise _not_a_date(text)
    try:
        return date(full_year, _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        raise _not_a_date(text) from None


def _not_a_date(text: str) -> ValueError:
    return ValueError(
        _("“%(value)s” is not a date. Write day/month/year, such as 25/04/1993.")
        % {"value": shorten(text)}
    )
