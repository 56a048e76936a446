"""The one reader behind every upload."""

from collections import namedtuple
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Problem, Refusal
from common.formats import format_number
from common.sheets.captions import second_row
from common.sheets.cells import CellReader, Fault, cell_text, readings
from common.sheets.columns import NUMERIC, Column, Kind
from common.sheets.doubts import changed_units, settled_headings
from common.sheets.fields import Field
from common.sheets.headers import HeaderMapping, Matcher
from common.sheets.layout import find_header, is_decoration, says_only_total, total_label
from common.sheets.shown import is_idle, unseen
from common.sheets.source import MAX_BYTES, Source, Table, open_tables, readable_rows

MAX_ROWS = 1_000_000
MAX_PROBLEMS = 100_000
_BATCH_ROWS = 500

RawRow = list[Any]


def read_sheet(
    source: Source,
    columns: Sequence[Column],
    mapping: HeaderMapping | None = None,
    *,
    max_bytes: int = MAX_BYTES,
) -> "Sheet":
    """Open a path, an upload or bytes. Raises Refusal if the file cannot be read at all.

    `mapping` corrects the columns: from a heading's text to a column's key, or to "" to ignore it.
    A sheet that is already open is given back.
    """
    if isinstance(source, Sheet):
        return source
    return Sheet(source, columns, mapping, max_bytes)


class Sheet:
    """Iterate for named tuples: `row`, the spreadsheet's row number, then each column's key.

    Blank cells and absent columns are None. A faulty row is left out and reported in `problems`,
    which is complete once the rows have been read to the end. They can be read again.
    """

    def __init__(
        self,
        source: Source,
        columns: Sequence[Column],
        mapping: HeaderMapping | None,
        max_bytes: int,
    ) -> None:
        self.columns = tuple(columns)
        matcher = Matcher(self.columns, mapping)
        header = find_header(open_tables(source, max_bytes), matcher)
        self._header = header._replace(below=second_row(header, matcher))
        self.table, self.header_row = header.table, header.number
        self.headings, self.header_problems = settled_headings(self._header, matcher)
        # What was converted, joined or found doubtful. Complete once the rows have been read.
        self.warnings: list[Problem] = []
        self.problems = list(self.header_problems)
        self.faulty_rows: set[int] = set()
        self.total_rows: list[int] = []
        self.left_out: frozenset[int] = frozenset()  # Rows to pass over, by number.
        self.mends: Sequence[Any] = ()  # Set by `apply_mends`.
        self.unmended: Table | None = None  # With the mended cells blank.
        # An upper bound, good for a progress bar, until the rows have been read.
        self.row_count = self.table.height - self.header_row
        self._width = max(len(header.cells), len(self._header.below))
        self._places = {heading.key: heading.index for heading in self.headings if heading.key}
        self._read_at = {each.index: each.column for each in self.headings if each.column}
        fields = ["row", *(column.key for column in self.columns)]
        self._new_row = partial(tuple.__new__, namedtuple("Row", fields))
        if self.row_count > MAX_ROWS:
            self._refuse_if_too_long()

    @property
    def mapping(self) -> dict[str, str]:
        """The columns as understood, in the form that `read_sheet` takes."""
        return {
            heading.text: heading.key or "" for heading in self.headings if not heading.is_asked
        }

    @property
    def ignored(self) -> list[str]:
        return [
            heading.text for heading in self.headings if not (heading.column or heading.is_asked)
        ]

    @property
    def joins_names(self) -> bool:
        """Whether its names are put together from surnames and a given name."""
        return any(field.is_joined and field.column.is_name for field in self._fields())

    def has(self, key: str) -> bool:
        """Whether the file has that column, as against having it blank."""
        return key in self._places

    def samples(self, count: int = 3) -> dict[str, list[str]]:
        """The first cells under each heading, to show beside it in a preview."""
        below = islice(readable_rows(self.table), self.header_row, None)
        rows = list(islice((r for r in below if any(r) and r != self._header.below), count))
        return {
            heading.text: [
                cell_text(row[heading.index]) for row in rows if heading.index < len(row)
            ]
            for heading in self.headings
        }

    def __iter__(self) -> Iterator[Any]:
        return self.rows()

    def rows(self, *, keep_faulty: bool = False) -> Iterator[Any]:
        """With `keep_faulty` the rows in `faulty_rows` come too, with None in the faulty cells."""
        self.problems[:] = self.header_problems
        self.faulty_rows.clear()
        self.total_rows.clear()
        if self.header_problems:
            return
        fields = self._fields()
        self.warnings[:] = [p for field in fields for p in field.header_remarks(self.header_row)]
        self.warnings += unseen(self.table.view, self.header_row, self._read_at)
        count = 0
        try:
            for numbers, batch, is_last in self._batches():
                rows = self._convert(fields, numbers, batch, is_last)
                count += len(rows)
                if self.faulty_rows and not keep_faulty:
                    rows = [row for row in rows if row[0] not in self.faulty_rows]
                yield from rows
                if len(self.problems) >= MAX_PROBLEMS:
                    raise Refusal(_("There are too many errors to list. Mend these first."))
        except Refusal as refusal:
            self.problems.extend(refusal.problems)
            return
        self.row_count = count
        if not count:
            self.problems.append(Problem(_("The sheet has no rows below its header.")))

    def cell_reader(self, column: Column) -> CellReader:
        """Reads that column's cells, leaving figures in the unit that its heading states."""
        reader = self._converting_reader(column)
        reader.unconverted = True
        return reader

    def _fields(self) -> list[Field]:
        return [Field(column, self.headings, self._converting_reader) for column in self.columns]

    def _converting_reader(self, column: Column) -> CellReader:
        reader = CellReader(column, self.table.is_text, lambda: self.decimal_mark)
        reader.stated = next((h.unit for h in self.headings if h.key == column.key), None)
        reader.day_zero = self.table.view.day_zero
        return reader

    def _raw_rows(self) -> Iterator[RawRow]:
        return islice(self.table.rows(), self.header_row, None)

    def _refuse_if_too_long(self) -> None:
        beyond = islice(filter(any, self._raw_rows()), MAX_ROWS, None)
        if any(not total_label(row) for row in beyond):
            raise Refusal(
                _("The sheet has more than %(limit)s rows. Split it.")
                % {"limit": format_number(MAX_ROWS)}
            )

    def _batches(self) -> Iterator[tuple[list[int], list[RawRow], bool]]:
        numbers: list[int] = []
        batch: list[RawRow] = []
        try:
            for number, row in enumerate(self._raw_rows(), self.header_row + 1):
                if (any(row) or 0 in row) and number not in self.left_out:
                    if len(batch) == _BATCH_ROWS:
                        yield numbers, batch, False
                        numbers, batch = [], []
                    numbers.append(number)
                    batch.append(row)
        except Refusal:
            if batch:  # The rows above the break have their errors too.
                yield numbers, batch, False
            raise
        if batch:
            yield numbers, batch, True

    def _convert(
        self, fields: list[Field], numbers: list[int], batch: list[RawRow], is_last: bool
    ) -> list[Any]:
        """Column by column, so that a clean batch never runs Python code for a repeated cell."""
        width = self._width
        ragged = set(map(len, batch)) != {width}
        squared = [(row + [""] * width)[:width] for row in batch] if ragged else batch
        cells = list(zip(*squared, strict=True))
        values = [field.values(cells) for field in fields]
        rows = list(map(self._new_row, zip(numbers, *values, strict=False)))
        self.warnings += [each for field in fields for each in field.cell_remarks(numbers, cells)]
        doubts = [field.raised_doubts() for field in fields]
        if not (ragged or is_last or any(doubts)):
            return rows
        examined = (
            self._examine(row, raw, is_last and raw is batch[-1])
            for row, raw in zip(rows, batch, strict=True)
        )
        return [row for row in examined if row]

    def _examine(self, row: Any, raw: RawRow, is_last: bool) -> Any:
        """The row with its faults reported and blanked, or None if it is not data."""
        number, faulty = row[0], Fault in map(type, row)
        is_odd = faulty or row.count(None) == len(self.columns)
        if is_odd and is_decoration(raw, self._header):
            self.problems.extend(changed_units(raw, number, self.headings))
            return None
        if is_odd and is_idle(raw, self._read_at):
            return None
        if self._is_total(row, raw, faulty=faulty, is_last=is_last):
            self.total_rows.append(number)
            return None
        if message := self._shape_fault(raw, is_last):
            # The cells are out of their columns, so their own faults would only mislead.
            found = [Problem(message, None, number)]
        elif faulty:
            found = [
                Problem(value.message, str(column.header), number)
                for column, value in zip(self.columns, row[1:], strict=True)
                if type(value) is Fault
            ]
        else:
            return row
        self.problems.extend(found)
        self.faulty_rows.add(number)
        return self._new_row(None if type(value) is Fault else value for value in row)

    def _is_total(self, row: Any, raw: RawRow, *, faulty: bool, is_last: bool) -> bool:
        """Never a row with a NIF or a date: a member may be called "Total Agro"."""
        label = total_label(raw)
        if not (label or (faulty and is_last)):
            return False
        pairs = list(zip(self.columns, row[1:], strict=True))
        read = {column.kind for column, value in pairs if type(value) not in (Fault, type(None))}
        if read & {Kind.NIF, Kind.DATE}:
            return False
        if label:
            return faulty or says_only_total(label)
        return self._adds_up(row[0], pairs, raw)

    def _adds_up(self, number: int, pairs: list[tuple[Column, Any]], raw: RawRow) -> bool:
        """Whether an unlabelled last row holds only figures, one the sum of those above it."""
        figures = {
            self._places[column.key]: (column, value)
            for column, value in pairs
            if column.kind in NUMERIC and self.has(column.key)
        }
        if any(cell != "" for at, cell in enumerate(raw) if at not in figures):
            return False
        for at, (column, value) in figures.items():
            reader = self._converting_reader(column)
            rows = islice(self._raw_rows(), number - self.header_row - 1)
            above = (reader[row[at]] for row in rows if at < len(row))
            if value and value == sum(v for v in above if v and type(v) is not Fault):
                return True
        return False

    def _shape_fault(self, raw: RawRow, is_last: bool) -> str | None:
        if not self.table.is_text:
            return None
        if any(map(str.strip, raw[self._width :])):
            return _("The row has more cells than the header. Look for a stray separator.")
        if is_last and self.table.ends_mid_line and len(raw) < self._width:
            others = (len(row) for row in self._raw_rows() if any(row))
            if sum(length < self._width for length in others) == 1:
                return _("The file ends in the middle of this row: it seems to be cut short.")
        return None

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark that the typed numbers agree on. Looked for only when one needs it."""
        places = [h.index for h in self.headings if h.column and h.column.kind in NUMERIC]
        marks: set[str] = set()
        stored_wholes = False
        rows = islice(readable_rows(self.unmended or self.table), self.header_row, None)
        while len(marks) < 2 and (batch := list(islice(rows, 20 * _BATCH_ROWS))):
            for cell in {row[at] for row in batch for at in places if at < len(row)}:
                if not isinstance(cell, str) or cell.isdigit():
                    continue
                comma, point = readings(text := cell_text(cell))
                if point is not None and text.endswith(".0"):
                    stored_wholes = True  # Programs write 12.0 even among decimal commas.
                elif (comma is None) != (point is None):
                    marks.add("." if comma is None else ",")
        if not marks and stored_wholes:
            return "."
        return marks.pop() if len(marks) == 1 else None
