"""A table's cells, for the page and for its export.

django-tables2 inspects a column's methods and field again for every cell, which costs more than
all the rest of a page. Here that is done once a column, and its own rules are kept.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

from django.utils.formats import localize
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import capfirst
from django.utils.timezone import template_localtime  # type: ignore[attr-defined]
from django_tables2 import Column, Table
from django_tables2.columns import BoundColumn
from django_tables2.utils import signature

Cell = Callable[[Any], Any]


class Row(NamedTuple):
    record: Any
    cells: SafeString


def drawn_rows(table: Table, records: Iterable[Any]) -> list[Row]:
    """Each record with its `<td>` elements."""
    columns = [(_opening_tag(table, column), _drawn(table, column)) for column in table.columns]
    return [
        Row(record, mark_safe("".join(f"{tag}{draw(record)}</td>" for tag, draw in columns)))
        for record in records
    ]


def exported_rows(
    table: Table, columns: list[BoundColumn], records: Iterable[Any]
) -> Iterator[list[Any]]:
    cells = [_cell(table, column, _exporter(column)) for column in columns]
    return ([cell(record) for cell in cells] for record in records)


def _exporter(column: BoundColumn) -> Callable[..., Any]:
    only_renders = getattr(column.value, "__func__", None) is Column.value
    return column.column.render if only_renders else column.value


def _opening_tag(table: Table, column: BoundColumn) -> str:
    attributes = column.attrs["td"]
    if getattr(table, "stacks", False):
        attributes["data-label"] = capfirst(column.header)
    return format_html("<td {}>", attributes.as_html())


def _drawn(table: Table, column: BoundColumn) -> Cell:
    cell, default = _cell(table, column, column.render), conditional_escape(column.default)
    # A `linkify` function that asks for anything else silently gives no link.
    context = {"table": table, "bound_column": column}

    def draw(record: Any) -> str:
        if (content := cell(record)) is None:
            return default
        if not isinstance(content, str):
            content = localize(template_localtime(content))
        if column.link and (url := column.link.compose_url(record=record, **context)):
            return format_html('<a href="{}">{}</a>', url, content)
        return conditional_escape(content)

    return draw


def _cell(table: Table, column: BoundColumn, show: Callable[..., Any]) -> Cell:
    """What `show` makes of a record's value; None if that is empty. A choice gives its label."""
    wanted, _keywords = signature(show)
    fixed = {"table": table, "column": column.column, "bound_column": column}

    @cache
    def labels_in(model: Any) -> dict[Any, str]:
        choices = getattr(column.accessor.get_field(model), "flatchoices", ())
        return {key: str(label) for key, label in choices}

    def cell(record: Any) -> Any:
        value = column.accessor.resolve(record, quiet=True)
        if labels := labels_in(record.__class__):
            value = labels.get(value, value)
        if value in column.column.empty_values:
            return None
        known = {"value": value, "record": record, **fixed}
        return show(**{name: known[name] for name in wanted})

    return cell
