import io
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from tariffs import rules
from tariffs.services.loading import load_line
from tests.support import invented
from tests.support.sheet_commands import cells, import_colectivo

LANZAROTE = {"province": 35, "comarca": 3, "municipality": "Yaiza", "zone": "La Geria"}
# For each crop line: a modality, and what its parcels need.
LINES = {
    "girasol-1993": ("B", {"irrigated": True, "no_cadastre": True, "polygon": "007"}),
    "cereales-invierno-1986": ("", {"crop": "cebada", "municipality": ""}),
    "vinedo-helada-1981": ("", {"crop": "uva-tinta", "price": None}),
    "integral-uva-lanzarote-1987": ("", {"crop": "uva", **LANZAROTE}),
    "uva-mesa-1986": (
        "C",
        {"crop": "uva", "zone": "I", "protections": ("antihelada", "embolsado")},
    ),
    "uva-vinificacion-1993": ("", {"crop": "uva", "protections": ("mallas",)}),
}


def completed(line, change_terms):
    """Invented figures stand in for what the gazette leaves to staff."""
    terms = line.current.terms
    if not rules.missing(line.current.book):
        return line
    rates = [rules.Rate(risk=risk.code, rate=Decimal(2)) for risk in terms.risks]
    ends = [{"last_day": date(line.plan_year, 10, 31)}]
    return change_terms(line, rates, capital_pct=100, threshold_pct=10, cover_ends=ends)


def exported(client, colectivo, format):
    response = client.get(reverse(f"policies:colectivo_{format}", args=[colectivo.pk]))
    return b"".join(response.streaming_content)


@pytest.mark.parametrize("code", LINES)
def test_an_export_imports_again_unchanged(code, client, clerk, enrol, change_terms, tmp_path):
    line = completed(load_line(code), change_terms)
    modality, facts = LINES[code]
    parcels = [invented.parcel(**facts, area_ha=Decimal(area)) for area in ("1.125", "1500")]
    signed_on = date(line.plan_year, 3, 2)
    contact = {"name": "=SUMA(A1:A9)", "phone": "+34 600 000 000", "address": "Mayor; 1"}
    colectivo = enrol(
        invented.entry(0, *parcels, modality=modality, signed_on=signed_on, **contact),
        invented.entry(1, parcels[0], modality=modality, signed_on=None)._replace(tenure="tenant"),
        line=line,
    ).colectivo
    client.force_login(clerk)
    for format in ("xlsx", "csv"):
        path = tmp_path / f"export.{format}"
        path.write_bytes(exported(client, colectivo, format))
        result = import_colectivo(path, line=code)
        assert (result.get("errors"), result["same"], result["ignored_columns"]) == (None, 2, [])
    name = load_workbook(tmp_path / "export.xlsx").active["B2"]
    assert (name.value, name.data_type) == ("=SUMA(A1:A9)", "s")


def test_only_a_draft_already_unsigned_may_have_no_date(client, clerk, enrol, tmp_path):
    colectivo = enrol(invented.entry(0, signed_on=None), invented.entry(1)).colectivo
    client.force_login(clerk)
    book = load_workbook(io.BytesIO(exported(client, colectivo, "xlsx")))
    book.active["C2"], book.active["C3"] = date(1993, 5, 4), None
    book.save(path := tmp_path / "signed.xlsx")
    assert cells(import_colectivo(path)["errors"]) == [(3, "Fecha firma")]
    book.active["C3"] = invented.SIGNED_ON
    book.save(path)
    assert import_colectivo(path, "--submit")["sent"] == 2


def test_the_template_lists_the_lines_own_choices(client, clerk, sunflower):
    client.force_login(clerk)
    response = client.get(reverse("policies:sheet_template", args=["colectivo", sunflower.code]))
    book = load_workbook(io.BytesIO(b"".join(response.streaming_content)))
    headers = [cell.value for cell in book.worksheets[0][1]]
    lists = dict(zip(headers, book["_lists"].values, strict=False))
    assert "Protecciones" not in headers
    assert [value for value in lists["Modalidad"] if value] == ["A", "B"]
    assert "Albacete" in lists["Provincia"]
