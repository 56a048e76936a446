"""A workbook is read as the person sees it."""

import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter

from common.errors import Refusal
from common.grid.number_formats import parse_format
from common.grid.values import Figure
from common.sheets import Column, Kind, mark_errors, read_sheet
from tests.support import shown
from tests.support.shown import NOT_AVAILABLE, UNCALCULATED, Styled

COLUMNS = [
    Column("name", "Nombre", required=True),
    Column("code", "Parcela", Kind.CODE),
    Column("kilos", "Producción (kg)", Kind.NUMBER, places=2),
    Column("rate", "Tasa (%)", Kind.NUMBER, places=2, shared=True),
    Column("day", "Fecha", Kind.DATE),
]
HEADER = [column.header for column in COLUMNS]
every_format = pytest.mark.parametrize("save", [shown.xlsx, shown.xls, shown.ods])


def read(data):
    sheet = read_sheet(data, COLUMNS)
    return sheet, {row.name: row for row in sheet}


def faults(sheet):
    return {(problem.row, problem.field): problem.message for problem in sheet.problems}


@every_format
def test_formats_errors_and_dates_are_read_as_shown(save):
    rows = [
        [*HEADER, "Notas"],
        ["a", Styled(7, "000"), Styled(1800.0994, "#,##0"), Styled(0.25, "0%"), 32630],
        ["b", 7, Styled(1800.25, "#,##0"), 0.25, None, NOT_AVAILABLE],
        ["c", Styled(7, "0.00"), Styled(2.675001, "0.00"), Styled(0.061349, "0.00%")],
        ["d", NOT_AVAILABLE, UNCALCULATED],
        ["e", date(2026, 3, 12), Styled(84000, "#,##0,"), date(2026, 3, 12)],
        ["f", "12-mar", 1800.0994],
        [None, None, UNCALCULATED, None, None, NOT_AVAILABLE],
        [UNCALCULATED],
    ]
    sheet, found = read(save(rows, from_1904=True))
    assert {name: row[2:] for name, row in found.items()} == {
        "a": ("007", 1800, 25, date(1993, 5, 3)),
        "b": ("7", Decimal("1800.25"), Decimal("0.25"), None),
        "c": ("7", Decimal("2.68"), Decimal("6.13"), None),
    }
    expected = {
        (5, "Parcela"): "#N/A",
        (5, "Producción (kg)"): "sin calcular",
        (6, "Parcela"): "en una fecha",
        (6, "Producción (kg)"): "84.000, pero su formato lo muestra como 84",
        (6, "Tasa (%)"): "en una fecha",
        (7, "Parcela"): "en una fecha",
        (7, "Producción (kg)"): "decimales",
        (9, "Nombre"): "sin calcular",
    }
    assert faults(sheet).keys() == expected.keys()
    assert all(words in faults(sheet)[place] for place, words in expected.items())

    marked, again = read(mark_errors(sheet, sheet.problems))
    assert again == found
    assert faults(marked).keys() == expected.keys()


@every_format
def test_merged_cells_repeat_but_kilos_count_once_and_hidden_ones_are_named(save):
    rows = [
        [*HEADER, "Notas", None],
        ["a", 7, 900, Styled(0.02, "0%"), "3/5/1993"],
        [None, None, None, None, "4/5/1993"],
        [None],
        ["b", "covered", 5],
        ["c", 1, 5],
        ["d", 2, 5],
    ]
    merges = [(0, 5, 0, 6), *((1, at, 3, at) for at in range(4)), (4, 0, 4, 1), (6, 5, 65000, 250)]
    sheet = read_sheet(save(rows, merges, [2, 3, 5, 6, 20], [1, 5]), COLUMNS)
    assert [row[:5] for row in sheet][:3] == [
        (2, "a", "7", 900, 2), (3, "a", "7", None, 2), (5, "b", None, 5, None),
    ]  # fmt: skip
    assert sheet.problems == []
    of_rows, of_column = sheet.warnings
    assert (of_rows.row, of_column.field) == (3, "Parcela")
    assert "3, 6–7." in of_rows.message


@pytest.mark.parametrize(
    ("code", "stored", "seen"),
    [
        ("0.00%", 0.07, Figure(7, unit="%")),
        ('0" %"', 7, Figure(7, unit="%")),
        (r'_-* #,##0.00\ "€"_-;\-* #,##0.00\ "€"_-;_-* "-"??_-;_-@_-', 1.5, Figure(1.5, unit="€")),
        ("#,##0 [$Pts-40A];[Red]-#,##0 [$Pts-40A]", 2.5, Figure(2.5, 0, "Pts")),
        ("#,##0_);(#,##0)", -12, -12),
        ('General" kg/ha"', 1.25, Figure(1.25, unit="kg/ha")),
        ('0.0," t"', 84000, Figure(84, unit="t")),
        ('0," mil kg"', 84000, Figure(84000, unit="kg")),
        ('[>=1000]0.0," t";0" kg"', 900, Figure(900, unit="kg")),
        (r"000\ 000\ 000", 967000111, Figure(967000111, code="967 000 111")),
        ("000", 12345, Figure(12345, code="12345")),
    ],
)  # fmt: skip
def test_what_a_format_shows(code, stored, seen):
    assert parse_format(code).show(stored) == seen


def test_formats_that_leave_a_number_alone():
    for code in ("General", "@", "dd/mm/yyyy", "[h]:mm:ss.00", "0.00E+00", '"Sí";;"No"', ""):
        assert parse_format(code) is None


def test_an_xlsx_with_prefixes_and_no_cell_addresses():
    data = shown.xlsx([HEADER, ["a", "1", 5, Styled(0.25, "0%")], ["b", NOT_AVAILABLE]], (), [1])
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(out, "w") as archive:
        for name in given.namelist():
            xml = given.read(name)
            if "worksheets" in name:
                xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", re.sub(rb' r="\w+"', b"", xml))
                xml = xml.replace(b"xmlns=", b"xmlns:x=")
            archive.writestr(name, xml)
    sheet, found = read(out.getvalue())
    assert (found["a"].rate, sheet.warnings[0].row) == (25, 2)
    assert list(faults(sheet)) == [(3, "Parcela")]


def test_a_formula_gives_its_stored_result_but_not_a_writers_stand_in():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, HEADER)
        page.write_column(1, 0, "ab")
        page.write_formula(1, 2, "=2*3", value=6)
        page.write_formula(2, 2, "=2*3")
    sheet, found = read(out.getvalue())
    assert (found["a"].kilos, list(faults(sheet))) == (6, [(3, "Producción (kg)")])


def test_an_ods_with_column_styles_and_a_million_empty_rows():
    def row(*cells, given=""):
        return f"<table:table-row {given}>{''.join(cells)}</table:table-row>"

    cell, style = shown.ods_cell, shown.ods_style("000")
    twice = cell(4).replace("office:", 'table:number-columns-repeated="2" office:', 1)
    table = (
        f'<table:table-column/><table:table-column table:default-cell-style-name="{style}"/>'
        + row(*map(cell, HEADER))
        + row(cell(None), given='table:number-rows-repeated="3"')
        + row(cell("a"), twice, cell(Styled(0.25, "0%")))
        + row(
            f'<table:table-cell table:style-name="{style}" table:number-columns-repeated="1024"/>',
            given='table:number-rows-repeated="1048570" table:visibility="filter"',
        )
    )
    sheet, found = read(shown.ods_of(table))
    assert (found["a"][:5], sheet.table.height, sheet.warnings) == ((5, "a", "004", 4, 25), 5, [])


def test_marks_keep_their_rows_in_a_long_ods():
    rows = [HEADER, *([f"socio {n}", n, n, 1] for n in range(2500)), ["z", 1, 1, Styled(0.5, "0%")]]
    _sheet, found = read(shown.ods(rows))
    assert (found["z"].rate, found["socio 2499"].rate) == (50, 1)


@pytest.mark.parametrize(
    "start", ["<div>", "<!-- x --><meta charset=utf-8>", "MIME-Version: 1.0\n", "Listado\n"]
)
def test_a_web_page_is_called_one(start):
    with pytest.raises(Refusal, match="página web"):
        read(f"{start}<table><tr><td>Nombre</td></tr></table>".encode())
    assert list(read(b"<Cooperativa>\nNombre;Parcela\n<sin nombre>;1\n")[1]) == ["<sin nombre>"]
