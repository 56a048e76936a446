"""A loss of 4,000 kg is worth 108,000, and one of 2,000 kg 54,000."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from claims.models import Claim, Payout, PayoutBatch, Transfer
from claims.services.books import differences
from claims.services.notices.claims import reopen
from claims.services.payouts import controls
from claims.services.payouts.accounts import PayoutHold
from claims.services.payouts.forecast import forecast
from claims.services.payouts.preparing import discard_batch
from claims.services.payouts.recoveries import left_to_recover, record_recovery, undo_recovery
from claims.services.payouts.returns import release_account, return_transfer, undo_return
from claims.services.payouts.standing import Stale
from common.errors import Refusal
from office.models import Deadline
from policies.models import Account, LedgerEntry, Refund
from policies.services.ledger import balance
from policies.services.parties.ibans import request_iban
from policies.services.payments.account_statement import movements
from policies.services.payments.deferral import defer_payment
from policies.services.payments.on_account import refund_credit
from policies.services.payments.reversals import reverse_payment
from tests.support import invented
from tests.support.fixtures.payouts import PAID_ON, account, add_payee, give_account

pytestmark = pytest.mark.usefixtures("payouts_balance", "refused_in_english")
LATER = date(1993, 12, 10)
NOW = {"today": invented.TODAY, "by": None}


def paid(batch):
    ordered = batch.transfers.filter(state="paid").order_by("pk")
    return list(ordered.values_list("paid_to", "amount"))


def booked(name):
    return balance(LedgerEntry.objects.all(), name)


def send_back(transfer, on=date(1993, 11, 25)):
    return_transfer(transfer=transfer, returned_on=on, reason="Cuenta cancelada", **NOW)


def take_back(transfer):
    undo_return(transfer=transfer, reason="Era otra", by=None)


def recover(source, amount, on=LATER, **options):
    return record_recovery(source=source, amount=Decimal(amount), received_on=on, **NOW | options)


@pytest.fixture
def refund(send, pay):
    remesa = send(invented.entry(50))
    payment = pay(remesa, amount=Decimal(remesa.payable + 700))
    return refund_credit(payment=payment, today=date(1993, 6, 1), by=None)


def test_members_are_paid_through_their_tomador_once(hailed, settle, pay_out, prepare):
    first, _second, nothing = hailed(4000, 2000, 500)
    settle()
    batch = pay_out()
    assert paid(batch) == [("tomador", 162_000)]
    assert sorted(batch.items.values_list("amount", flat=True)) == [54_000, 108_000]
    first.refresh_from_db()
    assert (first.paid, first.paid_on) == (108_000, PAID_ON)
    assert first.days_to_pay == (PAID_ON - first.notices.get().notified_on).days
    assert Claim.objects.get(pk=nothing.pk).paid_on is None
    assert booked(Account.INDEMNITIES_DUE) == 0
    with pytest.raises(Refusal, match="Nothing is owed"):
        prepare()


def test_paying_meets_the_term_and_a_return_reopens_it(hailed, settle, pay_out):
    hailed(4000)
    settle()
    term = Deadline.objects.open().filter(kind="pay_indemnity")
    assert term.exists()
    transfer = pay_out().transfers.get()
    assert not term.exists()
    send_back(transfer)
    assert term.exists()


def test_the_lender_is_paid_up_to_the_loan_across_settlements(hailed, settle, correct, pay_out):
    (claim,) = hailed(2000)
    add_payee(claim, "lender", 7, outstanding=60_000)
    add_payee(claim, "beneficiary", 8)
    settle()
    assert paid(pay_out()) == [("lender", 54_000)]
    correct(claim, 4000)
    settle()
    assert Claim.objects.get().paid_on is None
    assert paid(pay_out()) == [("lender", 6_000), ("beneficiary", 48_000)]
    add_payee(claim, "assignee", 9)
    correct(claim, 5000)
    settle()
    assert paid(pay_out()) == [("assignee", 75_000)]
    assert Claim.objects.get().recoverable == 48_000


def test_a_held_lender_keeps_its_part(hailed, settle, pay_out):
    (claim,) = hailed(4000)
    lender = add_payee(claim, "lender", 7, outstanding=60_000, confirmed=False)
    request_iban(holder=lender, iban=account(7), by=None)
    settle()
    batch = pay_out()
    assert (paid(batch), batch.held) == ([("tomador", 48_000)], 60_000)
    assert Claim.objects.get().paid_on is None
    give_account(lender, 7)
    assert paid(pay_out()) == [("lender", 60_000)]


def test_deferred_premium_comes_first(
    sunflower, change_terms, send, notify, appraise, settle, pay_out
):
    change_terms(sunflower, allows_deferred_payment=True)
    remesa = send(invented.entry())
    defer_payment(remesa=remesa, until=date(1993, 12, 31), by=None)
    notice = notify(remesa.applications.get())
    appraise(notice, 4000)
    add_payee(notice.claim, "lender", 7, outstanding=200_000)
    settle()
    batch = pay_out()
    assert batch.netted == remesa.payable > 0
    assert paid(batch) == [("lender", 108_000 - remesa.payable)]
    assert booked(Account.RECEIVABLE) == booked(Account.INDEMNITIES_DUE) == 0
    assert Claim.objects.get().paid_on == PAID_ON


def test_only_another_manager_approves(hailed, settle, prepare, approve, manager, staff):
    hailed(4000)
    settle()
    batch = prepare(by=manager)
    with pytest.raises(Refusal, match="another manager"):
        approve(batch, by=manager)
    with pytest.raises(Refusal, match="Only a manager"):
        approve(batch, by=staff)
    with pytest.raises(IntegrityError, match="approved_by_another"), transaction.atomic():
        PayoutBatch.objects.update(state="approved", approved_by=manager, paid_on=PAID_ON)
    with pytest.raises(Refusal, match="awaits approval"):
        prepare()
    discard_batch(batch=batch, by=staff)
    with pytest.raises(Refusal, match="already been"):
        approve(batch, by=invented.user("manager", "second"))
    assert not Payout.objects.exists()
    assert paid(approve(prepare())) == [("tomador", 108_000)]


@pytest.mark.parametrize("day", [date(1993, 10, 31), date(2026, 6, 2)])
def test_the_payment_day_is_between_the_settlement_and_today(hailed, settle, pay_out, day):
    hailed(4000)
    settle()
    with pytest.raises(Refusal) as refusal:
        pay_out(on=day)
    assert refusal.value.problems[0].field == "paid_on"


def test_what_changed_since_preparing_is_left_out(
    hailed, settle, correct, prepare, approve, pay_out, other_tomador, refund, manager, client,
    monkeypatch,
):  # fmt: skip
    _kept, lowered, reopened, assigned = hailed(4000, 4000, 4000, 4000)
    hailed(2000, tomador=other_tomador, first=10)
    settle()
    batch = prepare()
    correct(lowered, 2000)
    settle()
    reopen(claim=reopened, reason="Revisión", **NOW)
    add_payee(assigned, "assignee", 9)
    give_account(other_tomador, 2)
    reverse_payment(payment=refund.payment, reason="Duplicado", **NOW)
    told = forecast(batch, controls.involvement(batch, manager))
    assert {topic.title.removeprefix("Left out. "): topic.amount for topic in told.reasons} == {
        Stale.SETTLED.label: 108_000,
        PayoutHold.REVIEW.label: 108_000,
        Stale.PAYEE.label: 108_000,
        Stale.ACCOUNT.label: 54_000,
        Stale.REFUND.label: 700,
    }
    client.force_login(manager)
    page, part = (
        reverse(f"claims:{n}", args=[batch.pk]) for n in ("approve_batch", "batch_forecast")
    )
    assert "se pagan 108.000" in client.get(page).text
    monkeypatch.setattr("claims.views.payouts.batches.MOST_CHECKED_AT_ONCE", 1)
    large = client.get(page).text
    assert part in large and "se pagan 108.000" not in large
    assert reopened.get_absolute_url() in client.get(part).text
    approve(batch)
    assert (batch.amount, batch.transfer_count, batch.left_out) == told[:3]
    assert paid(batch) == [("tomador", 108_000)]
    assert (batch.amount, batch.left_out) == (108_000, 3 * 108_000 + 54_000 + 700)
    second = pay_out()
    assert paid(second) == [("tomador", 54_000), ("assignee", 108_000), ("tomador", 54_000)]
    assert second.held == 108_000
    assert second.transfers.get(tomador=other_tomador).iban == account(2)


def test_a_wholly_stale_batch_is_refused(hailed, settle, prepare, approve, tomador):
    hailed(4000)
    settle()
    batch = prepare()
    request_iban(holder=tomador, iban=account(1), by=None)
    with pytest.raises(Refusal, match="Everything in this batch has changed"):
        approve(batch)
    assert not batch.items.filter(left_out=True).exists()


@pytest.mark.parametrize("has_account", [True, False])
def test_a_return_reopens_the_debt_and_blocks_the_account(
    hailed, settle, pay_out, prepare, approve, tomador, has_account
):
    if has_account:
        give_account(tomador, 1)
    hailed(4000, 2000)
    settle()
    transfer = pay_out().transfers.get()
    send_back(transfer)
    assert booked(Account.INDEMNITIES_DUE) == -162_000
    assert set(Claim.objects.values_list("paid", "paid_on", "days_to_pay")) == {(0, None, None)}
    with pytest.raises(Refusal, match="already recorded"):
        send_back(transfer)
    with pytest.raises(Refusal, match="is held"):
        prepare()
    release_account(transfer=transfer, note="El banco la ha reabierto", by=None)
    batch = prepare()
    with pytest.raises(Refusal, match="not owed until 25/11/1993"):
        approve(batch)
    assert paid(approve(batch, LATER)) == [("tomador", 162_000)]
    assert set(Claim.objects.values_list("paid_on", flat=True)) == {LATER}


def test_an_overpayment_is_never_taken_from_another_member(hailed, settle, correct, pay_out):
    overpaid, other = hailed(4000, 2000)
    settle()
    pay_out()
    correct(overpaid, 2000)
    correct(other, 3000)
    settle()
    assert booked(Account.RECOVERABLE) == 54_000
    assert paid(pay_out()) == [("tomador", 27_000)]
    with pytest.raises(Refusal, match="no more than"):
        recover(overpaid, 54_001)
    recovery = recover(overpaid, 20_000, seen=54_000)
    with pytest.raises(Refusal, match="Someone changed"):
        recover(overpaid, 20_000, seen=54_000)
    assert booked(Account.RECOVERABLE) == 34_000
    undo_recovery(recovery=recovery, **NOW)
    with pytest.raises(Refusal, match="cannot be undone"):
        undo_recovery(recovery=recovery, **NOW)
    recover(overpaid, 4_000)
    correct(overpaid, 5000)
    settle()
    assert booked(Account.RECOVERABLE) == 0
    assert paid(pay_out(on=LATER)) == [("tomador", 135_000 - 104_000)]


def test_a_lower_settlement_is_netted_against_what_is_unpaid(hailed, settle, correct, pay_out):
    (claim,) = hailed(4000)
    settle()
    correct(claim, 2000)
    settle()
    assert booked(Account.RECOVERABLE) == 0
    assert paid(pay_out()) == [("tomador", 54_000)]


def test_a_return_cancels_the_overpayment_that_it_carried(hailed, settle, correct, pay_out):
    (claim,) = hailed(4000)
    settle()
    transfer = pay_out().transfers.get()
    correct(claim, 2000)
    settle()
    send_back(transfer)
    assert (booked(Account.RECOVERABLE), booked(Account.INDEMNITIES_DUE)) == (0, -54_000)


def test_a_refund_travels_the_same_way(refund, pay_out, tomador):
    assert movements(tomador)[-1].balance == -700
    batch = pay_out()
    assert paid(batch) == [("refund", 700)]
    assert (Refund.objects.get().state, movements(tomador)[-1].balance) == ("paid", 0)
    send_back(batch.transfers.get())
    assert (Refund.objects.get().state, movements(tomador)[-1].balance) == ("due", -700)
    give_account(tomador, 1)
    assert paid(pay_out(on=LATER)) == [("refund", 700)]


@pytest.mark.parametrize("repaid", [0, 200])
def test_a_refund_of_a_reversed_payment_is_recovered(refund, pay, pay_out, tomador, repaid):
    transfer = pay_out().transfers.get()
    reversal = reverse_payment(payment=refund.payment, reason="Error", today=PAID_ON, by=None)
    premium = booked(Account.RECEIVABLE)
    if repaid:
        recover(reversal, repaid)
    assert movements(tomador)[-1].balance == premium + 700 - repaid
    send_back(transfer, LATER)
    assert left_to_recover(reversal) == booked(Account.RECOVERABLE) == 0
    assert booked(Account.REFUNDS_DUE) == -repaid
    assert movements(tomador)[-1].balance == premium - repaid
    if repaid:
        give_account(tomador, 1)
        with pytest.raises(Refusal, match="held"):
            pay_out(on=LATER)  # Nothing goes back while the premium itself is unpaid.
        pay(refund.payment.remesas.get())
        assert paid(pay_out(on=LATER)) == [("refund", repaid)]


def test_an_undone_return_leaves_the_claim_as_it_was_paid(hailed, settle, pay_out):
    hailed(4000)
    settle()
    transfer = pay_out().transfers.get()
    figures = Claim.objects.values("paid", "paid_on", "days_to_pay")
    before = (figures.get(), booked(Account.BANK))
    for _twice in range(2):
        send_back(transfer)
        take_back(transfer)
        assert (figures.get(), booked(Account.BANK)) == before
    assert (transfer.state, transfer.blocks_account) == ("paid", False)
    with pytest.raises(Refusal, match="no return to undo"):
        take_back(transfer)
    Transfer.objects.update(state="returned")
    assert [each.code for each in differences()] == ["documents"]
    Transfer.objects.update(state="paid")


def test_a_return_is_either_undone_or_paid_again(hailed, settle, pay_out, prepare, approve, refund):
    hailed(4000)
    settle()
    transfers = list(pay_out().transfers.all())

    def owe_again():
        for transfer in transfers:
            send_back(transfer)
        release_account(transfer=transfers[0], note="Reabierta", by=None)

    owe_again()
    waiting = prepare()
    for transfer in transfers:
        take_back(transfer)
    with pytest.raises(Refusal, match="Everything in this batch has changed"):
        approve(waiting, on=LATER)
    discard_batch(batch=waiting, by=waiting.prepared_by)
    owe_again()
    again = pay_out(on=LATER)
    assert paid(again) == [("tomador", 108_000), ("refund", 700)]
    for transfer in transfers:
        later = again.transfers.get(paid_to=transfer.paid_to)
        with pytest.raises(Refusal, match=f"paid again, by {later}"):
            take_back(transfer)


def test_undoing_a_return_reopens_the_sum_that_it_recovered(refund, pay_out):
    transfer = pay_out().transfers.get()
    reversal = reverse_payment(payment=refund.payment, reason="Error", today=PAID_ON, by=None)
    send_back(transfer, LATER)
    take_back(transfer)
    assert left_to_recover(reversal) == booked(Account.RECOVERABLE) == 700
    assert Refund.objects.get().state == "paid"


def test_undoing_the_return_of_a_refund_cancelled_since_leaves_it_to_recover(refund, pay_out):
    transfer = pay_out().transfers.get()
    send_back(transfer)
    reverse_payment(payment=refund.payment, reason="Error", today=LATER, by=None)
    take_back(transfer)
    assert (booked(Account.RECOVERABLE), booked(Account.REFUNDS_DUE)) == (700, 0)


def test_the_comparison_catches_tampering(hailed, settle, pay_out, refund):
    hailed(4000)
    settle()
    pay_out()
    for rows, field, wrong, found in (
        (Claim.objects.all(), "paid", 100_000, 2),
        (Claim.objects.all(), "recoverable", 5, 4),
        (Refund.objects.all(), "state", "due", 1),
        (Transfer.objects.filter(paid_to="tomador"), "amount", 1, 1),
    ):
        with transaction.atomic():
            rows.update(**{field: wrong})
            assert len(differences()) == found
            transaction.set_rollback(True)
