"""Where the data is: which table, below which header row, and which rows are not data."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.sheets.cells import TOTAL_LABEL, cell_text
from common.sheets.headers import Matcher, words
from common.sheets.source import Table, readable_rows
from common.sheets.units import parse_unit

_ROWS_ABOVE_HEADER = 100
_WIDEST_HEADER = 500
_ONLY_A_TOTAL = frozenset({"total", "totales", "totals", "subtotal", "suma", "sumas", "general"})


class Header(NamedTuple):
    table: Table
    number: int
    cells: list[Any]
    score: int
    filled: int
    below: Sequence[Any] = ()  # Its second row, if it has one.


def find_header(tables: Sequence[Table], matcher: Matcher) -> Header:
    """The row that names most columns. Failing that the fullest, for the user to map by hand."""
    found = [header for table in tables if (header := _best_row(table, matcher))]
    if not found:
        for table in tables:
            next(table.rows(), None)  # A fault on the very first row is the better explanation.
        raise Refusal(_("The file is empty."))
    best = max(found, key=_rank)
    needed = max(2, sum(column.required for column in matcher.columns))
    rivals = [h.table.name for h in found if h.score >= needed and _has_data(h)]
    if not best.table.is_text and len(rivals) > 1:
        raise Refusal(
            _("Several sheets of the workbook hold such a table (%(names)s). Keep only one.")
            % {"names": ", ".join(rivals)}
        )
    return next((header for header in found if header.table.name in rivals), best)


def _rank(header: Header) -> tuple[int, int]:
    # One matching word may be a title's, or a cell of data.
    return (header.score if header.score > 1 or header.filled > 1 else 0, header.filled)


def _best_row(table: Table, matcher: Matcher) -> Header | None:
    candidates = []
    for number, row in enumerate(islice(readable_rows(table), _ROWS_ABOVE_HEADER), 1):
        cells = row[:_WIDEST_HEADER]
        if filled := sum(isinstance(cell, str) and bool(cell.strip()) for cell in cells):
            candidates.append(Header(table, number, cells, matcher.score(cells), filled))
            if candidates[-1].score >= max(2, len(matcher.columns) * 0.6):
                break
    return max(candidates, key=_rank, default=None)


def _has_data(header: Header) -> bool:
    table = header.table
    return not table.is_text and any(map(any, islice(table.rows(), header.number, None)))


def is_decoration(row: Sequence[Any], header: Header) -> bool:
    """A blank row, a ruled line, the header again, or a row of units below it."""
    texts = [text for cell in row if (text := cell_text(cell))]
    for named in (header.cells, header.below):
        if texts == [text for cell in named if (text := cell_text(cell))]:
            return True
    return all(parse_unit(text).is_known or not words(text) for text in texts)


def total_label(row: Sequence[Any]) -> str | None:
    """The row's first words, if they begin with "Total" or the like."""
    for cell in row:
        if isinstance(cell, str) and TOTAL_LABEL.match(cell.strip()):
            return cell
        if isinstance(cell, str) and any(map(str.isalpha, cell)):
            return None
    return None


def says_only_total(label: str) -> bool:
    return _ONLY_A_TOTAL.issuperset(words(label))
