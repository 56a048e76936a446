"""Cells retyped on screen, laid over the file so that the reader meets them as the file's own."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from common.errors import Problem
from common.sheets.cells import cell_text
from common.sheets.headers import Heading
from common.sheets.parts import parts_of
from common.sheets.reader import Sheet
from common.sheets.source import Table, readable_rows

MOST_MENDABLE = 20


class Mend(NamedTuple):
    """`column` counts from 0, and `field` is its heading. The file says `was`."""

    row: int
    column: int
    field: str
    was: str
    text: str


class _MendedTable:
    def __init__(self, table: Table, mends: Iterable[Mend]) -> None:
        self._table = table
        self._by_row: dict[int, list[Mend]] = defaultdict(list)
        for mend in mends:
            self._by_row[mend.row].append(mend)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._table, name)

    def rows(self) -> Iterator[list[Any]]:
        rows, done = self._table.rows(), 0
        for number in sorted(self._by_row):
            yield from islice(rows, number - done - 1)
            for row in islice(rows, 1):
                mends = self._by_row[number]
                row = row + [""] * (max(mend.column for mend in mends) + 1 - len(row))
                for mend in mends:
                    row[mend.column] = mend.text
                yield row
            done = number
        yield from rows


def apply_mends(sheet: Sheet, mends: Iterable[Mend]) -> None:
    """Call it before the rows are read."""
    if mends := list(mends):
        # How the clerk writes decimals must not settle what the file's other figures mean.
        sheet.unmended = _MendedTable(sheet.table, [mend._replace(text="") for mend in mends])
        sheet.mends, sheet.table = mends, _MendedTable(sheet.table, mends)


def mendable_cells(sheet: Sheet, problems: Iterable[Problem]) -> list[dict[str, Any]]:
    """The first faulty cells: each an unchanged `Mend` with its `message` and `whose` it is."""
    headings = _headings_by_field(sheet)
    on_cells = [p for p in problems if (p.row or 0) > sheet.header_row and p.field in headings]
    # A mistake made down a whole column is quicker to mend in the sheet.
    times = Counter((p.field, p.message) for p in on_cells)
    first = [p for p in on_cells if times[p.field, p.message] <= MOST_MENDABLE][:MOST_MENDABLE]
    numbers = {problem.row or 0 for problem in first}
    above = islice(readable_rows(sheet.table), max(numbers, default=0))
    rows = {number: row for number, row in enumerate(above, 1) if number in numbers}
    whose = [h.index for h in sheet.headings if h.key in ("nif", "name", "policy")]
    cells = []
    for problem in first:
        number = problem.row or 0
        texts = dict(enumerate(map(cell_text, rows.get(number, ()))))
        for heading in headings[problem.field or ""]:
            text = texts.get(heading.index, "")
            names = " · ".join(filter(None, (texts.get(at) for at in whose if at != heading.index)))
            mend = Mend(number, heading.index, heading.text, text, text)
            cells.append(mend._asdict() | {"message": problem.message, "whose": names[:100]})
    return cells


def _headings_by_field(sheet: Sheet) -> dict[str | None, list[Heading]]:
    """An area or a name may be spread over several cells, and any of them be the faulty one."""
    found: dict[str | None, list[Heading]] = {}
    for column in sheet.columns:
        keys = {column.key, *(part.key for part in parts_of(column))}
        if own := [heading for heading in sheet.headings if heading.key in keys]:
            found[str(column.header)] = own
    return found
