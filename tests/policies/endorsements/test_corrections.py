from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from policies.models import Endorsement, Payment, Refund, Remesa
from policies.services.declarations.corrections import preview
from policies.services.endorsements.corrections import correct_error
from policies.services.endorsements.substitutions import NewCrop, substitute_crop
from policies.services.payments.reversals import reverse_payment
from policies.services.payments.sweep import void_unpaid
from policies.services.remesas.sending import can_withdraw
from tests.support import invented
from tests.support.settled import amounts

pytestmark = pytest.mark.usefixtures("balanced_books")
COMMON = {"reason": "Comprobado", "today": invented.TODAY, "by": None}


def amend(application, *parcels, **changes):
    given = COMMON | {"on": date(1993, 8, 1)} | changes
    return correct_error(application=application, parcels=parcels, **given)


def substitute(application, **changes):
    crop = NewCrop(date(1993, 6, 12), "A", {1: Decimal(800)})
    given = COMMON | {"numbers": [1], "on": date(1993, 6, 10), "new_crop": crop} | changes
    return substitute_crop(application=application, **given)


def test_a_rise_is_priced_on_its_own_version_and_keeps_the_earlier_one(
    insure, sunflower, change_terms
):
    (old,) = insure(invented.entry())
    change_terms(sunflower, surcharges=[{"name": "Inventado", "pct": 50}])
    endorsement = amend(old, invented.parcel(area_ha=Decimal(20)))
    new = type(old).objects.get()
    assert (new.payable, new.surcharges, new.state) == (2 * old.payable, 0, "in_force")
    assert new.revision == old.revision + 1
    assert endorsement.adjustment.remesa.owed == endorsement.difference == old.payable
    assert endorsement.before["steps"] == old.receipt_steps
    assert Decimal(endorsement.before["parcels"][0]["area_ha"]) == 10


def test_a_drop_is_refunded_in_full_and_a_rehearsal_keeps_nothing(insure):
    (application,) = insure(invented.entry())
    half = invented.parcel(area_ha=Decimal(5))
    assert preview(lambda: amend(application, half)).result.difference == -application.payable // 2
    assert not Endorsement.objects.exists()
    assert not Refund.objects.exists()
    amend(application, half)
    assert Refund.objects.get().amount == application.payable // 2


@pytest.mark.parametrize(
    ("parcels", "changes", "why"),
    [
        ([{}], {}, "ninguna diferencia"),
        ([{}, {}], {}, "ni quita"),
        ([{"price": Decimal(31)}], {"revision": 1}, "Alguien"),
        ([{"price": Decimal(31)}], {"on": date(1993, 5, 2)}, "03/05/1993"),
        ([{"price": Decimal("31.00001")}], {}, "decimales"),
    ],
)
def test_a_correction_is_refused(insure, parcels, changes, why):
    (application,) = insure(invented.entry())
    with pytest.raises(Refusal, match=f"(?i){why}"):
        amend(application, *(invented.parcel(**each) for each in parcels), **changes)


def test_a_settled_claim_is_settled_again_for_the_difference(hailed, settle):
    (claim,) = hailed(4000)
    settle()
    endorsement = amend(claim.application, invented.parcel(price=Decimal(20)))
    assert (endorsement.before["indemnity"], endorsement.after["indemnity"]) == (108_000, 72_000)
    settle()
    assert amounts([claim]) == [[108_000, -36_000]]


def test_a_parcel_cannot_shrink_below_its_appraised_area(insure, notify, appraise):
    (application,) = insure(invented.entry())
    appraise(notify(application), 4000, affected_ha=8)
    with pytest.raises(Refusal, match="dejaría de cuadrar"):
        amend(application, invented.parcel(area_ha=Decimal(5)))
    assert application.parcels.get().area_ha == 10


@pytest.mark.parametrize("area", [20, 5])
def test_voiding_after_a_reversal_undoes_the_endorsement_too(close_on, insure, area):
    close_on(date(1993, 5, 31))
    (application,) = insure(invented.entry())
    amend(application, invented.parcel(area_ha=Decimal(area)))
    reverse_payment(payment=Payment.objects.get(), **COMMON)
    void_unpaid(remesa=application.remesa, today=invented.TODAY, by=None)
    assert sum(Refund.objects.values_list("amount", flat=True)) == 0
    assert [each.owed for each in Remesa.objects.order_by("pk")] == [0, 0]


@pytest.fixture
def destroyed(close_on, insure, notify):
    close_on(date(1993, 5, 31))
    (application,) = insure(invented.entry(0, invented.parcel(), invented.parcel(parcel="3")))
    return notify(application, occurred_on=date(1993, 6, 5))


def test_a_substitute_is_paid_after_the_close_and_the_old_loss_too(
    destroyed, pay, appraise, settle
):
    old = destroyed.claim.application
    new = substitute(old).successor
    assert (new.capital, new.late_signing_agreed, new.state) == (240_000, True, "sent")
    assert not can_withdraw(new.remesa)
    assert void_unpaid(remesa=new.remesa, today=date(1993, 6, 20), by=None) == 0
    pay(new.remesa, on=date(1993, 6, 21))
    new.refresh_from_db()
    assert (new.state, new.cover_from) == ("in_force", date(1993, 6, 28))
    appraise(destroyed, 0, replanting=20_000)
    settle()
    assert amounts([destroyed.claim]) == [[20_000]]


def test_a_later_correction_does_not_revive_a_substituted_parcel(destroyed):
    old = destroyed.claim.application
    substitute(old, new_crop=None)
    amend(old, invented.parcel(price=Decimal(31)), invented.parcel(parcel="3"))
    assert [it.cover_until for it in old.parcels.all()] == [date(1993, 6, 10), date(1993, 10, 31)]
    with pytest.raises(Refusal, match="aún no sustituidas"):
        substitute(old)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"numbers": [2]}, "ningún siniestro"),
        ({"on": date(1993, 6, 4)}, "sin garantía"),
        ({"new_crop": NewCrop(date(1993, 11, 2), "A", {})}, "terminado"),
    ],
)
def test_a_substitution_is_refused(destroyed, changes, why):
    with pytest.raises(Refusal, match=why):
        substitute(destroyed.claim.application, **changes)
    assert type(destroyed.claim.application).objects.count() == 1
