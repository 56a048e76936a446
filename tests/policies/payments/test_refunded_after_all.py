"""A payment in time gives cover although it went back in cash. The premium is 4,770."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from claims.models import Transfer
from claims.services.books import differences
from claims.services.books.remedies import work_out_again
from claims.services.payouts.owed import held_payees
from claims.services.payouts.recoveries import record_recovery, unrecovered_reversals
from claims.services.payouts.returns import return_transfer, undo_return
from policies.models import Payment, Refund
from policies.services.payments import refunded
from policies.services.payments.cover import take_back_refunds
from policies.services.payments.on_account import refund_credit
from policies.services.payments.reversals import reverse_payment
from policies.services.payments.sweep import void_unpaid
from tests.support import invented

pytestmark = pytest.mark.usefixtures("payouts_balance", "refused_in_english")
NOW = {"today": invented.TODAY, "by": None}
COVERED = ("in_force", date(1993, 5, 12))


@pytest.fixture
def remesa(send):
    return send(invented.entry())


def take_back(payment):
    reverse_payment(payment=payment, reason="Repetido", **NOW)


def cover(remesa):
    return remesa.applications.values_list("state", "cover_from").get()


def money():
    """What is to be recovered, to be refunded, and on account."""
    return (
        sum(each.left for each in unrecovered_reversals()),
        sum(Refund.objects.filter(state="due").values_list("amount", flat=True)),
        sum(Payment.objects.values_list("unapplied", flat=True)),
    )


@pytest.mark.parametrize("which", [0, 1])
def test_either_of_two_payments_can_be_reversed_after_the_refund(remesa, pay, pay_out, which):
    payments = [pay(remesa), pay(remesa, amount=4770, refund_excess=True)]
    pay_out(on=invented.TODAY)
    take_back(payments[which])
    assert (cover(remesa), money()) == (COVERED, (4770, 0, 0))
    transfer = Transfer.objects.get()
    return_transfer(transfer=transfer, returned_on=invented.TODAY, reason="Cerrada", **NOW)
    assert (cover(remesa), money()) == (COVERED, (0, 0, 0))
    take_back(Payment.objects.get(reversal=None))
    assert (cover(remesa), money()) == (("sent", None), (0, 0, 0))


@pytest.mark.parametrize(("wrong", "right", "to_recover"), [(477, 4770, 477), (4770, 5000, 4770)])
def test_only_what_the_premium_needs_is_recovered(remesa, pay, pay_out, wrong, right, to_recover):
    mistaken = pay(remesa, amount=wrong)
    pay(remesa, amount=right, refund_excess=True)
    paid_out = pay_out(on=invented.TODAY).amount
    take_back(mistaken)
    assert (cover(remesa), money()) == (COVERED, (to_recover, 0, 0))
    take_back(Payment.objects.get(reversal=None))
    assert money() == (paid_out, 0, 0)


def test_a_part_refunded_on_a_voiding_counts_when_the_other_turns_up(
    sunflower, change_terms, send, pay, pay_out
):
    change_terms(sunflower, subscription_windows=[{"ends_on": date(1993, 5, 27)}])
    remesa = send(invented.entry())
    pay(remesa, amount=770)
    void_unpaid(remesa=remesa, **NOW)
    if (part := Payment.objects.get()).unapplied:
        refund_credit(payment=part, **NOW)
    pay_out(on=invented.TODAY)
    assert cover(remesa) == ("void", None)
    pay(remesa, amount=4000)
    assert (cover(remesa), money()) == (COVERED, (770, 0, 0))


def test_a_part_that_staff_gave_back_before_the_mistake_pays_nothing(remesa, pay, pay_out):
    refund_credit(payment=pay(remesa, amount=770), **NOW)
    pay_out(on=invented.TODAY)
    mistaken = pay(remesa, amount=770)
    pay(remesa, amount=4000)
    take_back(mistaken)
    assert (cover(remesa), money()) == (("sent", None), (0, 0, 4000))


def test_the_page_says_so_beforehand(remesa, pay, pay_out, client, staff):
    first, second = pay(remesa), pay(remesa, amount=4770, refund_excess=True)
    pay_out(on=invented.TODAY)
    client.force_login(staff)
    page = client.post(reverse("policies:reverse_payment", args=[first.pk]), {"reason": "Doble"})
    assert f"El cobro {second} ocupa su lugar" in page.text
    assert money() == (0, 0, 0)


def test_the_books_list_a_policy_that_was_left_without_cover(remesa, pay, pay_out, monkeypatch):
    first, _second = pay(remesa), pay(remesa, amount=4770, refund_excess=True)
    pay_out(on=invented.TODAY)
    with monkeypatch.context() as patch:
        patch.setattr(refunded, "needed_after_all", lambda remesa: [])
        take_back(first)
    assert [each.code for each in differences()] == ["uncovered"]
    work_out_again(application=remesa.applications.get(), **NOW)
    assert (cover(remesa), money()) == (COVERED, (4770, 0, 0))


def test_a_reversed_payment_whose_refund_came_back_gives_no_cover(remesa, pay, pay_out):
    first, second = pay(remesa), pay(remesa, amount=4770, refund_excess=True)
    pay_out(on=invented.TODAY)
    take_back(second)
    reversal = unrecovered_reversals().get()
    record_recovery(source=reversal, amount=Decimal(4770), received_on=invented.TODAY, **NOW)
    transfer = Transfer.objects.get()
    return_transfer(transfer=transfer, returned_on=invented.TODAY, reason="Cerrada", **NOW)
    take_back(first)
    assert (cover(remesa), money()) == (("sent", None), (0, 4770, 0))
    assert [each.hold for each in held_payees()] == ["difference"]


@pytest.mark.parametrize("which", [0, 1])
def test_a_mistaken_return_is_undone_after_a_reversal(remesa, pay, pay_out, which):
    payments = [pay(remesa), pay(remesa, amount=4770, refund_excess=True)]
    transfer = pay_out(on=invented.TODAY).transfers.get()
    return_transfer(transfer=transfer, returned_on=invented.TODAY, reason="Cerrada", **NOW)
    take_back(payments[which])
    for _twice in range(2):
        assert (cover(remesa), money()) == (COVERED, (0, 0, 0))
        undo_return(transfer=transfer, reason="Era otra", by=None)
        assert (cover(remesa), money()) == (COVERED, (4770, 0, 0))
        return_transfer(transfer=transfer, returned_on=invented.TODAY, reason="Cerrada", **NOW)


def test_a_mistaken_return_is_undone_out_of_money_on_account(remesa, pay, pay_out):
    payment = pay(remesa, amount=5000, refund_excess=True)
    transfer = pay_out(on=invented.TODAY).transfers.get()
    return_transfer(transfer=transfer, returned_on=invented.TODAY, reason="Cerrada", **NOW)
    take_back_refunds(payment, ["excess"], on=invented.TODAY, by=None)
    undo_return(transfer=transfer, reason="Era otra", by=None)
    assert (cover(remesa), money()) == (COVERED, (0, 0, 0))
