from datetime import date
from decimal import Decimal

import pytest

from claims.models import Acta, Appraisal, Dispute, Notice
from claims.services import disputes
from claims.services.appraisals import LossFinding
from claims.services.appraisals.actas import record_answer
from claims.services.appraisals.cases import case_of
from claims.services.appraisals.documents import acta_document
from claims.services.overview import timeline
from claims.services.payouts import review
from claims.services.settlement.readiness import ready_claims
from common.errors import Refusal
from common.pdf import render_pdf
from tests.support import invented
from tests.support.fixtures.payouts import give_account
from tests.support.invented import TODAY
from tests.support.pdf import pdf_pages

NOW = {"today": TODAY, "by": None}


def august(day):
    return date(1993, 8, day)


def printed(acta):
    return " ".join(pdf_pages(render_pdf(acta_document(Acta.objects.get(pk=acta.pk)))))


def answer(agrees, **changes):
    given = {"signed_on": august(1), "objections": "Hay más daño <b>al norte", **NOW} | changes
    return record_answer(appraisal=Appraisal.objects.get(), agrees=agrees, **given)


def name(side, day=2, **changes):
    given = {"name": f"Perito Inventado {side}", "named_on": august(day), **NOW} | changes
    return disputes.name_expert(dispute=Dispute.objects.get(), side=side, **given)


def demand(day=3, **changes):
    given = {"demanded_on": august(day), **NOW} | changes
    return disputes.demand_expert(dispute=Dispute.objects.get(), **given)


def report(side, kg, day=5, **changes):
    losses = [LossFinding(Notice.objects.get().pk, Decimal(kg))]
    given = {"reported_on": august(day), "losses": losses, **NOW} | changes
    return disputes.record_report(dispute=Dispute.objects.get(), side=side, **given)


def close(**changes):
    given = {"closed_on": august(20), **NOW} | changes
    return disputes.close_dispute(dispute=Dispute.objects.get(), **given)


@pytest.fixture
def notice(insure, notify, appraise):
    notice = notify(insure(invented.entry())[0])
    appraise(notice, 2000, agreed=False, appraised_on=august(1), class_insured=True)
    return notice


@pytest.fixture
def dispute(notice):
    answer(False)
    return Dispute.objects.get()


def test_a_signed_acta_prints_the_same_after_later_changes(notice, appraise):
    acta = answer(True, signer="Socio Inventado 0")
    assert answer(True) == acta
    signed = printed(acta)
    for words in ("Firmada de conformidad", "54.000 ptas", "Pedrisco", "igual clase Sí"):
        assert words in signed
    notice.claim.application.insured.name = "Otro Nombre"
    notice.claim.application.insured.save()
    assert appraise(notice, 4000, agreed=False, reason="Recuento").agreement == "pending"
    assert printed(acta) == signed
    with pytest.raises(Refusal, match="han cambiado"):
        answer(True, revision=1)
    assert "108.000 ptas" in printed(answer(True, revision=2))


def test_an_acta_that_a_sheet_vouched_for_is_kept_when_it_is_corrected(notice, appraise):
    appraise(notice, 2000)
    appraise(notice, 4000, reason="Recuento")
    assert Acta.objects.get().amount == 54_000


@pytest.mark.parametrize(
    "changes", [{"objections": " "}, {"signed_on": date(1993, 7, 31)}, {"signed_on": date.max}]
)
def test_disagreement_needs_its_reasons_and_a_possible_day(notice, changes):
    with pytest.raises(Refusal) as refused:
        answer(False, **changes)
    assert [problem.field for problem in refused.value.problems] == list(changes)


def test_a_dispute_holds_the_figures_and_the_money_until_it_ends(dispute, notice, appraise):
    line = notice.claim.application.line
    with pytest.raises(Refusal, match="contradictoria"):
        appraise(notice, 2500, reason="Recuento")
    assert appraise(notice, 2000).agreement == "disputed"
    assert not ready_claims(line, TODAY)
    answer(True)
    assert Dispute.objects.get().outcome == "amicable"
    assert ready_claims(line, TODAY)
    with pytest.raises(Refusal, match="ya está firmada"):
        answer(False)


def test_two_experts_who_agree_make_the_appraisal_final(dispute, notice, appraise, adjuster):
    name("insured"), name("pool")
    report("insured", "3000.0")
    with pytest.raises(Refusal, match="vinculantes"):
        close()
    report("pool", 3000)
    with pytest.raises(Refusal, match="discrepan"):
        name("third", 6)
    with pytest.raises(Refusal, match="han resuelto"):
        answer(True)
    assert "llegaron a un acuerdo" in printed(close())
    assert Appraisal.objects.get().agreement == "final"
    assert case_of(notice.claim).indemnity().total == 81_000
    with pytest.raises(Refusal, match="cerrada"):
        report("pool", 1)
    with pytest.raises(Refusal, match="solo la Agrupación"):
        appraise(notice, 2000, reason="Recuento", by=adjuster)


def test_the_majority_decides_and_the_third_is_paid_by_halves(dispute, notice):
    name("insured"), name("pool")
    report("insured", 5000), report("pool", 2000)
    name("third", 6, court="Juzgado Inventado")
    report("third", 4000, 7)
    with pytest.raises(Refusal):
        close()
    disputes.concur(dispute=dispute, side="pool", with_side="third", reported_on=august(8), **NOW)
    text = printed(close(fees={"insured": Decimal(7000), "pool": None, "third": Decimal(9001)}))
    assert case_of(notice.claim).indemnity().total == 108_000
    for words in ("por mayoría", "El asegurado: 7.000", "4.500", "4.501", "<b>al norte"):
        assert words in text
    assert "54.000 ptas" in printed(dispute.acta)


def test_a_side_that_names_no_expert_in_eight_days_accepts_the_other_report(dispute, notice):
    name("insured")
    assert demand().name_by == august(11)
    report("insured", 5000)
    assert disputes.apply_lapsed_demands(today=august(11)) == 0
    with pytest.raises(Refusal, match="11/08/1993"):
        name("pool", 12)
    assert disputes.apply_lapsed_demands(today=august(12)) == 1
    assert disputes.apply_lapsed_demands(today=august(13)) == 0
    dispute.refresh_from_db()
    assert (dispute.outcome, dispute.closed_on) == ("default", august(12))
    assert case_of(notice.claim).indemnity().total == 135_000


def test_a_lapse_waits_for_the_report_and_yields_to_a_timely_naming(dispute):
    name("pool"), demand()
    disputes.apply_lapsed_demands(today=TODAY)
    assert Dispute.objects.values_list("lapsed_on", "closed_on").get() == (august(12), None)
    name("insured", 11)
    report("pool", 2000)
    disputes.apply_lapsed_demands(today=TODAY)
    assert Dispute.objects.values_list("lapsed_on", "closed_on").get() == (None, None)


def test_the_timeline_shows_the_term_until_the_expert_is_named(dispute):
    def due():
        return [task.due_on for task in timeline.tasks(dispute.claim, [], august(4))]

    name("pool"), demand()
    assert due() == [august(11)]
    name("insured", 4)
    assert due() == []
    assert "Perito del asegurado" in timeline.events(dispute.claim, [])[-1].text


def test_steps_out_of_turn_or_impossible_are_refused(dispute):
    for step in (demand, lambda: report("pool", 1), lambda: name("third")):
        with pytest.raises(Refusal):
            step()
    name("pool", 4)
    for step in (demand, lambda: name("pool"), lambda: report("pool", 10_001)):
        with pytest.raises(Refusal):
            step()


def test_a_clerk_records_only_the_insureds_side(dispute, clerk):
    name("insured", by=clerk)
    for step in (
        lambda: name("pool", by=clerk),
        lambda: report("insured", 9000, by=clerk),
        lambda: close(by=clerk),
        lambda: demand(by=clerk, today=august(20)),
    ):
        with pytest.raises(Refusal, match="Agrupación"):
            step()
    assert demand(20, by=clerk, today=august(20)).demanded_of == "pool"


@pytest.mark.parametrize(("kg", "listed"), [(6000, [162_000]), (1500, [])])
def test_the_approver_sees_what_the_experts_raised(dispute, tomador, settle, prepare, kg, listed):
    give_account(tomador, 1)
    for side in ("insured", "pool"):
        name(side)
        report(side, kg)
    close()
    settle()
    raised = [each for each in review.topics(prepare()) if "/expedientes/" in each.points[0].url]
    assert [topic.amount for topic in raised] == listed
