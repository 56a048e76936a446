"""Columns that show a figure as people read it (`render`) and export it as it is (`value`)."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.utils import timezone
from django_tables2.utils import Accessor

from common.money import Currency
from office.templatetags import components, figures

Table = tables.Table

_RIGHT = {"cell": {"class": "num"}}
_UNBROKEN = {"td": {"class": "text-nowrap"}}


class AsideColumn(tables.Column):
    """A long name that only places the row, such as its line, in smaller type."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"attrs": {"td": {"class": "fs-5 text-secondary"}}, **kwargs})


class NumberColumn(tables.Column):
    def __init__(self, *args: Any, places: int | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **{"attrs": _RIGHT, **kwargs})
        self.places = places

    def render(self, value: Decimal) -> str:
        return figures.number(value, self.places)

    def value(self, value: Decimal) -> Decimal:
        return value


class MoneyColumn(tables.Column):
    """A stored integer. `currency` is the path to it from the row, such as `line__currency`."""

    def __init__(self, *args: Any, currency: str = "currency", **kwargs: Any) -> None:
        super().__init__(*args, **{"attrs": _RIGHT, **kwargs})
        self.currency = Accessor(currency)

    def render(self, value: int, record: Any) -> str:
        return figures.money(value, self.currency.resolve(record))

    def value(self, value: int, record: Any) -> Decimal:
        return Currency(self.currency.resolve(record)).from_units(value)


class DayColumn(tables.Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"attrs": _UNBROKEN, **kwargs})

    def render(self, value: Any) -> str:
        return figures.day(value)

    def value(self, value: date) -> date:
        return timezone.localdate(value) if isinstance(value, datetime) else value


class MomentColumn(DayColumn):
    def render(self, value: Any) -> str:
        return figures.moment(value)

    def value(self, value: Any) -> datetime:
        return timezone.make_naive(value).replace(microsecond=0)


class StateColumn(tables.Column):
    """A model's field with choices, as a badge."""

    def render(self, value: str, record: Any, bound_column: Any) -> str:
        owner, field = bound_column.accessor.penultimate(record)
        return components.badge(value, components.tone_of(owner, field))

    def value(self, value: object) -> str:
        return str(value)
