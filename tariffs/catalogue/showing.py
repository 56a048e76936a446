"""The terms in words: the product sheet, and what changed between two versions."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from common.formats import format_date, format_number, format_yes_no
from common.money import Currency
from tariffs import places, wording
from tariffs.catalogue.groups import IDENTITY, TermGroup, all_groups, groups_for
from tariffs.catalogue.shapes import (
    REFERENCES,
    Shape,
    columns_of,
    is_set,
    rows_of,
    term_shapes,
    value_of,
)
from tariffs.catalogue.texts import BLANKS, column_label
from tariffs.rules import (
    Book,
    Deadline,
    ForfeitGround,
    Method,
    Modality,
    Source,
    Terms,
    ThresholdBase,
    Unit,
    find_row,
)

_HEADLINES = (
    "capital_pct", "cover_pct", "threshold_pct", "franchise_pct", "absolute_franchise_pct",
    "fixed_costs.deductible_pct", "waiting_days",
)  # fmt: skip


def unit_label(unit: Unit | None, currency: Currency) -> str:
    labels = {
        None: "",
        Unit.PERCENT: "%",
        Unit.MONEY: currency.symbol,
        Unit.MONEY_PER_KG: f"{currency.symbol}/kg",
        Unit.KG: "kg",
        Unit.KG_PER_HA: "kg/ha",
    }
    return labels[unit]


def figure(value: Decimal | int, unit: Unit | None, currency: Currency) -> str:
    number = format_number(value, currency.places if unit is Unit.MONEY else None)
    return f"{number}\u00a0{unit_label(unit, currency)}".strip()


def choice_label(value: Any) -> str:
    if isinstance(value, Method):
        return wording.method_label(value)
    if isinstance(value, ThresholdBase):
        return wording.threshold_base_label(value)
    if isinstance(value, Currency):
        return _("Euros") if value is Currency.EUR else _("Pesetas")
    return str(value)


def row_name(row: Any) -> str:
    if isinstance(row, ForfeitGround):
        return row.name or wording.ground_label(row.code)
    name = wording.name_label(row.name)
    coded = isinstance(row, Modality) and row.code not in name.split()
    return f"{row.code} · {name}" if coded else name


def _text(terms: Terms, name: str, shape: Shape, value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(_text(terms, name, shape, each) for each in value)
    if isinstance(value, bool):
        return format_yes_no(value)
    if not is_set(value):
        return ""
    if isinstance(value, date):
        return format_date(value)
    if name == "provinces":
        return places.province_name(value)
    if name in REFERENCES and (row := find_row(getattr(terms, REFERENCES[name]), value)):
        return row_name(row)
    if isinstance(value, Decimal):
        return figure(value, shape.unit, terms.currency)
    return choice_label(value)


def _cell(terms: Terms, row: Any, name: str) -> str:
    if name == "name":
        return row_name(row)
    text = _text(terms, name, columns_of(row.__class__)[name], getattr(row, name))
    return text or str(BLANKS.get(name, "—"))


def _details(terms: Terms, row: Any, skip: tuple[str, ...] = ()) -> list[str]:
    return [
        column_label(name) if value is True else f"{column_label(name)}: {_cell(terms, row, name)}"
        for name, value in row
        if name not in skip and (is_set(value) or name in BLANKS)
    ]


def _deadline(terms: Terms, row: Deadline) -> list[str]:
    return [wording.deadline_span(row), *_details(terms, row, skip=("days", "years", "business"))]


def lines_of(terms: Terms, key: str) -> list[str]:
    """A term's whole value, a row to a line. Empty if it is not set."""
    shape, value = term_shapes().get(key), value_of(terms, key)
    if shape is None or not (is_set(value) or value is False):
        return []
    if isinstance(value, Deadline):
        return _deadline(terms, value)
    if shape.has_rows:
        return ["; ".join(_details(terms, row)) for row in value]
    return [_text(terms, key, shape, value)]


class Shown(NamedTuple):
    """One term: its value is in `lines`, or in a table of `headers` and `rows`."""

    label: str
    lines: list[str]
    headers: list[str]
    rows: list[list[str]]
    article: str
    readings: list[str]


class SheetPart(NamedTuple):
    """`rules` have an article but no value; `unset` names the terms that have neither."""

    group: TermGroup
    terms: list[Shown]
    rules: list[Shown]
    unset: list[str]


def _shown(terms: Terms, key: str) -> Shown:
    source = terms.sources.get(key, Source())
    readings = [wording.reading(code) for code in source.readings]
    article = wording.article(terms.article(key))
    shown = Shown(wording.term_label(key), lines_of(terms, key), [], [], article, readings)
    shape = term_shapes().get(key)
    if not (shape and shape.has_rows and shape.many and (rows := rows_of(terms, key))):
        return shown
    names = [
        name
        for name in columns_of(shape.type)
        if name in ("name", "pct") or any(is_set(getattr(row, name)) for row in rows)
        if name not in ("code", "group")
    ]
    if names == ["name"]:
        return shown._replace(lines=[row_name(row) for row in rows])
    cells = [[_cell(terms, row, name) for name in names] for row in rows]
    return shown._replace(lines=[], headers=[column_label(name) for name in names], rows=cells)


def product_sheet(terms: Terms) -> list[SheetPart]:
    parts = []
    for group in groups_for(terms):
        part = SheetPart(group, [], [], [])
        for key in group.keys:
            value, sourced = value_of(terms, key), key in terms.sources
            if key not in term_shapes():
                part.rules.extend([_shown(terms, key)] if sourced else [])
            elif is_set(value) or sourced:
                part.terms.append(_shown(terms, key))
            elif value is not False:
                part.unset.append(wording.term_label(key))
        if group.keys != IDENTITY:
            parts.append(part)
    return parts


def headlines(book: Book) -> list[tuple[str, str]]:
    """The figures that a farmer asks about first."""
    terms, rates = book.terms, [row.rate for row in book.tariff]
    found = [(wording.term_label(key), text) for key in _HEADLINES for text in lines_of(terms, key)]
    if rates:
        ends = dict.fromkeys(format_number(rate, 2) for rate in (min(rates), max(rates)))
        found.append((wording.term_label("tariff"), " – ".join(ends)))
    return found


class TermChange(NamedTuple):
    label: str
    before: list[str]
    after: list[str]


def _source_lines(terms: Terms, key: str) -> list[str]:
    source = terms.sources.get(key, Source())
    lines = [wording.article(source.article), *map(wording.reading, source.readings)]
    return [line for line in lines if line]


def term_changes(old: Terms, new: Terms, *, with_sources: bool = True) -> Iterator[TermChange]:
    """Only the rows that differ, unless all that changed is their order."""
    for key in (key for group in all_groups() for key in group.keys):
        before, after = lines_of(old, key), lines_of(new, key)
        if value_of(old, key) == value_of(new, key):
            before, after = [], []
        if with_sources and old.sources.get(key) != new.sources.get(key):
            before, after = before + _source_lines(old, key), after + _source_lines(new, key)
        gone = [line for line in before if line not in after]
        come = [line for line in after if line not in before]
        if before != after:
            sides = (gone, come) if gone or come else (before, after)
            yield TermChange(wording.term_label(key), *sides)
