import unicodedata
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from common.sheets import Column, read_sheet, reader
from tests.common.sheets.members import (
    COLUMNS,
    HEADER,
    MEANT,
    TYPED,
    changed,
    places,
    problems,
    values,
)
from tests.support.sheets import as_csv, as_ods, as_xls, as_xlsx, saved, workbook

STORED = [
    ["1234567L", "Andrés Núñez", date(1993, 5, 3), 12.0, True, 1234.5, 1500.0],
    ["X1234567L", "María Muñoz, hija", 34103, None, "no", 1.1 + 0.44, 800],
]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize(("separator", "line_end"), [(";", "\r\n"), (",", "\n"), ("\t", "\r")])
def test_any_csv(encoding, separator, line_end):
    assert values(as_csv([HEADER, *TYPED], separator, encoding, line_end)) == MEANT


def test_rows_pasted_from_another_encoding():
    assert values(as_csv([HEADER, TYPED[0]]) + as_csv([TYPED[1]], encoding="cp1252")) == MEANT


def test_the_separator_line_is_not_a_row():
    data = b"sep=|\r\n" + as_csv([HEADER, *TYPED], "|")
    assert [row.row for row in read_sheet(data, COLUMNS)] == [2, 3]


def test_paths_and_uploads(tmp_path):
    path = tmp_path / "named-wrongly.xlsx"
    path.write_bytes(as_csv([HEADER, *TYPED]))
    assert values(path) == values(SimpleUploadedFile("a", path.read_bytes())) == MEANT


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
def test_workbooks_keep_their_row_numbers_and_letters(save):
    sheet = read_sheet(save([[], [], *([None, *row] for row in [HEADER, *STORED])]), COLUMNS)
    assert list(sheet) == [(4, *MEANT[0]), (5, *MEANT[1])]
    assert sheet.headings[0].letter == "B"


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize("label", ["TOTAL", "Total socios: 2", ""])
def test_titles_gaps_units_and_totals_are_not_data(save, label):
    rows = [
        ["Cooperativa, campaña 1993"],
        ["Nombre", "La Inventada"],
        HEADER,
        ["", "", "", "", "", "ha", "kg/ha"],
        TYPED[0],
        ["", " ", ""],
        HEADER,
        TYPED[1],
        ["", label, "", "", "", "1.236,04", ""],
    ]
    sheet = read_sheet(save(rows), COLUMNS)
    assert list(sheet) == [(5, *MEANT[0]), (8, *MEANT[1])]
    assert (sheet.problems, sheet.total_rows, sheet.row_count) == ([], [9], 2)


def test_a_member_is_never_taken_for_a_total():
    rows = [row[1::-1] + row[2:] for row in changed(1, name="Total Agro", nif="")]
    assert places(as_csv(rows)) == [(3, "NIF")]
    assert (4, "NIF") in places(as_csv([HEADER, *TYPED, ["", "", "", "", "", "7,5", ""]]))


def test_headers_in_any_order_and_spelling():
    header = ["N.I.F.", " NOMBRE* ", "fecha_de_firma", "poligono", "Regadío (S/N)"]
    header += ["Superficie", "Rendimiento\nkg / ha", "Notas"]
    data = as_csv([row[::-1] for row in [header, *([*row, "x"] for row in TYPED)]])
    assert values(data) == MEANT
    assert read_sheet(data, COLUMNS).ignored == ["Notas"]


@pytest.mark.parametrize("header", ["Nº parcela", "N.º de parcela", "N° Parcela", "num. parcela"])
def test_the_number_sign(header):
    assert values(as_csv([["Parcela", header], ["a", "b"]]), [Column("n", "Nº parcela")]) == [
        ("b",)
    ]


def test_another_unit_is_not_taken_for_ours():
    data = as_csv([[*HEADER[:5], "Superficie (m2)", HEADER[6]], *TYPED])
    assert [row[5] for row in values(data)] == [Decimal("0.12345"), Decimal("0.000154")]


def test_a_mapping_corrects_the_columns():
    data = as_csv([["Documento", "Socio", *HEADER[2:], "Nombre"], *([*r, "x"] for r in TYPED)])
    assert read_sheet(data, COLUMNS).samples(1)["Socio"] == ["Andrés Núñez"]
    sheet = read_sheet(data, COLUMNS, {"documento": "nif", "Socio": "name"})
    assert sheet.ignored == ["Nombre"]
    assert values(data, mapping=sheet.mapping) == MEANT


def test_a_repeated_column_must_be_chosen():
    data = as_csv([[*HEADER, "NIF"], *([*row, "x"] for row in TYPED)])
    assert places(data) == [(1, "NIF")]
    assert values(data, mapping={"NIF [H]": ""}) == MEANT


@pytest.mark.parametrize(
    ("key", "spellings"),
    [
        ("nif", ["1.234.567-l", "1234567L", '="01234567L"']),
        ("name", [" Andrés\u00a0 Núñez\u200b", unicodedata.normalize("NFD", "Andrés\nNúñez")]),
        ("signed_on", ["3/5/93", "1993-05-03 00:00:00", "34092", "03-may-93", "19930503"]),
        ("polygon", ["12.0", "12,00"]),
        ("irrigated", ["sí", "S", "x", "SI", "VERDADERO", "1.0"]),
        ("area", ["1.234,50", "1,234.50", "1234.5", "1 234,5", "1234,5 ha"]),
        ("kilos", ["1.500", "1500.0", "1.500,00"]),
    ],
)
def test_spellings_of_a_cell(key, spellings):
    for spelling in spellings:
        assert values(as_csv(changed(**{key: spelling}))) == MEANT, spelling


def test_a_stored_moment_is_its_day():
    assert values(as_xlsx(changed(signed_on=datetime(1993, 5, 3, 17)))) == MEANT


@pytest.mark.parametrize(
    ("other", "meant"), [("2,5", "1500"), ("2.5", "1.5"), ("1.000.000", "1500"), ("0.125", "1.5")]
)
def test_a_later_number_settles_an_ambiguous_one(other, meant, monkeypatch):
    monkeypatch.setattr(reader, "_BATCH_ROWS", 1)
    rows = [HEADER, changed(area="1.500")[1], changed(area=other)[1]]
    assert values(as_csv(rows))[0][5] == Decimal(meant)


@pytest.mark.parametrize("others", [[], ["2"], ["2.250"], ["2,5", "2.5"]])
def test_an_unsettled_number_is_refused_by_cell(others):
    rows = [HEADER, *(changed(area=area)[1] for area in ["1.500", *others])]
    problem = problems(as_csv(rows))[0]
    assert (problem.row, problem.field) == (2, "Superficie (ha)")
    assert "1500 o 1,50" in problem.message


def test_a_stored_number_is_never_ambiguous():
    assert values(as_xlsx(changed(area=1.125)))[0][5] == Decimal("1.125")


def test_every_fault_comes_at_once_and_again_on_a_second_reading(monkeypatch):
    monkeypatch.setattr(reader, "_BATCH_ROWS", 2)
    bad = ["1234567A", "x" * 61, "31/02/1993", "#¡REF!", "quizá", "-1", "2,5"]
    sheet = read_sheet(as_csv([HEADER, bad, *TYPED, bad, changed(name="")[1]]), COLUMNS)
    for _reading in range(2):
        assert [row.row for row in sheet] == [3, 4]
        assert [(p.row, p.field) for p in sheet.problems] == [
            *((row, header) for row in (2, 5) for header in HEADER),
            (6, "Nombre"),
        ]
    assert list(sheet.rows(keep_faulty=True))[-1][:3] == (6, "01234567L", None)


def test_choices_come_back_as_declared():
    columns = [Column("crop", "Cultivo", choices=["Maíz"]), Column("zone", "Zona")]
    assert values(b"Cultivo;Zona\nMAIZ;I\n", columns) == [("Maíz", "I")]
    assert "Maíz" in problems(b"Cultivo;Zona\nTrigo;I\n", columns)[0].message


def test_the_table_is_found_among_other_sheets_but_never_chosen_from_two():
    book = workbook([["Notas de la campaña"]])
    for title in ("Socios", "Más socios"):
        page = book.create_sheet(title)
        for row in [HEADER, *TYPED]:
            page.append(row)
    with pytest.raises(reader.Refusal, match="Socios, Más socios"):
        read_sheet(saved(book), COLUMNS)
    page.sheet_state = "hidden"
    assert values(saved(book)) == MEANT


def test_a_member_merged_down_their_parcels_is_on_each():
    book = workbook([HEADER, *TYPED])
    book.active.merge_cells("A2:A3")
    assert [row[0] for row in values(saved(book))] == ["01234567L"] * 2


def test_faults_are_reported_in_a_table_set_in_from_the_margin():
    assert places(as_xlsx([[None] * 4 + row for row in changed(nif="1")])) == [(2, "NIF")]
