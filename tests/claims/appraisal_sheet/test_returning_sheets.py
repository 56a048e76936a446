from datetime import date
from decimal import Decimal

import pytest

from claims.models import Appraisal, Claim, Dispute, Loss, Notice
from claims.services import disputes
from claims.services.actas.reopening import reopen_acta, withdraw_appraisal
from claims.services.appraisals import LossFinding
from claims.services.appraisals.actas import record_answer
from claims.services.notices.claims import reopen
from claims.services.notices.corrections import correct_notice, withdraw_notice
from claims.services.notices.harvests import record_harvest
from policies.models import Application, Parcel
from policies.services.endorsements.substitutions import NewCrop, substitute_crop
from tests.support import invented
from tests.support.field import cereal_farm, vineyards
from tests.support.sheet_commands import (
    SUNFLOWER,
    cells,
    command,
    import_appraisals,
    saved_as_csv,
)

NOW = {"today": invented.TODAY, "by": None}
KILOS, DAY, NAMED, HARVEST = "Pérdida (kg)", "Fecha siniestro", "Nº siniestro", "Fecha recolección"
# 108,000 ptas.
HAIL = {
    "NIF": invented.nif(0), "Nº parcela": "1", "Riesgo": "Pedrisco", DAY: "10/07/1993",
    "Fecha aviso": "12/07/1993", KILOS: "4000", "Producción esperada (kg)": "10000",
    HARVEST: "20/09/1993", "Conforme": "Sí",
}  # fmt: skip
STORM = HAIL | {DAY: "1/8/93", "Fecha aviso": "2/8/93", KILOS: "1000"}


@pytest.fixture
def member(insure):
    return insure(invented.entry(0, address="Calle Inventada 1"))[0]


@pytest.fixture
def load(tmp_path):
    """The dry run must foretell the import, and a second import must change nothing."""

    def run(*rows, **options):
        path = saved_as_csv(tmp_path, rows)
        preview = import_appraisals(path, "--dry-run", **options)
        result = import_appraisals(path, **options)
        assert preview | {"dry_run": False} == result | {"dry_run": False}
        if "errors" not in result:
            again = import_appraisals(path, **options)
            assert (again["changed"], again["field_changes"]) == (0, [])
        return result

    return run


def settled(line=SUNFLOWER):
    command("settle", line)
    claim = Claim.objects.get()
    assert claim.is_settled
    return claim.settled


def listed(changes):
    return [(each["field"], each["old"], each["new"]) for each in changes]


def moved(result):
    return [(each["before"], each["after"]) for each in result["indemnities"]]


def forget_sheets():
    """As the first release stored them."""
    Appraisal.objects.update(as_imported=None, sheets_said=None)


def sign(agrees=True):
    day = date(1993, 9, 21)
    record_answer(
        appraisal=Appraisal.objects.get(), agrees=agrees, signed_on=day, objections="Más", **NOW
    )


def test_a_mended_day_is_no_second_loss(member, load, balanced_books):
    load(HAIL)
    assert Appraisal.objects.values_list("as_imported", "sheets_said").get() == (True, None)
    assert settled() == 108_000
    mended, name = HAIL | {DAY: "11/07/1993"}, Notice.objects.get().reference
    (error,) = load(mended)["errors"]
    assert (error["field"], name in error["message"]) == (NAMED, True)
    result = load(mended | {NAMED: name})
    assert listed(result["field_changes"]) == [(DAY, "1993-07-10", "1993-07-11")]
    assert moved(result) == [("108000", "108000")]
    assert listed(load(HAIL)["kept"]) == [(DAY, "1993-07-11", "1993-07-10")]
    assert (settled(), Notice.objects.get().occurred_on.day) == (108_000, 11)
    assert moved(load(mended | {NAMED: name, DAY: "8/5/93"})) == [("108000", "0")]


def test_each_resemblance_asks_and_nuevo_answers(member, load):
    load(HAIL)
    name = Notice.objects.get().reference
    for alike in (
        [STORM | {KILOS: "4000"}],
        [STORM | {DAY: "1/7/93", "Fecha aviso": "12/7/93"}],
        [STORM | {DAY: "12/7/93"}],
        [STORM | {NAMED: "S-999999"}],
        [STORM | {NAMED: "otro"}],
    ):
        assert cells(load(*alike)["errors"]) == [(2, NAMED)]
    assert cells(load(HAIL, STORM | {NAMED: name})["errors"]) == [(3, NAMED)]
    assert moved(load(STORM | {DAY: "12/7/93", NAMED: "Nuevo"})) == [("108000", "135000")]


def test_the_experts_verdict_stands(member, load):
    first = HAIL | {KILOS: "2000", "Conforme": "No"}
    load(first)
    sign(agrees=False)
    assert "contradictoria" in load(HAIL)["kept"][0]["reason"]
    given = {"dispute": Dispute.objects.get(), **NOW}
    day, losses = date(1993, 9, 22), [LossFinding(Notice.objects.get().pk, Decimal(6000))]
    for side in ("insured", "pool"):
        disputes.name_expert(side=side, name=f"Perito Inventado {side}", named_on=day, **given)
    for side in ("insured", "pool"):
        disputes.record_report(side=side, reported_on=day, losses=losses, **given)
    disputes.close_dispute(closed_on=day, **given)
    assert listed(load(first)["kept"]) == [(KILOS, "6000", "2000")]
    forget_sheets()
    for row in (first, HAIL | {NAMED: Notice.objects.get().reference}):
        assert cells(load(row)["warnings"]) == [(2, KILOS)]
    assert (Appraisal.objects.get().agreement, settled()) == ("final", 162_000)


@pytest.mark.parametrize("door", ["screen", "sheet", "release"])
def test_a_signed_revision_stands_beside_a_second_storm(member, load, appraise, door):
    load(HAIL)
    if door == "sheet":
        assert moved(load(HAIL | {KILOS: "6000"})) == [("108000", "162000")]
    else:
        appraise(Notice.objects.get(), 6000, agreed=False, reason="Recuento")
        if door == "release":
            forget_sheets()
        load(HAIL)
        assert Appraisal.objects.get().agreement == "pending"
        sign()
    assert settled() == 162_000
    result = load(HAIL, STORM)
    assert listed(result["kept"]) == [(KILOS, "6000", "4000")]
    assert (moved(result), settled()) == ([("162000", "189000")], 189_000)


def test_a_sheet_that_returns_after_payment_neither_pays_twice_nor_takes_back(
    member, load, appraise, settle, pay_out, payouts_balance
):
    def money():
        settle()
        return Claim.objects.values_list("settled", "paid", "recoverable").get()

    load(HAIL)
    settle()
    pay_out()
    mended = HAIL | {DAY: "11/07/1993"}
    assert cells(load(mended)["errors"]) == [(2, NAMED)]
    mended[NAMED] = Notice.objects.get().reference
    load(mended)
    assert money() == (108_000, 108_000, 0)
    del mended[NAMED]

    reopen(claim=Claim.objects.get(), reason="Recuento", **NOW)
    appraise(Notice.objects.get(), 6000, reason="Recuento")
    settle()
    pay_out()
    load(mended, STORM)
    assert money() == (189_000, 162_000, 0)


def test_only_the_cells_that_the_author_changed_are_applied(member, load, appraise):
    unsigned = HAIL | {"Conforme": "No"}
    load(unsigned)
    appraise(Notice.objects.get(), 5000, agreed=False)
    ids = [Parcel.objects.get().pk]
    record_harvest(parcel_ids=ids, harvested_on=date(1993, 9, 25), **NOW)
    result = load(unsigned | {"Deducciones": "1000"})
    assert listed(result["field_changes"]) == [("Deducciones", "0", "1000")]
    assert [each["field"] for each in result["kept"]] == [HARVEST, KILOS]
    (warning,) = load(HAIL | {KILOS: "4500", HARVEST: ""})["warnings"]
    assert "«4.500»" in warning["message"] and "«5.000»" in warning["message"]
    assert Appraisal.objects.get().agreement == "pending"
    load(HAIL | {KILOS: "5000", HARVEST: ""})
    assert settled() == 134_100


@pytest.mark.parametrize("from_release", [False, True])
def test_a_reopened_or_withdrawn_appraisal_stays_so(member, load, from_release):
    load(HAIL)
    reopen_acta(appraisal=Appraisal.objects.get(), reason="No firmó", **NOW)
    if from_release:
        forget_sheets()
    assert load(HAIL)["same"] == 1
    withdraw_appraisal(appraisal=Appraisal.objects.get(), reason="Otra parcela", **NOW)
    assert cells(load(HAIL)["warnings"]) == [(2, "Nº parcela")]
    assert not Loss.objects.exists()
    load(HAIL | {NAMED: Notice.objects.get().reference})
    assert settled() == 108_000


def test_naming_the_notice_goes_back_to_an_earlier_figure(member, load):
    load(HAIL)
    load(HAIL | {KILOS: "400"})
    assert NAMED in load(HAIL)["warnings"][0]["message"]
    load(HAIL | {NAMED: Notice.objects.get().reference})
    assert settled() == 108_000


def test_what_was_done_to_a_notice_or_a_harvest_on_screen_stands(member, load):
    load(HAIL)
    record_harvest(parcel_ids=[Parcel.objects.get().pk], harvested_on=date(1993, 9, 25), **NOW)
    assert listed(load(HAIL)["kept"]) == [(HARVEST, "1993-09-25", "1993-09-20")]
    forget_sheets()
    assert listed(load(HAIL)["kept"]) == [(HARVEST, "1993-09-25", "1993-09-20")]
    row, why = HAIL | {HARVEST: ""}, {"reason": "Error", **NOW}
    correct_notice(notice=Notice.objects.get(), occurred_on=date(1993, 7, 5), **why)
    assert listed(load(row)["kept"]) == [(DAY, "1993-07-05", "1993-07-10")]
    withdraw_notice(notice=Notice.objects.get(), **why)
    for day in ("5/7/93", "10/7/93"):
        assert cells(load(row | {DAY: day})["warnings"]) == [(2, DAY)]
    assert Notice.objects.get().state == "withdrawn"


def test_a_mended_harvest_admits_the_hail_that_it_barred(member, load):
    right = HAIL | {KILOS: "5000"}
    load(right | {HARVEST: "20/06/1993"})
    assert settled() == 0
    assert moved(load(right)) == [("0", "135000")]
    assert (settled(), Notice.objects.get().state) == (135_000, "appraised")


def test_on_a_farm_too_the_notice_follows_the_harvest(insure, load):
    farm = vineyards(insure)
    first = {
        "NIF": farm.nif, "Nº parcela": "1", "Producción final (kg)": "400", "Conforme": "s",
        HARVEST: "20/8/87",
    }  # fmt: skip
    second, line = first | {"Nº parcela": "2"}, farm.line.code
    first |= {"Riesgo": "Sequía", DAY: "1/6/87", "Fecha aviso": "3/6/87"}
    load(first | {HARVEST: "20/5/87"}, second, line=line)
    assert moved(load(first, second, line=line)) == [("0", "40000")]
    assert settled(line) == 40_000


def test_a_part_that_the_author_drops_is_listed_first(insure, load):
    farm = cereal_farm(insure)
    north = HAIL | {
        "NIF": farm.nif, DAY: "1/6/86", "Fecha aviso": "2/6/86", HARVEST: "", KILOS: "500",
        "Producción esperada (kg)": "20000", "Parte": "Norte", "Superficie afectada (ha)": "2",
    }  # fmt: skip
    load(north, north | {"Parte": "Sur"}, line=farm.line.code)
    assert listed(load(north | {KILOS: "600"}, line=farm.line.code)["field_changes"]) == [
        (f"{KILOS} · Sur", "500", None),
        (f"{KILOS} · Norte", "500", "600"),
    ]
    assert Loss.objects.get().lost_kg == 600


def test_the_policy_tells_a_substitute_crop_from_the_first(member, load, pay, notify):
    day = date(1993, 6, 1)
    notify(member, occurred_on=date(1993, 5, 25))
    crop = NewCrop(day, "A", {})
    substitute_crop(application=member, numbers=[1], on=day, reason="Granizo", new_crop=crop, **NOW)
    substitute = Application.objects.get(is_substitute=True)
    pay(substitute.remesa, on=day)
    (error,) = load(HAIL)["errors"]
    assert (error["field"], substitute.reference in error["message"]) == ("Póliza", True)
    named = {header: value for header, value in HAIL.items() if header != "NIF"}
    assert cells(load(named)["errors"]) == [(1, "NIF")]
    named["Póliza"] = substitute.reference
    wrong = (named | {"Póliza": "P-999999"}, named | {"NIF": invented.nif(5)})
    assert cells(load(*wrong)["errors"]) == [(2, "Póliza"), (3, "Póliza")]
    load(named)
    assert Appraisal.objects.get().parcel.application == substitute
    assert command("settle", SUNFLOWER)["indemnity"] == "108000"
