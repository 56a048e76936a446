"""Workbooks with formats, errors, merges and hidden rows, in each kind of file."""

import io
import zipfile
from datetime import date
from typing import NamedTuple
from xml.sax.saxutils import escape

import xlwt
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.support.sheets import saved, workbook

NOT_AVAILABLE, UNCALCULATED = "#N/A", "=1+1"


class Styled(NamedTuple):
    value: float
    code: str


def _number(places, more=""):
    return f'<number:number number:decimal-places="{places}" {more}/>'


# Each format as LibreOffice stores it.
_ODS_STYLES = {
    "0%": ("percentage", _number(0) + "<number:text> %</number:text>"),
    "0.00%": ("percentage", _number(2) + "<number:text>%</number:text>"),
    "#,##0": ("number", _number(0, 'number:grouping="true"')),
    "0.00": ("number", _number(2)),
    "000": ("number", _number(0, 'number:min-integer-digits="3"')),
    "#,##0,": ("number", _number(0, 'number:display-factor="1000"')),
    '0" m²"': ("number", _number(0) + "<number:text> m²</number:text>"),
    "0.00 [$€-C0A]": (
        "currency",
        _number(2) + "<number:currency-symbol>€</number:currency-symbol>",
    ),
}


def xlsx(rows, merges=(), hidden_rows=(), hidden_columns=(), from_1904=False):
    """Rows and columns count from 0. A merge is its top, left, bottom and right."""
    book = workbook([[c.value if isinstance(c, Styled) else c for c in row] for row in rows])
    page = book.active
    for line, row in enumerate(rows, 1):
        for at, cell in enumerate(row, 1):
            if isinstance(cell, Styled):
                page.cell(line, at).number_format = cell.code
    for top, left, bottom, right in merges:
        area = f"{get_column_letter(left + 1)}{top + 1}:{get_column_letter(right + 1)}{bottom + 1}"
        page.merged_cells.add(area)
    for line in hidden_rows:
        page.row_dimensions[line + 1].hidden = True
    for at in hidden_columns:
        page.column_dimensions[get_column_letter(at + 1)].hidden = True
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    return saved(book)


def xls(rows, merges=(), hidden_rows=(), hidden_columns=(), from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    page = book.add_sheet("Hoja1", cell_overwrite_ok=True)
    for line, row in enumerate(rows):
        for at, cell in enumerate(row):
            if cell == NOT_AVAILABLE:
                page.row(line).set_cell_error(at, "#N/A!")
            elif cell == UNCALCULATED:
                page.write(line, at, xlwt.Formula(cell[1:]))
            elif isinstance(cell, Styled):
                page.write(line, at, cell.value, xlwt.easyxf(num_format_str=cell.code))
            elif isinstance(cell, date):
                page.write(line, at, cell, xlwt.easyxf(num_format_str="dd/mm/yyyy"))
            else:
                page.write(line, at, cell)
    page.merged_ranges.extend((top, bottom, left, right) for top, left, bottom, right in merges)
    for line in hidden_rows:
        page.row(line).hidden = True
    for at in hidden_columns:
        page.col(at).hidden = True
    return saved(book)


def ods(rows, merges=(), hidden_rows=(), hidden_columns=(), from_1904=False):
    spans = {(top, left): (low - top + 1, right - left + 1) for top, left, low, right in merges}
    hidden = ' table:visibility="collapse"'
    table = "".join(
        f"<table:table-column{hidden * (at in hidden_columns)}/>" for at in range(len(rows[0]))
    )
    for line, row in enumerate(rows):
        cells = "".join(ods_cell(cell, spans.get((line, at))) for at, cell in enumerate(row))
        table += f"<table:table-row{hidden * (line in hidden_rows)}>{cells}</table:table-row>"
    return ods_of(table, from_1904)


def ods_style(code):
    return f"ce{list(_ODS_STYLES).index(code)}"


def ods_cell(cell, span=None):
    given, text = "", ""
    if span:
        given = 'table:number-rows-spanned="{}" table:number-columns-spanned="{}" '.format(*span)
    if cell == NOT_AVAILABLE:
        given += 'table:formula="of:=NA()" office:value-type="string" office:string-value=""'
        text = cell
    elif cell == UNCALCULATED:
        given += f'table:formula="of:{cell}"'
    elif isinstance(cell, Styled):
        kind = _ODS_STYLES[cell.code][0].replace("number", "float")
        given += f'table:style-name="{ods_style(cell.code)}" office:value-type="{kind}" '
        given += f'office:value="{cell.value}"'
    elif isinstance(cell, date):
        given += f'office:value-type="date" office:date-value="{cell}"'
    elif isinstance(cell, int | float):
        given, text = f'{given}office:value-type="float" office:value="{cell}"', str(cell)
    elif cell:
        given, text = f'{given}office:value-type="string"', escape(cell)
    end = f"><text:p>{text}</text:p></table:table-cell>" if text else "/>"
    return f"<table:table-cell {given}{end}"


def ods_of(table, from_1904=False):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style", "number")
    )
    styles = "".join(
        f'<number:{kind}-style style:name="N{at}">{parts}</number:{kind}-style><style:style '
        f'style:name="ce{at}" style:family="table-cell" style:data-style-name="N{at}"/>'
        for at, (kind, parts) in enumerate(_ODS_STYLES.values())
    )
    origin = (
        '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/>'
        "</table:calculation-settings>"
    )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}"
            f"</office:automatic-styles><office:body><office:spreadsheet>{origin * from_1904}"
            f'<table:table table:name="Hoja1">{table}</table:table></office:spreadsheet>'
            "</office:body></office:document-content>",
        )
    return out.getvalue()
