"""The user's own sheet, handed back with its errors marked, ready to mend and upload again."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Problem
from common.grid.values import DAY_ZERO, Repeated
from common.sheets.cells import Fault
from common.sheets.columns import NUMERIC, Kind
from common.sheets.reader import Sheet
from common.sheets.source import readable_rows
from common.sheets.writers import HEADER_STYLE, Book

_FAULTY = {"bg_color": "#ffd7d5", "font_color": "#8a1c14"}
_MENDED = {"bg_color": "#d7f5dd"}
_MAX_NOTES = 2000  # Excel is slow to open a sheet with many more.


def mark_errors(sheet: Sheet, problems: Iterable[Problem]) -> bytes:
    """An xlsx with the same rows, the faulty cells in red and the reasons in a last column.

    A problem finds its cell by `field`: a column's header or key. Mended cells are green.
    Of a sheet with rows left out it keeps only those, and the notes give their first numbers.
    """
    problems = list(problems)
    by_row: dict[int | None, list[Problem]] = defaultdict(list)
    for problem in problems:
        by_row[problem.row].append(problem)
    places: dict[str | None, int] = {}
    for heading in sheet.headings:
        if heading.column:
            places[heading.column.key] = places[str(heading.column.header)] = heading.index
    mended: dict[int, dict[int, str]] = defaultdict(dict)
    for mend in sheet.mends:
        note = _("Mended on screen. The file said “%(was)s”.") % {"was": mend.was}
        mended[mend.row][mend.column] = note
    notes_at = _notes_column(sheet)
    out = io.BytesIO()
    book = Book(out)
    with book.workbook:
        page = book.add_sheet(sheet.table.name)
        page.set_column(0, notes_at - 1, 16)
        page.set_column(notes_at, notes_at, 100)
        page.freeze_panes(sheet.header_row, 0)
        notes_left = _MAX_NOTES
        for line, (number, row) in enumerate(_rows(sheet)):
            found, mends = by_row.get(number, []), mended.get(number, {})
            faults = {places[p.field]: p.message for p in found if p.field in places}
            style = HEADER_STYLE if number == sheet.header_row else {}
            for at, cell in enumerate(row + [""] * (notes_at - len(row))):
                if at != notes_at:
                    marks = _FAULTY if at in faults else _MENDED if at in mends else style
                    book.write(page, line, at, cell, **marks)
            for at, message in list((mends | faults).items())[: max(notes_left, 0)]:
                page.write_comment(line, at, message, {"x_scale": 2})
            notes_left -= len(faults)
            if style:
                book.write(page, line, notes_at, _("Errors to mend"), **style)
            else:
                reasons = " ".join(
                    f"{p.field}: {p.message}" if p.field else p.message for p in found
                )
                if number in sheet.left_out:
                    reasons = _left_out_note(number, reasons)
                book.write(page, line, notes_at, reasons, **(_FAULTY if found else {}))
        _write_list(book, problems, taken=page.name)
    return out.getvalue()


def _left_out_note(number: int, reasons: str) -> str:
    origin = _("Row %(row)s of the first sheet.") % {"row": number}
    return f"{origin} {reasons or _('It has no error, but goes with a row that does.')}"


def _kept_rows(sheet: Sheet) -> Iterator[tuple[int, list[Any]]]:
    """With rows left out: those, and all that stands above the data, such as a row of units."""
    rows = enumerate(readable_rows(sheet.table), 1)
    if not sheet.left_out:
        return rows
    first = next((row.row for row in sheet.rows(keep_faulty=True)), 0)
    return ((number, row) for number, row in rows if number < first or number in sheet.left_out)


def _notes_column(sheet: Sheet) -> int:
    """The one from an earlier round of marking, or the first free one."""
    for heading in sheet.headings:
        if heading.text == _("Errors to mend"):
            return heading.index
    return max(map(len, readable_rows(sheet.table)))


def _rows(sheet: Sheet) -> Iterator[tuple[int, list[Any]]]:
    """Good figures become real numbers, so that they keep their meaning as others are retyped."""
    # A date's bare number would lose the day that its workbook counts from.
    dates = () if sheet.table.view.day_zero == DAY_ZERO else (Kind.DATE,)
    readers = {
        heading.index: sheet.cell_reader(heading.column)
        for heading in sheet.headings
        if heading.column and heading.column.kind in (*NUMERIC, Kind.TEXT, *dates)
    }
    for number, row in _kept_rows(sheet):
        for at, reader in readers.items():
            if number > sheet.header_row and at < len(row):
                if isinstance(row[at], Repeated) and reader.column.counts_once:
                    row[at] = ""
                value = reader[row[at]]
                row[at] = row[at] if isinstance(value, Fault) else value
        yield number, row


def _write_list(book: Book, problems: list[Problem], taken: str) -> None:
    title = _("List of errors")
    page = book.add_sheet("" if title.lower() == taken.lower() else title)
    page.set_column(1, 1, 26)
    page.set_column(2, 2, 110)
    book.write_header(page, [_("Row"), _("Column"), _("What is wrong")])
    for line, problem in enumerate(problems, 1):
        for at, value in enumerate((problem.row, problem.field, problem.message)):
            book.write(page, line, at, value)
