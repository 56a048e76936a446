import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from claims.models import Acta, Appraisal, Claim, Loss, Notice
from claims.services.appraisals.cases import case_of
from office.models import AuditEntry, Deadline
from office.services import deadlines
from tariffs.services.loading import load_line
from tests.support import invented
from tests.support.field import cereal_farm, vineyards
from tests.support.sheet_commands import (
    ACTAS,
    COLECTIVO,
    EXPECTED,
    SUNFLOWER,
    cells,
    command,
    import_appraisals,
    import_colectivo,
    saved_as_csv,
)

# Half of the invented member's 10,000 kg at 30 ptas: 135,000 ptas after the franchise.
HAIL = {
    "NIF": invented.nif(0), "Modalidad": "A", "Nº parcela": "1", "Riesgo": "Pedrisco",
    "Fecha siniestro": "10/07/1993", "Fecha aviso": "12/07/1993", "Pérdida (kg)": "5000",
    "Producción esperada (kg)": "10000", "Superficie afectada (ha)": "10,0",
    "Fecha recolección": "20/09/1993", "Conforme": "Sí",
}  # fmt: skip
LATER = HAIL | {"Fecha siniestro": "1/8/93", "Fecha aviso": "2/8/93", "Pérdida (kg)": "1000"}


@pytest.fixture
def member(insure):
    return insure(invented.entry(0))[0]


@pytest.fixture
def load(tmp_path):
    """A dry run goes first, and must only read and foretell. No deadline may be left stale."""

    def run(*rows, **options):
        path = saved_as_csv(tmp_path, rows)
        with CaptureQueriesContext(connection) as captured:
            preview = import_appraisals(path, "--dry-run", **options)
        for query in captured:
            assert query["sql"].startswith("SELECT")
            assert not re.search("nextval|FOR (NO KEY )?UPDATE", query["sql"])
        result = import_appraisals(path, **options)
        assert preview | {"dry_run": False} == result | {"dry_run": False}
        claims = Claim.objects.values_list("pk", flat=True)
        assert deadlines.refresh(Claim, claims, history=False) == 0
        return result

    return run


def indemnity():
    return case_of(Claim.objects.get()).indemnity().total


def test_the_example_campaign_pays_every_member_once(sunflower, balanced_books):
    remesa = import_colectivo(COLECTIVO, "--submit")["remesa"]
    assert command("record_payment", remesa, "--on", EXPECTED["paid_on"])["outstanding"] == "0"
    preview = import_appraisals(ACTAS, "--dry-run")
    assert not Claim.objects.exists()
    result = import_appraisals(ACTAS)
    assert (result["applications"], result["parcels"]) == (22, 38)
    assert preview == result | {"dry_run": True}
    assert command("settle", SUNFLOWER)["indemnity"] == "3501932"
    figures = ("name", "capital", "premium", "payable", "indemnity")
    reported = command("report", SUNFLOWER)["applications"]
    assert {each["nif"]: [each[name] for name in figures] for each in reported} == {
        nif: [each[name] for name in figures] for nif, each in EXPECTED["members"].items()
    }
    entries = AuditEntry.objects.count()
    assert import_appraisals(ACTAS)["same"] == 22
    assert import_colectivo(COLECTIVO, "--submit")["remesa"] == remesa
    assert AuditEntry.objects.count() == entries
    again = command("settle", SUNFLOWER)
    assert (again["applications"], again["indemnity"]) == (0, "0")


def test_every_error_comes_at_once_and_nothing_is_saved(member, enrol, load):
    enrol(invented.entry(1))
    result = load(
        HAIL | {"Pérdida (kg)": "10001"},
        HAIL | {"NIF": invented.nif(1)},
        HAIL | {"NIF": invented.nif(2)},
        HAIL | {"Modalidad": "B"},
        HAIL | {"Nº parcela": "2"},
        LATER | {"Riesgo": "Pedrizco"},
        LATER | {"Fecha aviso": "31/07/1993", "Producción esperada (kg)": "9000"},
        LATER | {"Pérdida (kg)": "5,674", "Conforme": "No"},
    )
    assert cells(result["errors"]) == [
        (2, "Pérdida (kg)"), (3, "NIF"), (4, "NIF"), (5, "Modalidad"), (6, "Nº parcela"),
        (7, "Riesgo"), (8, "Fecha aviso"), (8, "Producción esperada (kg)"), (9, "Pérdida (kg)"),
        (9, "Conforme"),
    ]  # fmt: skip
    assert not Claim.objects.exists()


def test_an_error_in_a_later_chunk_undoes_those_stored(insure, load, monkeypatch):
    monkeypatch.setattr("claims.services.appraisal_sheet.importing._NIFS_AT_ONCE", 1)
    rows = [HAIL | {"NIF": each.nif} for each in insure(*map(invented.entry, range(3)))]
    assert cells(load(*rows[:2], rows[2] | {"Nº parcela": "2"})["errors"]) == [(4, "Nº parcela")]
    assert not Claim.objects.exists()
    assert load(*rows)["new"] == 3
    owners = Loss.objects.values_list("notice__claim__application", "notice__parcel__application")
    assert len({one for one, other in owners if one == other}) == 3


def test_the_same_loss_twice_is_refused(member, load):
    assert cells(load(HAIL, HAIL)["errors"]) == [(3, "Pérdida (kg)")]


def test_a_loss_out_of_cover_is_rejected_and_does_not_count(member, load):
    load_line("vinedo-helada-1981")
    early = LATER | {"Fecha siniestro": "11/05/1993", "Fecha aviso": "12/05/1993"}
    result = load(HAIL, early, LATER | {"Riesgo": "helada."})
    assert cells(result["warnings"]) == [(2, "NIF"), (3, "Fecha siniestro"), (4, "Riesgo")]
    grounds = Notice.objects.order_by("pk").values_list("state", "rejection_ground")
    assert list(grounds) == [
        ("appraised", ""), ("rejected", "loss_before_cover"), ("rejected", "loss_risk_uncovered"),
    ]  # fmt: skip
    assert indemnity() == 135_000


def test_a_notice_given_on_screen_is_appraised_and_keeps_its_day(member, notify, load):
    notice = notify(member, notified_on=date(1993, 7, 11))
    Notice.objects.update(state=Notice.State.INCOMPLETE)
    assert cells(load(HAIL)["warnings"]) == [(2, "Fecha aviso")]
    stored = Notice.objects.get()
    assert (stored, stored.state, stored.notified_on.day) == (notice, "appraised", 11)


def test_figures_can_be_corrected_until_settled_and_a_new_loss_pays_the_difference(member, load):
    load(HAIL | {"Pérdida (kg)": "4000"})
    assert load(HAIL)["changed"] == 1
    assert command("settle", SUNFLOWER)["indemnity"] == "135000"
    assert cells(load(HAIL | {"Pérdida (kg)": "6000"})["errors"]) == [(2, None)]
    load(HAIL, LATER)
    assert Claim.objects.get().reopened_on
    kept = [[loss["lost_kg"] for loss in acta.content["losses"]] for acta in Acta.objects.all()]
    assert kept == [["4000.0000"], ["5000.0000"]]
    assert command("settle", SUNFLOWER)["indemnity"] == "27000"


def test_an_appraisal_that_is_not_agreed_waits(member, load):
    load(HAIL | {"Conforme": "No"})
    assert command("settle", SUNFLOWER)["applications"] == 0
    load(HAIL)
    assert command("settle", SUNFLOWER)["indemnity"] == "135000"


def test_the_optional_findings_reach_the_indemnity(member, load):
    extra = {"Reducción por cultivo deficiente": "10", "Gastos de reposición": "500"}
    load(HAIL | extra | {"Fecha estado fenológico": "20/05/1993"})
    assert (indemnity(), Appraisal.objects.get().stage_on) == (122_000, date(1993, 5, 20))


def test_each_cereal_part_has_its_own_area_and_test(insure, load):
    farm = cereal_farm(insure)
    hail = HAIL | {
        "NIF": farm.nif, "Modalidad": "", "Fecha siniestro": "1/6/86", "Fecha aviso": "2/6/86",
        "Producción esperada (kg)": "20000", "Fecha recolección": "", "Pérdida (kg)": "500",
    }  # fmt: skip
    north = hail | {"Parte": "Norte", "Superficie afectada (ha)": "2"}
    south = hail | {"Parte": "Sur", "Superficie afectada (ha)": "5"}
    clash = south | {"Parte": "norte", "Fecha siniestro": "2/6/86"}
    assert cells(load(north, clash, line=farm.line.code)["errors"]) == [
        (3, "Superficie afectada (ha)")
    ]
    load(north, south, line=farm.line.code)
    assert (Notice.objects.count(), Loss.objects.count(), indemnity()) == (1, 2, 11_250)
    assert load(north, south, line=farm.line.code)["same"] == 1


def test_a_fire_leaves_the_court_papers_owed(insure, load):
    farm = cereal_farm(insure)
    fire = HAIL | {
        "NIF": farm.nif, "Modalidad": "", "Riesgo": "Incendio", "Fecha siniestro": "1/6/86",
        "Fecha aviso": "2/6/86", "Fecha recolección": "",
    }  # fmt: skip
    load(fire, line=farm.line.code)
    owed = Deadline.objects.open().about(Claim).values_list("kind", flat=True)
    assert set(owed) == {"fire_statement", "fire_statement_copy", "pay_indemnity"}


def test_a_farm_is_appraised_by_yield(insure, load):
    farm = vineyards(insure)
    code = farm.line.code
    first = {"NIF": farm.nif, "Nº parcela": "1", "Producción final (kg)": "400", "Conforme": "s"}
    second = first | {"Nº parcela": "2", "Pérdida excluida (kg)": "100"}
    assert cells(load(first, second, line=code)["errors"]) == [(2, "Riesgo")]
    first |= {"Riesgo": "Sequía", "Fecha siniestro": "1/6/87", "Fecha aviso": "3/6/87"}
    (slip,) = load(first | {"Riesgo": "Seqía"}, second, line=code)["errors"]
    assert (slip["field"], slip["message"][-9:]) == ("Riesgo", "«Sequía»?")
    load(first, second, line=code)
    assert command("settle", code)["indemnity"] == "35000"
    assert load(first, second, line=code)["same"] == 1


def test_by_yield_a_notice_out_of_cover_pays_nothing(insure, load):
    farm = vineyards(insure)
    early = {
        "NIF": farm.nif, "Riesgo": "Viento", "Fecha siniestro": "3/2/87", "Fecha aviso": "4/2/87",
        "Producción final (kg)": "0", "Conforme": "sí",
    }  # fmt: skip
    load(early | {"Nº parcela": "1"}, early | {"Nº parcela": "2"}, line=farm.line.code)
    assert set(Notice.objects.values_list("state", flat=True)) == {"rejected"}
    assert command("settle", farm.line.code)["indemnity"] == "0"
