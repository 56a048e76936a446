"""Filters for figures and dates. A missing value shows as a dash, never as zero."""

from datetime import date, datetime
from decimal import Decimal

from django import template
from django.utils import timezone

from common.counting import AtLeast
from common.formats import format_date, format_heading, format_money, format_number, format_units

register = template.Library()

MISSING = "—"


@register.filter
def money(units: int | None, currency: str) -> str:
    """A stored integer of pesetas or cents."""
    return MISSING if units is None or not str(units) else format_units(units, currency)


@register.filter
def amount(value: Decimal | str | None, currency: str) -> str:
    """A calculated amount, in pesetas or euros."""
    return MISSING if value is None or value == "" else format_money(Decimal(value), currency)


@register.filter
def number(value: Decimal | float | None, places: int | None = None) -> str:
    if value is None or not str(value):
        return MISSING
    return format_number(value, places) + ("+" if isinstance(value, AtLeast) else "")


@register.filter
def day(value: date | None) -> str:
    return format_date(value) if value else MISSING


@register.filter
def moment(value: datetime | None) -> str:
    return f"{format_date(value)} {timezone.localtime(value):%H:%M}" if value else MISSING


@register.filter
def heading(text: str | None) -> str:
    return format_heading(text or "")


@register.filter
def headings(texts: list[str]) -> str:
    return ", ".join(map(format_heading, texts))
