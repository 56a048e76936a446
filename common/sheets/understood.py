"""What a sheet was taken to say, for its author to check before anything is saved."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from common.chunks import chunks
from common.formats import format_number, format_value
from common.sheets.columns import NUMERIC, Kind
from common.sheets.reader import Sheet

FIRST_ROWS, MOST_PLACES = 5, 200
_BATCH_ROWS, _COLUMNS_IN_SIGHT = 500, 10


class NamedPlace(NamedTuple):
    """The `name` that the cell `given` became. `within` is its province."""

    key: str
    given: str
    name: str
    within: str = ""


class Understood:
    """Gathers the first rows and the span of each date as the rows go by.

    The sheet's importer adds its totals and places, and words the first rows as it stores them.
    """

    def __init__(self, sheet: Sheet) -> None:
        self.first_rows: list[Any] = []
        self._sheet = sheet
        self._worded: dict[int, dict[str, object]] = {}
        self._days: dict[str, set[date | None]] = {
            column.key: set() for column in sheet.columns if column.kind is Kind.DATE
        }
        self._totals: list[dict[str, str]] = []
        self._places: list[NamedPlace] = []

    def watch(self, rows: Iterable[Any]) -> Iterator[Any]:
        """The same rows. They are noted by the batch, so that no code runs for each."""
        return chain.from_iterable(map(self._note, chunks(rows, _BATCH_ROWS)))

    def _note(self, batch: list[Any]) -> list[Any]:
        self.first_rows += batch[: FIRST_ROWS - len(self.first_rows)]
        for key, days in self._days.items():
            if self._sheet.has(key):
                days.update(map(attrgetter(key), batch))
        return batch

    def word(self, row: int, cells: Mapping[str, object]) -> None:
        """Show these in one of the first rows."""
        self._worded.setdefault(row, {}).update(cells)

    def total(self, key: str, label: object, amount: Decimal | int, unit: str) -> None:
        exact, text = f"{Decimal(amount).normalize():f}", f"{format_number(amount)} {unit}"
        self._totals.append({"key": key, "label": str(label), "amount": exact, "text": text})

    def name_places(self, places: Iterable[NamedPlace]) -> None:
        self._places = list(dict.fromkeys(places))

    def with_warnings(self) -> dict[str, Any]:
        """The summary and the reader's warnings, for a sheet that has no `Remarks`."""
        return self.summary() | {"warnings": [each._asdict() for each in self._sheet.warnings]}

    def summary(self) -> dict[str, Any]:
        headers = {column.key: str(column.header) for column in self._sheet.columns}
        rows = [row._asdict() | self._worded.get(row.row, {}) for row in self.first_rows]
        shown = [key for key in headers if any(row.get(key) not in (None, "") for row in rows)]
        if len(shown) > _COLUMNS_IN_SIGHT:  # The figures matter most, so they come forward.
            figures = {column.key for column in self._sheet.columns if column.kind in NUMERIC}
            shown.sort(key=lambda key: (key not in ("nif", "name"), key not in figures))
        return {
            "columns": [headers[key] for key in shown],
            "rows": [
                {"row": row["row"], "cells": [format_value(row.get(key)) for key in shown]}
                for row in rows
            ],
            "totals": self._totals,
            "dates": [
                _span(headers[key], days)
                for key, found in self._days.items()
                if (days := sorted(filter(None, found)))
            ],
            "places": [
                {"field": headers[key], "given": given, "name": name, "within": within}
                for key, given, name, within in self._places[:MOST_PLACES]
            ],
            "place_count": len(self._places),
        }


def _span(header: str, days: Sequence[date]) -> dict[str, str]:
    first, last = (date_format(day, _("j F Y")) for day in (days[0], days[-1]))
    span = _("from %(first)s to %(last)s") % {"first": first, "last": last}
    text = first if first == last else span
    return {"field": header, "first": str(days[0]), "last": str(days[-1]), "text": text}


def describe_understood(understood: Mapping[str, Any]) -> list[str]:
    """A summary as lines of a command's output."""
    headers, lines = understood["columns"], []
    for row in understood["rows"]:
        cells = (f"{h}: {cell}" for h, cell in zip(headers, row["cells"], strict=True) if cell)
        lines.append(f"{_('Row %(row)s') % row}. {'; '.join(cells)}")
    for place in understood["places"]:
        within = f" ({place['within']})" if place["within"] else ""
        lines.append(f"{place['field']} {place['given']}: {place['name']}{within}")
    if rest := understood["place_count"] - len(understood["places"]):
        lines.append(_("And %(count)s more.") % {"count": rest})
    lines += [f"{each['field']}: {each['text']}" for each in understood["dates"]]
    return lines + [f"{each['label']}: {each['text']}" for each in understood["totals"]]
