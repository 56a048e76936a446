"""A loss of 4,000 kg at 30 ptas is worth 108,000."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from claims.models import Claim
from claims.services.payouts import review
from claims.services.settlement.readiness import holds_on
from common.errors import Refusal
from policies.models import Endorsement
from policies.services.endorsements.approval import approve_rise, refuse_rise
from policies.services.endorsements.corrections import correct_error
from policies.services.remesas.balances import premium_balances
from tests.support import invented
from tests.support.fixtures.settlement import AFTER_COVER

pytestmark = pytest.mark.usefixtures("balanced_books", "refused_in_english")


def amend(claim, by, **figures):
    parcel = invented.parcel(**{name: Decimal(value) for name, value in figures.items()})
    return correct_error(
        application=claim.application, parcels=[parcel], reason="Errata", on=date(1993, 8, 1),
        today=invented.TODAY, by=by,
    )  # fmt: skip


def approvals():
    return list(Endorsement.objects.order_by("pk").values_list("approval", flat=True))


def test_a_doubled_price_waits_for_a_manager_who_did_not_make_it(
    client, hailed, settle, prepare, staff, manager
):
    (claim,) = hailed(4000)
    settle()
    second = invented.user("manager", "second")
    amend(claim, manager, price=60)
    settle()
    assert Claim.objects.get().settled == 108_000 and holds_on(claim, AFTER_COVER) == ["rise"]
    with pytest.raises(Refusal, match="held"):
        prepare()
    for by, why in ((staff, "Only a manager"), (manager, "another manager")):
        with pytest.raises(Refusal, match=why):
            approve_rise(application=claim.application, by=by, alone="Visto")
    client.force_login(second)
    url = reverse("policies:decide_rise", args=[claim.application_id])
    for page in ("/", reverse("policies:rises"), url):
        assert all(amount in client.get(page).text for amount in ("108.000", "216.000"))
    seen = client.get(url).context["form"].initial
    assert client.post(url, seen | {"decision": "approve"}).status_code == 302
    assert client.post(url, seen | {"decision": "refuse", "reason": "No"}).status_code == 200
    settle()
    assert Claim.objects.get().settled == 216_000
    batch = prepare()
    assert (batch.amount, batch.netted) == (211_230, 4770)
    assert [topic.title for topic in review.topics(batch)] == ["Figures raised after signing"]


def test_a_price_doubled_by_staff_is_paid_only_once_approved_and_net_of_its_premium(
    hailed, settle, prepare, pay_out, staff, manager
):
    (claim,) = hailed(4000)
    amend(claim, staff, price=60)
    settle()
    assert Claim.objects.get().settled == 0 and holds_on(claim, AFTER_COVER) == ["rise"]
    with pytest.raises(Refusal, match="Nothing is owed"):
        prepare()
    second = invented.user("manager", "second")
    approve_rise(application=claim.application, by=second)
    settle()
    batch = pay_out()
    assert (batch.amount, batch.netted) == (211_230, 4770)
    claim = Claim.objects.get()
    assert (claim.settled, claim.paid, claim.unpaid) == (216_000, 216_000, 0)
    assert premium_balances([claim.application_id])[claim.application_id].balance == 0


def test_a_refusal_puts_back_every_change_since_the_rise(hailed, settle, staff, manager):
    (claim,) = hailed(4000)
    payable, given = claim.application.payable, {"today": invented.TODAY, "by": manager}
    amend(claim, staff, price=60)
    amend(claim, staff, price=45, area_ha=11)
    with pytest.raises(Refusal, match="reason"):
        refuse_rise(application=claim.application, reason=" ", **given)
    refuse_rise(application=claim.application, reason="Sin prueba", **given)
    settle()
    claim = Claim.objects.get()
    assert (claim.settled, claim.application.payable) == (108_000, payable)
    assert approvals() == ["refused", "refused", ""]


def test_only_a_rise_that_still_stands_waits(hailed, staff, manager):
    claim, under_threshold = hailed(4000, 500)
    for price in (60, 30, 20):
        amend(claim, staff, price=price)
    assert approvals() == ["undone", "", ""] and holds_on(claim, AFTER_COVER) == []
    assert amend(under_threshold, staff, price=60).approval == "waiting"
    amend(claim, staff, price=20, area_ha=5)
    assert amend(claim, manager, price=20, area_ha=5, yield_kg_ha=2000).approval == "waiting"
    with pytest.raises(Refusal, match="Say how you checked"):
        approve_rise(application=claim.application, by=manager)
    approve_rise(application=claim.application, by=manager, alone="Con los albaranes")
    assert approvals()[-1] == "approved"
