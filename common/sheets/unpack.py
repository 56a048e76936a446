"""Run as a program: given a workbook's path, pickles its cells, as shown, to standard output.

The parser lays a sheet out whole in memory and aborts when it cannot, so one stray cell in the
far corner would take a web server down with it. In a process of its own it takes only itself.
The output is batches of rows, then an index of the sheets, then the index's offset in 8 bytes.
"""

import contextlib
import pickle
import sys
from collections.abc import Iterator
from importlib import import_module
from itertools import islice
from typing import IO, Any

import python_calamine as calamine

from common.grid.marks import MAX_CELLS, Marks, Merge

MEMORY_BYTES = 2 * 2**30
EXIT_PROTECTED, EXIT_TOO_LARGE = 3, 4
_BATCH_CELLS = 30_000


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # Already lower, or not supported.
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))


def _values(sheet: calamine.CalamineSheet) -> Iterator[list[Any]]:
    """From cell A1."""
    if sheet.start is None:
        return
    margin: list[Any] = [""] * sheet.start[1]
    for cells in sheet.iter_rows():
        row = margin + cells
        if bool in map(type, row):  # True would pass for 1 among the cached cells.
            row = [str(cell).upper() if isinstance(cell, bool) else cell for cell in row]
        yield row


def _marks(path: str) -> dict[Any, Marks]:
    """By each sheet's name or place. Read first, so that the parser reuses the memory."""
    try:
        return import_module(f"common.grid.{path.rpartition('.')[2]}").read_marks(path)
    except MemoryError:
        raise
    except Exception:
        calamine.CalamineWorkbook.from_path(path)  # It can tell a password from damage.
        raise


def unpack(path: str, out: IO[bytes]) -> None:
    found = _marks(path)
    workbook = calamine.CalamineWorkbook.from_path(path)
    index = []
    for place, about in enumerate(workbook.sheets_metadata):
        shown = about.visible == calamine.SheetVisibleEnum.Visible
        if not shown or about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        marks = found.get(about.name) or found[place]
        bottom, right = sheet.end or (-1, -1)
        height, width = max(bottom + 1, marks.height), max(right + 1, marks.width)
        if not height:
            continue
        if height * width > MAX_CELLS:
            sys.exit(EXIT_TOO_LARGE)
        marks.merges += [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        start, rows = out.tell(), marks.rows(_values(sheet), height, width)
        while batch := list(islice(rows, _BATCH_CELLS // width + 1)):
            pickle.dump(batch, out)
        index.append((about.name, height, start, out.tell(), marks.view()))
    offset = out.tell()
    pickle.dump(index, out)
    out.write(offset.to_bytes(8))


if __name__ == "__main__":
    _limit_memory()
    try:
        unpack(sys.argv[1], sys.stdout.buffer)
    except calamine.PasswordError:
        sys.exit(EXIT_PROTECTED)
    except MemoryError:
        sys.exit(EXIT_TOO_LARGE)
