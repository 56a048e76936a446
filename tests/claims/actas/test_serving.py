from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone, translation

from claims.models import Acta, Appraisal, Claim, Dispute, ServedActa
from claims.services.actas.reopening import reopen_acta
from claims.services.actas.serving import serve_acta
from claims.services.appraisals.actas import record_answer
from claims.services.appraisals.documents import acta_document, standing_acta
from claims.services.cooperatives import actas, valuation
from claims.services.cooperatives.results import HarvestResult, members_of, record_result
from claims.services.settlement.readiness import holds_on
from claims.services.settlement.settling import settle_claims
from common.errors import Refusal
from common.pdf import render_pdf
from office.models import Deadline, Message
from office.services.deadlines import run_daily
from policies.services.endorsements.corrections import correct_error
from tariffs import rules
from tests.support import cooperatives as coop
from tests.support import invented
from tests.support.pdf import pdf_pages

NOW = {"today": invented.TODAY, "by": None}
SERVED = timezone.make_aware(datetime(1993, 11, 2, 10))
RAN_OUT = date(1993, 11, 4)


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def notice(insure, notify, appraise):
    notice = notify(insure(invented.entry(email="socio@example.org"))[0])
    appraise(notice, 4000, agreed=False)
    return notice


def serve(appraisal=None, at=SERVED, **changes):
    given = {"served_at": at, "means": "burofax", "now": at, "by": None} | changes
    return serve_acta(appraisal=appraisal or Appraisal.objects.get(), **given)


def settle(claim, on=RAN_OUT):
    settle_claims(line=claim.application.line, ids=[claim.pk], on=on, by=None)
    return Claim.objects.get(pk=claim.pk).settled


def disagree(on):
    return record_answer(
        appraisal=Appraisal.objects.get(), agrees=False, signed_on=on, objections="Poco", **NOW
    )


def printed():
    return " ".join(pdf_pages(render_pdf(acta_document(standing_acta(Appraisal.objects.get())))))


def test_an_unsigned_acta_is_served_and_a_run_accepts_it_after_48_hours(notice, clerk):
    for wrong in ({"by": clerk}, {"now": SERVED - timedelta(hours=1)}, {"means": "pigeon"}):
        with pytest.raises(Refusal):
            serve(**wrong)
    serve()
    with pytest.raises(Refusal, match="already served"):
        serve()
    assert "04/11/1993 10:00" in Message.objects.get(key__startswith="acta-served").body
    assert Deadline.objects.open().get(kind="answer_acta").due_on == RAN_OUT
    assert "The term to answer ends" in printed()
    with time_machine.travel(SERVED + timedelta(hours=47, minutes=59), tick=False):
        assert settle(notice.claim) == 0
    with time_machine.travel(SERVED + timedelta(hours=48), tick=False):
        assert holds_on(notice.claim, RAN_OUT) == []
        assert settle(notice.claim) == 108_000
    assert "Accepted by silence" in printed()
    assert Deadline.objects.get(kind="answer_acta").state == "lapsed"


def test_the_daily_job_accepts_once_and_yields_to_a_disagreement_made_in_time(notice):
    serve()
    with pytest.raises(Refusal, match="term to disagree"):
        disagree(date(1993, 11, 5))
    run_daily(today=date(1993, 11, 5)), run_daily(today=date(1993, 11, 6))
    assert Acta.objects.values_list("outcome", "signed_on").get() == ("tacit", RAN_OUT)
    disagree(date(1993, 11, 3))
    assert Dispute.objects.get().opened_on == date(1993, 11, 3)
    assert holds_on(notice.claim, invented.TODAY) == ["disputed"]


@pytest.mark.parametrize("change", ["appraisal", "price", "mistake"])
def test_a_serving_is_void_once_its_figures_change_or_it_is_taken_back(notice, appraise, change):
    serve()
    if change == "appraisal":
        appraise(notice, 3000, agreed=False)
    elif change == "price":
        correct_error(
            application=notice.claim.application, parcels=[invented.parcel(price=Decimal(20))],
            reason="Precio", on=date(1993, 11, 3), **NOW,
        )  # fmt: skip
    else:
        reopen_acta(appraisal=Appraisal.objects.get(), reason="Era otra", **NOW)
    assert settle(notice.claim) == 0
    assert ServedActa.objects.get().state == "void"
    assert not Deadline.objects.open().filter(kind="answer_acta")
    serve(at=SERVED + timedelta(days=5))
    amounts = {"appraisal": 81_000, "price": 72_000, "mistake": 108_000}
    assert settle(notice.claim, date(1993, 11, 9)) == amounts[change]


def test_a_cooperatives_valuation_is_served_on_screen_and_stays_protected(
    definitive_cover, client, staff
):
    claim, day = coop.notify(definitive_cover).claim, date(1999, 11, 15)
    coop.supply_documents(claim)

    def harvest(final_kg, expected_kg=None):
        for member in members_of(claim):
            result = HarvestResult(expected_kg, Decimal(final_kg), True)
            record_result(claim=claim, member=member, result=result, by=None)

    def appraise(wages, **why):
        costs = rules.Costs(wages=Decimal(wages))
        return valuation.appraise_costs(
            claim=claim, appraised_on=day, real_costs=costs, **NOW | why
        )

    harvest(200_000)
    appraise(5_000_000)
    client.force_login(staff)
    page, url = (
        reverse(f"claims:{n}", args=[claim.pk]) for n in ("costs_appraisal", "serve_costs_acta")
    )
    assert url in client.get(page).text
    client.post(url, {"served_on": "15/11/1999", "served_time": "10:00", "means": "hand"})
    run_daily(today=date(1999, 11, 18))
    assert holds_on(claim, day) == []
    assert "17/11/1999 10:00" in client.get(page).text
    assert client.get(claim.costs_actas.get().get_absolute_url()).status_code == 200
    with pytest.raises(Refusal, match="signed"):
        harvest(100_000)
    coop.notify(definitive_cover, date(1999, 8, 1))
    harvest(100_000)
    for change in (lambda: appraise(2_000_000), lambda: harvest(100_000, Decimal(300_000))):
        with pytest.raises(Refusal, match="signed"):
            change()
    appraisal = appraise(5_000_000)
    actas.sign_acta(
        claim=claim, agreement="disputed", signed_on=day, signer="X", reasons="Y", **NOW
    )
    reopen_acta(appraisal=appraisal, reason="Firmó conforme", **NOW)
    serve(appraisal, timezone.make_aware(datetime(1999, 11, 20, 9)))
    assert settle(claim, date(1999, 11, 22)) == 2_200_000
