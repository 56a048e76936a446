"""Exports, in which text stays text and every value reads back as it was written."""

import codecs
import csv
import io
import re
import tempfile
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

from django.http import FileResponse
from django.utils import timezone
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from common.downloads import file_response
from common.formats import decimal_mark, format_date, format_yes_no
from common.grid.values import Figure, Repeated, Unreadable
from common.sheets.cells import plain_number
from common.sheets.columns import Column

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
}
HEADER_STYLE = {"bold": True, "font_color": "#ffffff", "bg_color": "#1f5c45", "valign": "vcenter"}
XLSX_ROWS = 1_048_576
_LOOKS_LIKE_FORMULA = re.compile(r"\s*'*[=+\-@]")
_ROWS_MEASURED = 200

Rows = Iterable[Sequence[Any]]


def write_sheet(
    out: IO[bytes], headers: Sequence[Any], rows: Rows, format: str = "xlsx", title: str = ""
) -> None:
    """Stream `rows` as xlsx or CSV. `headers` are texts or Columns."""
    names = [str(header.header if isinstance(header, Column) else header) for header in headers]
    if format == "csv":
        _write_csv(out, names, rows)
    elif format == "xlsx":
        _write_xlsx(out, names, rows, title)
    else:
        raise ValueError(f"Cannot write a sheet as {format!r}")


def sheet_response(
    name: str, headers: Sequence[Any], rows: Rows, format: str = "xlsx"
) -> FileResponse:
    """The download `name`.csv if `format` is "csv", else `name`.xlsx."""
    format = "csv" if format == "csv" else "xlsx"
    name = str(name).removesuffix(f".{format}")
    out = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_sheet(out, headers, rows, format, name)
    out.seek(0)
    return download_response(out, f"{name}.{format}")


def download_response(content: bytes | IO[bytes], filename: str) -> FileResponse:
    """A finished xlsx or CSV, such as a template."""
    kind = "csv" if filename.endswith(".csv") else "xlsx"
    return file_response(content, filename, CONTENT_TYPES[kind])


class Book:
    """A workbook written row by row, which never takes text for a formula, link or number."""

    def __init__(self, out: IO[bytes]) -> None:
        self.workbook = Workbook(out, {"constant_memory": True})
        self._formats: dict[tuple[Any, ...], Any] = {}

    def add_sheet(self, title: str) -> Worksheet:
        name = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", str(title))[:31].strip()
        return self.workbook.add_worksheet(name or None)

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def write(self, sheet: Worksheet, row: int, at: int, value: Any, **style: Any) -> None:
        if isinstance(value, bool):
            value = format_yes_no(value)
        if isinstance(value, Repeated):
            value = value.cell
        if value is None or value == "":
            sheet.write_blank(row, at, None, self.style(**style) if style else None)
        elif isinstance(value, Unreadable):
            sheet.write_formula(row, at, "=NA()", self.style(**style), "#N/A")
        elif isinstance(value, Figure) and not value.code:
            number, pattern = value.as_stored()
            sheet.write_number(row, at, number, self.style(num_format=pattern, **style))
        elif isinstance(value, int | float | Decimal) and -(10**15) < value < 10**15:
            sheet.write_number(row, at, value, self.style(num_format=_pattern(value), **style))
        elif isinstance(value, date):
            pattern = "dd/mm/yyyy hh:mm" if isinstance(value, datetime) else "dd/mm/yyyy"
            sheet.write_datetime(row, at, _local(value), self.style(num_format=pattern, **style))
        else:
            text = str(value)
            if text.startswith("<r>"):
                text += " "  # XlsxWriter would copy <r>…</r> into the file as markup.
            sheet.write_string(row, at, text, self.style(num_format="@", **style))

    def write_header(self, sheet: Worksheet, names: Sequence[str]) -> None:
        sheet.set_row(0, 22)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        for at, name in enumerate(names):
            self.write(sheet, 0, at, name, **HEADER_STYLE)


def _write_xlsx(out: IO[bytes], names: list[str], rows: Rows, title: str) -> None:
    book = Book(out)
    with book.workbook:
        sheet = book.add_sheet(title)
        book.write_header(sheet, names)
        widths = dict(enumerate(map(len, names)))
        line = 0
        for count, row in enumerate(rows):
            if line == XLSX_ROWS - 1:
                _finish(sheet, widths, line)
                sheet, line = book.add_sheet(""), 0
                book.write_header(sheet, names)
            line += 1
            for at, value in enumerate(row):
                book.write(sheet, line, at, value)
                if count < _ROWS_MEASURED:
                    widths[at] = max(widths.get(at, 0), len(str(value)))
        _finish(sheet, widths, line)


def _finish(sheet: Worksheet, widths: dict[int, int], last_line: int) -> None:
    for at, width in widths.items():
        sheet.set_column(at, at, min(max(width + 4, 10), 50))
    sheet.autofilter(0, 0, last_line, len(widths) - 1)


def _pattern(value: Decimal | float) -> str:
    if not isinstance(value, Decimal):
        return "General"
    places = len(f"{value:f}".partition(".")[2])
    return "#,##0." + "0" * places if places else "#,##0"


def _local(day: date) -> date:
    return timezone.make_naive(day) if isinstance(day, datetime) and day.tzinfo else day


def _write_csv(out: IO[bytes], names: list[str], rows: Rows) -> None:
    """As the user's spreadsheet expects it: in Spanish, semicolons and decimal commas."""
    mark = decimal_mark()
    out.write(codecs.BOM_UTF8)
    text = io.TextIOWrapper(out, "utf-8", newline="")
    writer = csv.writer(text, delimiter=";" if mark == "," else ",")
    writer.writerow(_csv_cell(name, mark) for name in names)
    writer.writerows([_csv_cell(value, mark) for value in row] for row in rows)
    text.detach()


def _csv_cell(value: Any, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return format_yes_no(value)
    if isinstance(value, int | float | Decimal):
        return plain_number(Decimal(str(value)), mark)
    if isinstance(value, datetime):
        return f"{format_date(value)} {_local(value):%H:%M}"
    if isinstance(value, date):
        return format_date(value)
    text = str(value)
    return "'" + text.lstrip() if _LOOKS_LIKE_FORMULA.match(text) else text
