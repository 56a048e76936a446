"""Premium is netted for each application. 10 ha cost 4,770, and 4,000 kg lost are worth 108,000."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from claims.models import Claim
from claims.services.payouts.owed import held_payees
from claims.services.payouts.recoveries import record_recovery
from claims.services.payouts.returns import return_transfer, undo_return
from common.errors import Refusal
from policies.models import Application, Payment, Refund, Remesa
from policies.services.cooperatives.ending import lapses_after
from policies.services.endorsements.corrections import correct_error
from policies.services.endorsements.higher_yields import withdraw_after_refusal
from policies.services.endorsements.requests import refuse_request
from policies.services.payments.deferral import defer_payment
from policies.services.payments.reversals import reverse_payment
from policies.services.payments.sweep import void_unpaid
from policies.services.remesas import billing
from policies.services.remesas.balances import premium_balances
from policies.services.remesas.single_receipt import issue_single_receipt
from tests.support import invented

pytestmark = pytest.mark.usefixtures("payouts_balance", "refused_in_english")
NOW = {"today": invented.TODAY, "by": None}
AUGUST, DECEMBER = date(1993, 8, 1), date(1993, 12, 10)


def resize(application, hectares):
    parcels = [invented.parcel(area_ha=Decimal(hectares))]
    return correct_error(application=application, parcels=parcels, reason="Error", on=AUGUST, **NOW)


def standing():
    """What remesas owe, the refunds that are due, and the money on account."""
    return (
        sum(Remesa.objects.values_list("owed", flat=True)),
        sum(Refund.objects.filter(state="due").values_list("amount", flat=True)),
        sum(Payment.objects.values_list("unapplied", flat=True)),
    )


def balance(application):
    return premium_balances([application.pk])[application.pk].balance


@pytest.fixture
def deferred(sunflower, change_terms, send, notify, appraise):
    """`deferred(4000, 2000)` gives a deferred remesa, and a claim for each member's loss."""
    change_terms(sunflower, allows_deferred_payment=True)

    def make(*losses):
        remesa = send(*map(invented.entry, range(len(losses))))
        defer_payment(remesa=remesa, until=date(1993, 12, 31), by=None)
        notices = [notify(each) for each in remesa.applications.order_by("pk")]
        for notice, lost_kg in zip(notices, losses, strict=True):
            appraise(notice, lost_kg)
        return remesa, *(notice.claim for notice in notices)

    return make


def test_a_mistaken_area_and_its_correction_refund_nothing(insure, prepare):
    (application,) = insure(invented.entry())
    for hectares, owed, refund in (
        (100, 42_930, 0), (10, 0, 0), (5, 0, 2385), (8, 0, 954), (20, 4770, 0), (5, 0, 2385),
        (10, 0, 0),
    ):  # fmt: skip
        resize(application, hectares)
        assert (standing(), balance(application)) == ((owed, refund, 0), owed - refund)
    with pytest.raises(Refusal, match="Nothing is owed"):
        prepare()


def test_one_members_refund_does_not_pay_anothers_rise(insure):
    first, second = insure(invented.entry(0), invented.entry(1))
    resize(first, 20)
    resize(second, 5)
    assert standing() == (4770, 2385, 0)


def test_a_reversal_nets_the_refund_of_what_it_had_paid(insure, pay):
    (application,) = insure(invented.entry())
    payment = pay(resize(application, 20).adjustment.remesa, on=AUGUST)
    resize(application, 5)
    assert standing() == (0, 7155, 0)
    reverse_payment(payment=payment, reason="Error", **NOW)
    assert standing() == (0, 2385, 0)
    again = pay(payment.remesas.get(), amount=4770, on=AUGUST)
    assert standing() == (0, 7155, 0)
    reverse_payment(payment=again, reason="Error", **NOW)
    reverse_payment(payment=Payment.objects.earliest("pk"), reason="Error", **NOW)
    assert (standing(), balance(application)) == ((2385, 0, 0), 2385)


def test_a_refund_stored_beside_its_debt_is_held_until_staff_set_it_off(
    insure, prepare, monkeypatch, client, staff
):
    (application,) = insure(invented.entry())
    with monkeypatch.context() as unnetted:
        unnetted.setattr(billing, "_set_off", lambda *args, **kwargs: None)
        resize(application, 100)
        resize(application, 10)
    assert (standing(), balance(application)) == ((42_930, 42_930, 0), 0)
    with pytest.raises(Refusal, match="is held"):
        prepare()
    (held,) = held_payees()
    assert held.mend_url == reverse("claims:set_off", args=[application.tomador_id])
    client.force_login(staff)
    for _twice in range(2):
        assert client.post(held.mend_url).status_code == 302
        assert standing() == (0, 0, 0)


def test_a_part_payment_of_deferred_premium_is_not_netted_again(deferred, pay, settle, pay_out):
    remesa, _claim = deferred(4000)
    pay(remesa, amount=4670, on=AUGUST)
    settle()
    batch = pay_out()
    assert (batch.netted, batch.amount, standing()) == (100, 107_900, (0, 0, 0))
    assert Application.objects.get().paid_on is not None


def test_a_part_payment_counts_for_every_member_once(deferred, pay, settle, pay_out):
    remesa, *_claims = deferred(4000, 4000, 500)
    pay(remesa, amount=3000, on=AUGUST)
    settle()
    assert pay_out().netted == 2 * 3770
    assert [balance(each) for each in remesa.applications.order_by("pk")] == [0, 0, 3770]
    assert pay(remesa, on=DECEMBER).amount == 3770
    assert standing() == (0, 0, 0)


def test_a_rise_is_taken_from_the_indemnity_once_and_given_back(
    insure, notify, appraise, settle, pay_out
):
    (application,) = insure(invented.entry())
    resize(application, 20)
    appraise(notify(application), 4000, expected_kg=10_000)
    settle()
    batch = pay_out()
    assert (batch.netted, batch.amount, standing()) == (4770, 108_000 - 4770, (0, 0, 0))
    resize(application, 15)
    settle()
    assert standing() == (0, 0, 0)
    batch = pay_out(on=invented.TODAY)
    assert (batch.netted, batch.amount) == (0, 2385)


def test_netted_premium_is_owed_again_when_the_indemnity_falls(deferred, settle, correct, pay_out):
    _remesa, claim = deferred(4000)
    settle()
    pay_out()
    correct(claim, 500)
    settle()
    assert (Claim.objects.get().recoverable, standing()) == (108_000 - 4770, (4770, 0, 0))
    correct(claim, 4000)
    settle()
    batch = pay_out()
    assert (batch.netted, batch.amount, standing()) == (4770, 0, (0, 0, 0))


@pytest.mark.parametrize("amount", [4770, 1000])
def test_netted_premium_that_is_then_paid_goes_back(deferred, pay, settle, pay_out, amount):
    remesa, _claim = deferred(4000)
    settle()
    pay_out()
    pay(remesa, amount=amount, on=DECEMBER)
    assert standing() == (0, 0, 0)
    batch = pay_out(on=invented.TODAY)
    assert (batch.netted, batch.amount) == (0, amount)


def test_a_withdrawn_applications_reversal_leaves_no_debt_and_no_refund(
    capped_vineyard, ask_yield, pay
):
    payment, on = pay(capped_vineyard.remesa, on=date(1987, 2, 3)), date(1987, 3, 2)
    request = ask_yield()
    refuse_request(request=request, reason="Sin justificar", on=on, **NOW)
    withdraw_after_refusal(request=request, on=on, **NOW)
    assert standing() == (0, 7536, 0)
    reverse_payment(payment=payment, reason="Error", **NOW)
    assert (standing(), balance(capped_vineyard)) == ((0, 0, 0), 0)


def test_a_bonus_lost_at_the_single_receipt_is_taken_from_the_indemnity(
    close_on, send, insure, notify, appraise, settle, pay_out
):
    close_on(date(1993, 5, 7))
    send(*map(invented.entry, range(20)))
    (last,) = insure(invented.entry(20))
    receipt = issue_single_receipt(colectivo=last.colectivo, **NOW)
    appraise(notify(last), 4000)
    settle()
    assert pay_out(on=invented.TODAY).netted == 191
    receipt.refresh_from_db()
    assert (receipt.owed, balance(last)) == (0, 0)


def test_an_excess_is_not_refunded_while_the_same_premium_is_short(send, pay, prepare):
    remesa = send(invented.entry())
    pay(remesa, amount=5000, refund_excess=True)
    rise = resize(remesa.applications.get(), 20).adjustment.remesa
    with pytest.raises(Refusal):
        prepare()
    pay(rise, on=AUGUST)
    assert prepare().amount == 230


def test_a_balance_refunded_on_a_mistaken_voiding_is_owed_but_not_late(
    definitive_cover, pay, pay_out
):
    first = definitive_cover.application.remesa
    reverse_payment(payment=first.payments.get(), reason="Error", **NOW)
    void_unpaid(remesa=first, **NOW)
    assert pay_out(on=invented.TODAY).amount == 164_000
    pay(first, on=date(1999, 3, 8), amount=100_000)
    assert standing() == (164_000, 0, 0)
    assert lapses_after(definitive_cover) is None
    pay(definitive_cover.balance, on=invented.TODAY)
    assert lapses_after(definitive_cover) is None


def test_nothing_is_refunded_while_an_earlier_refund_is_to_be_recovered(insure, pay, pay_out):
    (application,), (other,) = insure(invented.entry(0)), insure(invented.entry(1))
    twice = pay(application.remesa, amount=4770, refund_excess=True)
    pay_out(on=invented.TODAY)
    reversal = reverse_payment(payment=twice, reason="Repetido", **NOW)
    resize(application, 5)
    pay(application.remesa, amount=100, refund_excess=True)
    pay(other.remesa, amount=30, refund_excess=True)
    assert [(each.hold, each.amount) for each in held_payees()] == [("recovery", 2485)]
    assert pay_out(on=invented.TODAY).amount == 30
    record_recovery(source=reversal, amount=Decimal(4770), received_on=invented.TODAY, **NOW)
    assert pay_out(on=invented.TODAY).amount == 2485


def test_a_refund_set_off_after_a_mistaken_return_is_owed_when_that_is_undone(insure, pay_out):
    (application,) = insure(invented.entry())
    resize(application, 5)
    transfer = pay_out(on=invented.TODAY).transfers.get()
    return_transfer(transfer=transfer, returned_on=invented.TODAY, reason="Cerrada", **NOW)
    resize(application, 8)
    assert standing() == (0, 954, 0)
    undo_return(transfer=transfer, reason="Era otra", by=None)
    assert (standing(), balance(application)) == ((1431, 0, 0), 1431)
