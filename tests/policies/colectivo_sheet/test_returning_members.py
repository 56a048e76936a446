import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from policies.models import Application, Colectivo, Insured, Parcel
from policies.services.declarations import save_draft
from policies.services.parties.details import update_party
from tests.support import invented
from tests.support.sheet_commands import SUNFLOWER, cells, import_colectivo, saved_as_csv

AREA = "Superficie (ha)"
ROW = {
    "NIF": invented.nif(0), "Nombre": "Socio Inventado 0", "Fecha firma": "03/05/1993",
    "Modalidad": "A", "Provincia": "2", "Comarca": "1", "Término municipal": "La Roda",
    "Polígono": "1", "Parcela": "2", "Cultivo": "Girasol", AREA: "10",
    "Rendimiento (kg/ha)": "1000", "Precio": "30", "Teléfono": "600000000",
}  # fmt: skip


@pytest.fixture
def load(tmp_path, tomador, sunflower):
    def run(*rows):
        path = saved_as_csv(tmp_path, rows)
        preview, result = import_colectivo(path, "--dry-run"), import_colectivo(path)
        assert preview | {"dry_run": False} == result | {"dry_run": False}
        return result

    return run


@pytest.fixture
def type_in(tomador, sunflower):
    def save(*parcels):
        draft = Application.objects.first()
        entry = invented.entry(0, *parcels)._replace(draft_id=draft and draft.pk)
        save_draft(line=sunflower, tomador=tomador, entry=entry, today=invented.TODAY, by=None)

    return save


def listed(changes):
    return [(each["field"], each["old"], each["new"]) for each in changes]


def test_the_preview_shows_what_a_typed_draft_loses(type_in, load, client, clerk, tmp_path):
    type_in()
    row = ROW | {"Nombre": "Socio", "Parcela": "7"}
    path = saved_as_csv(tmp_path, [row])
    client.force_login(clerk)
    url = reverse("policies:upload_colectivo", args=[Colectivo.objects.get().pk])
    sheet = SimpleUploadedFile("socios.csv", path.read_bytes())
    page = client.post(url, {"file": sheet}, follow=True).text
    assert page.index("La Roda 1/2") < page.index("Socio Inventado 0") < page.index("La Roda 1/7")
    out, options = io.StringIO(), {"line": SUNFLOWER, "tomador": invented.company_nif(0)}
    call_command("import_colectivo", str(path), dry_run=True, stdout=out, **options)
    assert "Nombre: de Socio Inventado 0 a Socio." in out.getvalue()
    result = load(row)
    kinds = [each["kind"] for each in result["field_changes"]]
    assert kinds == ["removed", "changed", "added", "added"]
    assert cells(result["warnings"]) == [(2, "Parcela"), (2, "Nombre")]


def test_edits_on_screen_outlast_the_sheet(type_in, load):
    load(ROW)
    for model in (Application, Insured):
        assert model.objects.values_list("as_imported", "sheets_said").get() == (True, None)
    type_in(invented.parcel(area_ha=Decimal(12)), invented.parcel(parcel="9"))
    update_party(party=Insured.objects.get(), by=None, name="Otro Nombre", phone="611111111")
    result = load(ROW)
    assert (result["same"], result["kept_count"], result["warnings"]) == (1, 4, [])
    result = load(ROW | {"Precio": "31", AREA: "11"}, ROW | {"Parcela": "3"})
    assert listed(result["field_changes"])[0] == ("Precio", "30", "31")
    assert cells(result["warnings"]) == [(2, AREA)]
    assert list(Parcel.objects.values_list("parcel", "area_ha", "price")) == [
        ("2", 12, 31), ("9", 10, 30), ("3", 10, 30),
    ]  # fmt: skip
    assert Insured.objects.values_list("name", "phone").get() == ("Otro Nombre", "611111111")


def test_a_parcel_removed_on_screen_does_not_come_back(type_in, load):
    rows = (ROW, ROW | {"Parcela": "3"})
    load(*rows)
    type_in()
    assert (load(*rows)["same"], Parcel.objects.count()) == (1, 1)


def test_an_older_sheet_warns_of_what_it_undoes(load):
    load(ROW)
    assert load(ROW | {AREA: "11"}, ROW | {"Parcela": "3"})["warnings"] == []
    assert cells(load(ROW)["warnings"]) == [(2, "Parcela"), (2, AREA)]
    assert Parcel.objects.get().area_ha == 10
