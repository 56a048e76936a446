"""A close as a PDF and as a workbook."""

import io
from typing import Any

from django.utils.translation import gettext as _

from claims.models.closes import period_title
from claims.services.closing.accounts import PeriodAccounts
from claims.services.closing.report import ReportTable, parts_of, shown
from common import pdf
from common.formats import format_date
from common.sheets.writers import HEADER_STYLE, Book


def facts_of(reckoning: PeriodAccounts) -> list[tuple[str, str]]:
    """The labelled facts that head a period's accounts: line, version, currency and close."""
    close = reckoning.close
    return [
        (_("Line"), str(reckoning.line)),
        (_("Version"), str(reckoning.version.number)),
        (_("Amounts in"), reckoning.line.get_currency_code_display()),
        (_("Closed on"), format_date(close.period.closed_on) if close else _("Not closed yet")),
        *([(_("Closed by"), str(close.entered_by))] if close else []),
    ]


def close_pdf(reckoning: PeriodAccounts) -> pdf.Document:
    """A period's accounts as a PDF, marked provisional while the period is open."""
    blocks = [pdf.key_values(facts_of(reckoning))]
    for part in parts_of(reckoning):
        blocks.append(pdf.heading(part.title))
        if part.rows:
            rows = [list(map(shown, row)) for row in part.rows]
            total = list(map(shown, part.total)) if part.total else None
            blocks.append(pdf.table(part.headers, rows, right=part.figure_columns, total=total))
        blocks += map(pdf.note if part.rows else pdf.paragraph, part.notes)
    invented = _("invented sample") if reckoning.line.invented else ""
    return pdf.Document(
        period_title(reckoning.number),
        blocks,
        reference=f"{reckoning.line.code}/{reckoning.number}",
        subtitle=str(reckoning.line),
        watermark=invented if reckoning.close else _("Provisional"),
    )


def close_workbook(reckoning: PeriodAccounts) -> bytes:
    """A period's accounts as a workbook: a cover sheet, then a sheet for each table."""
    cover = ReportTable(period_title(reckoning.number), rows=facts_of(reckoning))
    out = io.BytesIO()
    book = Book(out)
    with book.workbook:
        for part in (cover, *parts_of(reckoning)):
            _write(book, part)
    return out.getvalue()


def _write(book: Book, part: ReportTable) -> None:
    sheet = book.add_sheet(part.title)
    table: list[tuple[Any, Any]] = [(part.headers, HEADER_STYLE), *((row, {}) for row in part.rows)]
    table = [(row, style) for row, style in (*table, (part.total, {"bold": True})) if row]
    for at, column in enumerate(zip(*(row for row, _style in table), strict=True)):
        sheet.set_column(at, at, min(70, 3 + max(len(shown(cell)) for cell in column)))
    for line, (row, style) in enumerate(table):
        for at, cell in enumerate(row):
            book.write(sheet, line, at, cell, **style)
    for line, text in enumerate(part.notes, len(table) + bool(table)):
        book.write(sheet, line, 0, text)
