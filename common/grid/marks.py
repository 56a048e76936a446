"""What is found on a sheet besides its values, and the rows that result from laying it on them."""

from array import array
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import chain, islice, repeat
from typing import IO, Any, NamedTuple

from common.grid.number_formats import NumberFormat
from common.grid.values import DAY_ZERO, Figure, Repeated, Unreadable, View

MAX_CELLS = 40_000_000
DAY_ZERO_1904 = date(1904, 1, 1)
_CHUNK_BYTES = 2**18
_REMEMBERED_FIGURES = 4096

Mark = NumberFormat | Unreadable


class Merge(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


class Marks:
    """One sheet's. Rows and columns count from 0. Only a column with marks takes any room."""

    def __init__(self, day_zero: date = DAY_ZERO) -> None:
        self.day_zero = day_zero
        self.merges: list[Merge] = []
        self.hidden_rows: list[range] = []
        self.hidden_columns: list[range] = []
        self.height = self.width = 0  # As far as the marks reach: the parser omits some errors.
        self._numbers: dict[Mark | None, int] = {None: 0}
        self._columns: dict[int, array[int]] = {}
        self._hidden_and_filled: list[range] = []

    def put(self, row: int, at: int, mark: Mark) -> None:
        if row >= self.height or at >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, at + 1)
            if self.height * self.width > MAX_CELLS:
                raise MemoryError
        if (column := self._columns.get(at)) is None:
            column = self._columns[at] = array("H")
        if row >= len(column):
            column.frombytes(bytes(2 * (row + 256 - len(column))))
        column[row] = self._numbers.setdefault(mark, len(self._numbers))

    def hide_rows(self, first: int, count: int = 1) -> None:
        _add_run(self.hidden_rows, first, count)

    def rows(self, values: Iterable[list[Any]], height: int, width: int) -> Iterator[list[Any]]:
        """The rows as they are seen, given their values from cell A1."""
        rows: Iterator[list[Any]] = islice(chain(values, map(list, repeat(()))), height)
        rows = (row if len(row) == width else row + [""] * (width - len(row)) for row in rows)
        if self._columns:
            rows = self._formatted(rows)
        if self.merges:
            rows = self._merged(rows)
        return self._noting_hidden(rows) if self.hidden_rows else rows

    def view(self) -> View:
        """Complete once the rows have been read. Hidden rows that are empty do not count."""
        return View(self._hidden_and_filled, self.hidden_columns, self.day_zero)

    def _formatted(self, rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
        marks = list(self._numbers)

        @lru_cache(maxsize=_REMEMBERED_FIGURES)
        def shown(number: int, cell: Any) -> Any:
            mark = marks[number]
            if isinstance(mark, NumberFormat):
                return mark.show(cell) if type(cell) in (int, float) else cell
            return mark

        columns = list(self._columns.items())
        for line, row in enumerate(rows):
            for at, column in columns:
                if line < len(column) and column[line]:
                    row[at] = shown(column[line], row[at])
            yield row

    def _merged(self, rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
        """A merged cell is in its first column, on each of its rows that has anything else."""
        waiting = sorted(self.merges, reverse=True)
        current: dict[int, tuple[Merge, Any]] = {}
        for line, row in enumerate(rows):
            current = {at: each for at, each in current.items() if line <= each[0].bottom}
            for merge, _cell in current.values():
                _blank(row, merge.left, merge.right)
            if current and row.count("") < len(row):
                for at, (_merge, cell) in current.items():
                    row[at] = cell
            while waiting and waiting[-1].top <= line:
                merge = waiting.pop()
                if merge.left < len(row):
                    _blank(row, merge.left + 1, merge.right)
                    cell = row[merge.left]
                    current[merge.left] = merge, Repeated(cell) if _is_figure(cell) else cell
            yield row

    def _noting_hidden(self, rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
        waiting = sorted(self.hidden_rows, key=lambda run: run.start, reverse=True)
        for line, row in enumerate(rows):
            while waiting and waiting[-1].stop <= line:
                waiting.pop()
            if waiting and line in waiting[-1] and row.count("") < len(row):
                _add_run(self._hidden_and_filled, line, 1)
            yield row


def _is_figure(cell: Any) -> bool:
    return cell[:1].isdigit() if isinstance(cell, str) else isinstance(cell, int | float | Figure)


def _blank(row: list[Any], left: int, right: int) -> None:
    row[left : right + 1] = [""] * len(row[left : right + 1])


def _add_run(runs: list[range], first: int, count: int) -> None:
    start = runs.pop().start if runs and runs[-1].stop == first else first
    runs.append(range(start, first + count))


def chunks(file: IO[bytes], ending: bytes) -> Iterator[bytes]:
    """A sheet's XML in pieces of whole rows. Searching those is far quicker than parsing it."""
    held: list[bytes] = []
    while block := file.read(_CHUNK_BYTES):
        at = block.rfind(ending)
        if at < 0:
            held.append(block)
        else:
            yield b"".join([*held, block[: at + len(ending)]])
            held = [block[at + len(ending) :]]
    yield b"".join(held)
