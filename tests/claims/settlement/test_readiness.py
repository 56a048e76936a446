from datetime import date
from decimal import Decimal

import pytest

from claims.models import Appraisal, Loss, Notice
from claims.services.notices.rejections import reinstate
from claims.services.notices.requests import record_supplied, request_documents
from claims.services.settlement.readiness import holds_on, ready_claims
from policies.models import Application, Parcel
from tariffs import rules
from tests.support import invented
from tests.support.field import cereal_farm, vineyards
from tests.support.fixtures.settlement import AFTER_COVER

SUMMER = date(1993, 8, 20)


def waits_for(claim, on):
    """The two ways of asking must agree."""
    holds = holds_on(claim, on)
    assert (claim in ready_claims(claim.application.line, on)) == (not holds)
    return holds


def test_a_parcel_is_still_covered_on_its_last_covered_day(hailed):
    [claim] = hailed(4000)
    assert waits_for(claim, date(1993, 10, 31)) == ["in_cover"]
    assert waits_for(claim, date(1993, 11, 1)) == []


def test_a_harvest_counts_from_its_own_day(insure, notify, appraise):
    notice = notify(*insure(invented.entry()))
    appraise(notice, 4000, harvested_on=SUMMER)
    assert waits_for(notice.claim, date(1993, 8, 19)) == ["in_cover"]
    assert waits_for(notice.claim, SUMMER) == []


def test_a_parcel_is_wholly_lost_on_the_day_of_its_last_loss(insure, notify, appraise):
    [application] = insure(invented.entry())
    # As floats, these two add up to less than their sum.
    appraise(notify(application), "1000.1", expected_kg=Decimal("3000.3"))
    second = notify(application, occurred_on=SUMMER)
    appraise(second, "2000.1999", expected_kg=Decimal("3000.3"))
    assert waits_for(second.claim, SUMMER) == ["in_cover"]

    Loss.objects.filter(notice=second).update(lost_kg=Decimal("2000.2"))
    assert waits_for(second.claim, date(1993, 8, 19)) == ["in_cover"]
    assert waits_for(second.claim, SUMMER) == []


def test_an_undamaged_parcel_holds_the_claim_until_its_harvest(insure, notify, appraise):
    notice = notify(*insure(invented.entry(0, invented.parcel(), invented.parcel(parcel="3"))))
    appraise(notice, 10_000)
    assert waits_for(notice.claim, SUMMER) == ["in_cover"]
    Parcel.objects.filter(number=2).update(harvested_on=SUMMER)
    assert waits_for(notice.claim, SUMMER) == []


def test_harvested_cereal_is_ready_though_its_fire_cover_runs_on(insure, notify, appraise):
    notice = notify(cereal_farm(insure), occurred_on=date(1986, 6, 1))
    appraise(notice, 5000, harvested_on=date(1986, 7, 1))
    assert waits_for(notice.claim, date(1986, 7, 1)) == []


@pytest.mark.parametrize(
    ("agreement", "holds"),
    [("pending", ["unsigned"]), ("disputed", ["disputed"]), ("agreed", []), ("final", [])],
)
def test_an_appraisal_must_be_agreed_or_final(hailed, agreement, holds):
    [claim] = hailed(4000)
    Appraisal.objects.update(agreement=agreement)
    assert waits_for(claim, AFTER_COVER) == holds


@pytest.mark.parametrize(
    ("state", "holds"), [("open", ["open_notice"]), ("rejected", []), ("incomplete", [])]
)
def test_a_second_notice_holds_the_claim_only_while_open(hailed, notify, state, holds):
    [claim] = hailed(4000)
    second = notify(claim.application, occurred_on=SUMMER)
    Notice.objects.filter(pk=second.pk).update(state=state)
    assert waits_for(claim, AFTER_COVER) == holds


def test_a_notice_without_effect_leaves_nothing_to_settle(insure, notify):
    notice = notify(*insure(invented.entry()))
    Notice.objects.update(state=Notice.State.INCOMPLETE)
    assert waits_for(notice.claim, AFTER_COVER) == ["no_notice"]


def test_an_unpaid_application_waits_for_its_premium(send, notify):
    send(invented.entry())
    assert waits_for(notify(Application.objects.get()).claim, AFTER_COVER) == ["unpaid"]


@pytest.mark.parametrize(
    ("paid_on", "holds"), [(date(1993, 5, 5), ["covered_after_all"]), (date(1993, 7, 9), [])]
)
def test_a_notice_that_came_before_its_payment_is_not_settled_at_nothing(
    send, notify, pay, paid_on, holds
):
    remesa = send(invented.entry())
    notice = notify(Application.objects.get())
    pay(remesa, on=paid_on)
    assert waits_for(notice.claim, AFTER_COVER) == holds
    reinstate(notice=notice, reason="Pagado", by=None)
    assert waits_for(notice.claim, AFTER_COVER) == ["open_notice"]


def test_a_yield_line_needs_every_parcel_unless_every_notice_was_rejected(
    insure, notify, appraise, settle
):
    notice = notify(vineyards(insure), risk="sequia", occurred_on=date(1987, 6, 1))
    appraise(notice, final_kg=300)
    claim, autumn = notice.claim, date(1987, 10, 16)
    assert waits_for(claim, autumn) == ["unappraised"]

    Notice.objects.update(state=Notice.State.REJECTED)
    assert waits_for(claim, autumn) == []
    settle(line=claim.application.line, on=autumn)
    assert list(claim.settlements.values_list("basis", "amount")) == [("rejected", 0)]


def test_overdue_documents_suspend_payment_where_the_terms_say_so(sunflower, change_terms, hailed):
    [usual] = hailed(4000)
    change_terms(sunflower, deadlines={"documents": rules.Deadline(days=45)})
    [bound] = hailed(4000, first=1)
    common = {"today": invented.TODAY, "by": None}
    for claim in (usual, bound):
        request = request_documents(claim=claim, kind="documents", requested_on=SUMMER, **common)
    assert waits_for(usual, AFTER_COVER) == []
    assert waits_for(bound, AFTER_COVER) == ["documents"]

    record_supplied(request=request, supplied_on=AFTER_COVER, **common)
    assert waits_for(bound, AFTER_COVER) == []
