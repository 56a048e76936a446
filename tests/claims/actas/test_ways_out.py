from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import translation

from claims.models import Appraisal, Dispute, Expert, SettlementRun
from claims.services import disputes
from claims.services.actas.reopening import reopen_acta, withdraw_appraisal
from claims.services.appraisals import LossFinding, record_appraisal
from claims.services.appraisals.actas import record_answer
from claims.services.appraisals.cases import case_of
from claims.services.disputes import mending
from claims.services.notices.requests import await_again, withdraw_request
from claims.services.settlement import runs
from claims.services.settlement.readiness import holds_on
from common.errors import Refusal
from office.services.audit import history
from tests.support import cooperatives as coop
from tests.support import field, invented
from tests.support.html_forms import form_data
from tests.support.invented import TODAY
from tests.support.sheet_commands import import_appraisals, saved_as_csv

NOW = {"today": TODAY, "by": None}
DAY = date(1993, 8, 1)


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def notice(insure, notify, appraise):
    notice = notify(insure(invented.entry())[0])
    appraise(notice, 2000, agreed=False)
    return notice


def answer(agrees):
    return record_answer(
        appraisal=Appraisal.objects.get(), agrees=agrees, signed_on=DAY, objections="Poco", **NOW
    )


@pytest.fixture
def dispute(notice):
    answer(False)
    dispute = Dispute.objects.get()
    for side in ("insured", "pool"):
        disputes.name_expert(dispute=dispute, side=side, name=f"Perito {side}", named_on=DAY, **NOW)
    return dispute


def report(dispute, side, kg):
    losses = [LossFinding(dispute.claim.notices.get().pk, Decimal(kg))]
    disputes.record_report(dispute=dispute, side=side, reported_on=DAY, losses=losses, **NOW)


def total(notice):
    return case_of(notice.claim).indemnity().total


def test_an_expert_who_never_reports_is_replaced_and_stays_on_record(
    dispute, notice, client, staff
):
    report(dispute, "pool", 4000)
    silent = Expert.objects.get(side="insured")
    client.force_login(staff)
    url = reverse("claims:replace_expert", args=[dispute.pk, silent.pk])
    assert url in client.get(dispute.get_absolute_url()).text
    for _twice in range(2):
        client.post(url, {"reason": "No contesta", "name": "Otro perito", "named_on": "1/8/1993"})
    assert Expert.objects.count() == 3
    assert "No contesta" in client.get(dispute.get_absolute_url()).text
    report(dispute, "insured", 4000)
    disputes.close_dispute(dispute=dispute, closed_on=DAY, **NOW)
    assert total(notice) == 108_000


def test_a_mistaken_report_expert_or_demand_binds_nobody_once_withdrawn(dispute, notice, adjuster):
    report(dispute, "pool", 4000), report(dispute, "insured", 4000)
    expert, why = Expert.objects.get(side="insured"), {"reason": "Error", **NOW}
    for wrong in ({"by": adjuster}, {"reason": " "}):
        with pytest.raises(Refusal):
            mending.withdraw_report(expert=expert, **why | wrong)
    mending.withdraw_report(expert=expert, **why)
    mending.replace_expert(expert=expert, **why)
    disputes.demand_expert(dispute=dispute, demanded_on=DAY, **NOW)
    mending.withdraw_demand(dispute=dispute, **why)
    assert disputes.apply_lapsed_demands(today=TODAY) == 0
    disputes.demand_expert(dispute=dispute, demanded_on=DAY, **NOW)
    assert disputes.apply_lapsed_demands(today=TODAY) == 1
    assert total(notice) == 108_000


def test_a_mistaken_answer_is_taken_back_and_every_acta_stays(dispute, notice):
    why = {"appraisal": dispute.appraisal, "reason": "Era otro socio", **NOW}
    reopen_acta(**why)
    assert Dispute.objects.get().outcome == "annulled"
    with pytest.raises(Refusal, match="no answer"):
        reopen_acta(**why)
    answer(True), reopen_acta(**why)
    assert holds_on(notice.claim, TODAY) == ["unsigned"]
    assert [each.outcome for each in dispute.appraisal.actas.all()] == ["disputed", "agreed"]


def test_the_experts_figures_outlast_a_second_storm(
    dispute, notice, notify, appraise, adjuster, staff
):
    report(dispute, "pool", 5000), report(dispute, "insured", 5000)
    disputes.close_dispute(dispute=dispute, closed_on=DAY, **NOW)
    second = notify(notice.claim.application, occurred_on=date(1993, 8, 2))
    for agreed in (False, False, True):
        for why in ("", "Recuento"):
            with pytest.raises(Refusal, match="only the Agrupación"):
                appraise(second, 1000, expected_kg=20_000, by=adjuster, reason=why)
        with pytest.raises(Refusal, match="reason"):
            appraise(second, 1000, expected_kg=20_000, by=staff)
        appraise(second, 1000, agreed=agreed, by=adjuster)
        with pytest.raises(Refusal, match="only the Agrupación"):
            appraise(notice, 2000, by=adjuster, reason="Recuento")
        assert total(notice) == 162_000
    appraise(second, 1000, expected_kg=20_000, by=staff, reason="Recuento")
    assert total(notice) == 81_000
    (change,) = history(notice.claim).filter(action__startswith="Revised").first().changes
    assert (change.old, change.new) == ("10,000", "20,000")


def test_a_revision_on_screen_is_kept_once_its_effect_is_confirmed(notice, client, staff):
    answer(True)
    client.force_login(staff)
    url = reverse("claims:appraise", args=[notice.claim_id, 1])
    data = form_data(client.get(url)) | {
        f"lost_{notice.pk}_0": "4000",
        "reason": "Recuento",
        "appraised_on": "1/8/1993",
        "unit": "kg",
    }
    shown = client.post(url, data)
    assert (shown.context["form"].errors, total(notice)) == ({}, 54_000)
    client.post(url, data | {"confirm": shown.context["seal"]})
    assert total(notice) == 108_000


def test_an_appraisal_of_the_wrong_parcel_is_withdrawn(insure, notify, appraise, adjuster, client):
    (application,) = insure(invented.entry(0, invented.parcel(), invented.parcel(parcel="3")))
    first, second = notify(application, 1), notify(application, 2)
    wrong = appraise(first, 4000, forfeited="obstruction", forfeits_application=True)
    with pytest.raises(Refusal, match="Only the Agrupación"):
        withdraw_appraisal(appraisal=wrong, reason="Era la 2", today=TODAY, by=adjuster)
    withdraw_appraisal(appraisal=wrong, reason="Era la 2", **NOW)
    appraise(second, 4000)
    assert (total(first), wrong.actas.count()) == (108_000, 1)
    assert holds_on(first.claim, TODAY) == ["open_notice"]
    appraise(first, 2000)
    assert (total(first), holds_on(first.claim, TODAY)) == (162_000, [])


def test_a_farm_waits_for_a_withdrawn_parcel_and_a_later_loss_only_lowers_it(
    insure, notify, appraise
):
    farm = field.vineyards(insure)
    notice = notify(farm, 1, "otra-causa", date(1987, 5, 1))
    appraise(notice, final_kg=200)
    other = {"claim": notice.claim, "parcel": farm.parcels.get(number=2), "agreed": True, **NOW}
    withdraw_appraisal(appraisal=record_appraisal(**other, final_kg=Decimal(0)), reason="X", **NOW)
    assert case_of(notice.claim).indemnity_so_far() is None
    record_appraisal(**other, final_kg=Decimal(800))
    assert total(notice) == 30_000
    later = notify(farm, 1, "otra-causa", date(1987, 6, 1))
    with pytest.raises(Refusal, match="reason"):
        appraise(later, final_kg=300)
    assert appraise(later, final_kg=100).final_kg == 100


def test_documents_that_never_come_are_waived(definitive_cover, adjuster):
    claim = coop.notify(definitive_cover).claim
    with pytest.raises(Refusal, match="Only the Agrupación"):
        withdraw_request(request=claim.requests.first(), reason="X", today=TODAY, by=adjuster)
    for request in claim.requests.all():
        withdraw_request(request=request, reason="No existen", **NOW)
    assert holds_on(claim, TODAY) == ["open_notice"]
    await_again(request=request, reason="Este sí", by=None)
    assert {"documents", "notice_documents"} < set(holds_on(claim, TODAY))


def test_a_stopped_run_is_abandoned_for_good(notice):
    line = notice.claim.application.line
    run = runs.plan_run(line=line, on=TODAY, origin=runs.Origin.SCREEN, **NOW)
    runs.stop_run(run=run, by=None), runs.abandon_run(run=run, by=None)
    assert not SettlementRun.objects.filter(finished_at=None)
    with pytest.raises(Refusal):
        runs.resume_run(run=run, by=None)


@pytest.mark.parametrize("undo", [reopen_acta, withdraw_appraisal])
def test_the_same_sheet_again_does_not_bring_back_what_was_taken_back(insure, tmp_path, undo):
    insure(invented.entry())
    row = {
        "NIF": invented.nif(0), "Modalidad": "A", "Nº parcela": "1", "Riesgo": "Pedrisco",
        "Fecha siniestro": "10/07/1993", "Fecha aviso": "12/07/1993", "Pérdida (kg)": "4000",
        "Producción esperada (kg)": "10000", "Conforme": "Sí",
    }  # fmt: skip
    sheet = saved_as_csv(tmp_path, [row])
    import_appraisals(sheet)
    undo(appraisal=Appraisal.objects.get(), reason="Error", **NOW)
    left = Appraisal.objects.values().get()
    import_appraisals(sheet)
    assert Appraisal.objects.values().get() == left
