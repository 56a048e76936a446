"""What a preview shows, cells mended on it, and importing only the sound part."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse
from openpyxl import load_workbook

import policies.tasks.uploads  # noqa: F401 (it registers the jobs' handlers)
from claims.models import Claim
from office.models import AuditEntry
from office.services import jobs
from policies.models import Application, Parcel, Remesa, Upload
from policies.services import uploads
from policies.services.declarations import open_colectivo
from tests.support import invented
from tests.support.sheet_commands import (
    EXAMPLES,
    SUNFLOWER,
    cells,
    command,
    example_rows,
    import_appraisals,
    import_colectivo,
    saved_as_csv,
    table,
)
from tests.support.sheets import as_csv, as_xlsx, saved

pytestmark = pytest.mark.usefixtures("sunflower")
FAULTS = EXAMPLES / "faults"
CLEAN, ACTAS = FAULTS / "clean-colectivo.csv", FAULTS / "clean-actas.csv"
AREA = "Superficie (ha)"


def with_faults(path=CLEAN, **by_row):
    """`r3={"NIF": "x"}` changes the spreadsheet's row 3."""
    return [row | by_row.get(f"r{at}", {}) for at, row in enumerate(example_rows(path), 2)]


def totals(result):
    return {each["key"]: each["amount"] for each in result["understood"]["totals"]}


class Desk:
    """A clerk at an upload's page. Any job runs before the next step."""

    def __init__(self, client, colectivo):
        self.client, self.colectivo = client, colectivo

    def settled(self):
        self.sheet = Upload.objects.latest("pk")
        if self.sheet.is_working:
            jobs.run(self.sheet.job_id)
            self.sheet.refresh_from_db()
        return self.client.get(self.sheet.get_absolute_url()).text

    def upload(self, content):
        url = reverse("policies:upload_colectivo", args=[self.colectivo.pk])
        self.client.post(url, {"file": SimpleUploadedFile("socios.xlsx", content)})
        return self.settled()

    def press(self, name, revision=None, **data):
        args = [self.sheet.pk, revision or self.sheet.revision]
        self.client.post(reverse(f"policies:{name}", args=args), data)
        return self.settled()

    def marked(self):
        response = self.client.get(reverse("policies:upload_errors", args=[self.sheet.pk]))
        return load_workbook(io.BytesIO(b"".join(response)))


@pytest.fixture
def desk(client, clerk, tomador, sunflower):
    client.force_login(clerk)
    return Desk(client, open_colectivo(tomador=tomador, line=sunflower, by=None))


def test_a_dry_run_spells_out_days_places_and_totals(tmp_path):
    [days] = import_colectivo(FAULTS / "us-dates.csv", "--dry-run")["understood"]["dates"]
    assert days["text"] == "del 5 de marzo de 1993 al 5 de abril de 1993"
    path = saved_as_csv(tmp_path, with_faults(r2={"Término municipal": "69", "Cultivo": "GIRASOL"}))
    result = import_colectivo(path, "--dry-run")
    assert totals(result) == {"area_ha": "60.3", "declared_kg": "92117.5"}
    first = result["understood"]["rows"][0]["cells"]
    assert first[2:5] + first[7:10] == ["20,11", "1.800", "33", "Albacete", "Mancha", "La Roda"]
    out, flags = io.StringIO(), ["--line", SUNFLOWER, "--tomador", invented.company_nif(0)]
    call_command("import_colectivo", path, *flags, "--dry-run", stdout=out)
    for text in ("municipal 69: La Roda (Albacete)", "Cultivo: Girasol", "60,3 ha", "92.117,5 kg"):
        assert text in out.getvalue()


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_a_mend_is_read_listed_taken_back_and_recorded(desk, write):
    desk.upload(write(table(with_faults(r3={AREA: "uno"}, r4={"Comarca": "Manhca"}))))
    stale = desk.sheet.revision
    desk.press("mend_upload", cell_3_11="-1", cell_4_5="Manhca", cell_2_11="999")
    assert cells(desk.sheet.problems) == [(3, AREA), (4, "Comarca")]
    desk.press("mend_upload", revision=stale, cell_3_11="7")
    assert [mend["text"] for mend in desk.sheet.mends] == ["-1"]
    desk.press("mend_upload", cell_3_11="1,54")
    cell = desk.marked().worksheets[0]["L3"]
    assert cell.value == 1.54 and "«uno»" in cell.comment.text
    assert "Manhca" in desk.press("mend_upload", cell_4_5="6") and desk.sheet.state == "ready"
    desk.press("take_back_mend", cell="4-5")
    assert cells(desk.sheet.problems) == [(4, "Comarca")]
    assert "3.396.017" in desk.press("mend_upload", cell_4_5="6")
    desk.press("confirm_upload", attested="on")
    desk.press("take_back_mend", cell="4-5")
    assert (desk.sheet.state, Parcel.objects.count()) == ("imported", 4)
    noted = AuditEntry.objects.filter(action__startswith="Mended row").order_by("pk")
    assert [(e.details["was"], e.details["text"]) for e in noted] == [
        ("uno", "1,54"),
        ("Manhca", "6"),
    ]


@pytest.mark.parametrize("at_once_bytes", [100_000, 0])
def test_the_rest_completes_the_sound_members(desk, monkeypatch, at_once_bytes):
    monkeypatch.setattr(uploads, "AT_ONCE_BYTES", at_once_bytes)
    desk.upload(as_csv(table(with_faults(r3={AREA: "uno"}))))
    assert "38,65 ha" in desk.press("upload_sound_part")
    desk.press("upload_sound_part", whole="")
    assert (desk.sheet.state, desk.sheet.left_out) == ("refused", [])
    desk.press("upload_sound_part")
    desk.press("confirm_upload", attested="on")
    assert set(Application.objects.values_list("nif", flat=True)) == {"99000001C", "99000002K"}
    rest = desk.marked()
    assert [cell.value for cell in rest.worksheets[0]["A"]] == ["NIF", "99000000L", "99000000L"]
    rest.worksheets[0]["L3"] = 1.54
    desk.upload(saved(rest))
    desk.press("confirm_upload", attested="on")
    assert Parcel.objects.count() == 4
    assert sum(Application.objects.values_list("capital", flat=True)) == 3_396_017


def test_the_rest_keeps_its_row_of_units(tmp_path):
    rows = [row | {AREA: "15400"} for row in with_faults(r5={"Comarca": "Manhca"})]
    path, rest = tmp_path / "hoja.csv", tmp_path / "resto.xlsx"
    path.write_bytes(as_csv(table([dict.fromkeys(rows[0], "") | {AREA: "m2"}, *rows])))
    path.write_bytes(path.read_bytes().replace(b" (ha)", b""))
    assert totals(import_colectivo(path, "--sound-only", "--rest", rest))["area_ha"] == "4.62"
    book = load_workbook(rest)
    book.worksheets[0]["F3"] = 7
    book.save(rest)
    assert totals(import_colectivo(rest))["area_ha"] == "1.54"


@pytest.mark.parametrize(
    ("fault", "left_out"),
    [
        ({"NIF": "99000000X", "Nombre": "A. López"}, [2, 3]),
        ({"NIF": "12345", "Nombre": "LOPEZ GARCIA, ANDRES"}, [2, 3]),
        ({"NIF": "12345", "Nombre": "Otra Persona"}, [3]),
        ({"NIF": "", "Nombre": ""}, [2, 3, 4]),
    ],
)
def test_a_faulty_nif_holds_back_whoever_it_may_be(tmp_path, fault, left_out):
    path = saved_as_csv(tmp_path, with_faults(r3=fault))
    result = import_colectivo(path, "--sound-only", "--dry-run")
    assert (result["left_out"]["rows"], result["parcels"]) == (left_out, 4 - len(left_out))


def test_an_error_of_the_whole_sheet_imports_nothing(tmp_path):
    clean, path, rest = CLEAN.read_bytes(), tmp_path / "hoja.csv", tmp_path / "resto.xlsx"
    for content, why in [
        (clean.replace(b"Cultivo", b"Notas"), "toda la hoja"),
        (clean[:-20], "toda la hoja"),
        (clean.replace(b";San C", b';"San C'), "toda la hoja"),
        (clean.replace(b"Girasol", b"Jirasol"), "Todas las filas"),
    ]:
        path.write_bytes(content)
        assert why in import_colectivo(path, "--sound-only", "--rest", rest)["errors"][0]["message"]
    assert cells(import_colectivo(CLEAN, "--sound-only", "--rest", path)["errors"]) == [
        (None, "rest")
    ]
    assert not (rest.exists() or Application.objects.exists())


def test_appraisals_are_in_or_out_by_application(tmp_path):
    import_colectivo(CLEAN, "--submit")
    command("record_payment", Remesa.objects.get().reference, "--on", "1993-05-05")
    rows, rest = example_rows(ACTAS), tmp_path / "resto.xlsx"
    rows.append(rows[0] | {"Fecha siniestro": "15/07/1993", "Pérdida (kg)": "100"})
    whole = import_appraisals(saved_as_csv(tmp_path, rows), "--dry-run")
    assert (totals(whole)["expected_kg"], totals(whole)["lost_kg"]) == ("91833", "26907")
    assert "1 (La Roda 1/2)" in whole["understood"]["rows"][0]["cells"]
    rows[3]["NIF"] = "99000000X"
    result = import_appraisals(saved_as_csv(tmp_path, rows), "--sound-only", "--rest", rest)
    assert (result["left_out"]["rows"], totals(result)["lost_kg"]) == ([2, 5], "21133")
    assert Claim.objects.count() == 2
    book = load_workbook(rest)
    book.worksheets[0]["A3"] = "99000000L"
    book.save(rest)
    assert (import_appraisals(rest)["notices"], Claim.objects.count()) == (2, 3)
