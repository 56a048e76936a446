"""Figures and dates as people read them, in the active language."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal

from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from common.money import Currency

_SWAP_MARKS = str.maketrans(",.", ".,")


def decimal_mark() -> str:
    return "." if (get_language() or "es").startswith("en") else ","


def format_number(value: Decimal | float, places: int | None = None) -> str:
    """`1.500,25` in Spanish. Without `places`, as many decimals as matter."""
    number = Decimal(str(value))
    if places is not None:
        number = number.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    text = f"{number or abs(number):,f}"
    if places is None and "." in text:
        text = text.rstrip("0").rstrip(".")
    return text.translate(_SWAP_MARKS) if decimal_mark() == "," else text


def format_money(amount: Decimal, currency: Currency | str) -> str:
    currency = Currency(currency)
    return f"{format_number(amount, currency.places)} {currency.symbol}"


def format_units(units: int, currency: Currency | str) -> str:
    """A stored amount: pesetas, or cents."""
    return units_formatter(Currency(currency))(units)


def units_formatter(currency: Currency) -> Callable[[int], str]:
    """For many amounts: asking for the active language takes longer than writing one."""
    marks, symbol = _SWAP_MARKS if decimal_mark() == "," else {}, currency.symbol
    return lambda units: f"{currency.from_units(units):,f}".translate(marks) + f" {symbol}"


def format_date(day: date | None) -> str:
    """Day first in both languages, since that is how dates are typed here."""
    if day is None:
        return ""
    if isinstance(day, datetime) and timezone.is_aware(day):
        day = timezone.localtime(day)
    return f"{day.day:02}/{day.month:02}/{day.year:04}"


def format_iso_date(stored: str | None) -> str:
    """A date that was kept in JSON."""
    return format_date(date.fromisoformat(stored)) if stored else ""


def format_yes_no(value: object) -> str:
    return _("Yes") if value else _("No")


def format_value(value: object) -> str:
    """Whatever a cell or a field holds. None is empty."""
    if isinstance(value, bool):
        return format_yes_no(value)
    if isinstance(value, Decimal):
        return format_number(value)
    if isinstance(value, date):
        return format_date(value)
    return "" if value is None else str(value)


def format_size(size: int) -> str:
    if size >= 2**20:
        return f"{format_number(round(size / 2**20, 1))} MB"
    return f"{format_number(round(size / 2**10, 1))} kB"


def format_heading(heading: str) -> str:
    """A sheet's heading for the screen. A column that has none is stored as its letter, “[O]”."""
    bare = re.fullmatch(r"\[([A-Z]{1,3})\]", heading)
    return _("column %(letter)s") % {"letter": bare[1]} if bare else heading
