"""What is decided about a credit: it pays remesas, confirms a payment, or is set aside."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.formats import format_units
from office.models import User
from office.services import audit
from policies.models import BankLine, BankLink, Payment, Remesa
from policies.services.bank.accounts import Accounts
from policies.services.bank.certainty import due, hand_payments
from policies.services.bank.debits import may_undo
from policies.services.locks import lock_tomador
from policies.services.payments.payment_days import by_account, late_payments
from policies.services.payments.recording import record_payment, record_transfer
from policies.services.sums import total

State, Reason = BankLine.State, BankLine.Reason
_MATCHED = gettext_noop("Bank movement of %(movement)s matched to payment %(payment)s")


def unspent(line: BankLine) -> int:
    """The part of a credit that no payment accounts for, and that the bank has not taken back."""
    standing = Payment.objects.filter(bank_link__line=line).exclude(state=Payment.State.REVERSED)
    taken = sum(debit.units or 0 for debit in line.undone_by.all())
    return (line.units or 0) + taken - total(standing)


@transaction.atomic
def match_line(
    *,
    line: BankLine,
    remesas: Sequence[Remesa],
    ordered_on: date | None = None,
    letter_on: date | None = None,
    accept_late: bool = False,
    refund_excess: bool = False,
    today: date,
    by: User | None,
) -> list[Payment]:
    """Pay the remesas with the credit. With an order date, the statement's is the execution."""
    _require_premium(line)
    return pay_with(
        line, remesas, ordered_on=ordered_on, letter_on=letter_on, accept_late=accept_late,
        refund_excess=refund_excess, today=today, by=by,
    )  # fmt: skip


def pay_with(
    line: BankLine,
    remesas: Sequence[Remesa],
    *,
    ordered_on: date | None = None,
    letter_on: date | None = None,
    accept_late: bool = False,
    refund_excess: bool = False,
    today: date,
    by: User | None,
) -> list[Payment]:
    """`match_line`, for a caller that has judged the account and holds a transaction."""
    if not remesas:
        raise Refusal(_("Choose at least one remesa."), "remesas")
    _lock_queued(line, remesas)
    if line.units is None or any(remesa.currency != line.currency_code for remesa in remesas):
        raise Refusal(_("Only a credit in the line's currency can pay a remesa."), "remesas")
    if ordered_on and ordered_on > line.booked_on:
        raise Refusal(_("The order cannot come after the statement's date."), "ordered_on")
    if letter_on and not ordered_on:
        raise Refusal(_("Give also the day stamped on the order."), "ordered_on")
    dates: dict[str, Any] = {
        "paid_on": ordered_on or line.booked_on,
        "executed_on": line.booked_on if ordered_on or line.is_transfer else None,
        "letter_on": letter_on,
    }
    if not accept_late:
        _refuse_late(remesas, unspent(line), dates | {"today": today})
    payments = _pay(line, remesas, dates | {"refund_excess": refund_excess, "today": today}, by)
    _link(line, payments, by_hand=False, by=by)
    return payments


@transaction.atomic
def link_line(*, line: BankLine, payments: Sequence[Payment], by: User | None) -> None:
    """Link a credit to payments already recorded for it, so that nothing more is paid."""
    _require_premium(line)
    _lock_queued(line, payments)
    free = hand_payments(line).filter(pk__in=[payment.pk for payment in payments])
    if not payments or free.count() != len(payments):
        raise Refusal(_("Choose payments that stand, and that no other movement accounts for."))
    if (recorded := total(free)) != unspent(line):
        raise Refusal(
            _("They come to %(amount)s, which is not the amount of this credit.")
            % {"amount": format_units(recorded, line.currency_code)}
        )
    _link(line, payments, by_hand=True, by=by)


@transaction.atomic
def set_aside(*, line: BankLine, note: str, by: User | None) -> None:
    """Take a movement out of the queue without paying anything, with the reason."""
    _lock_queued(line, ())
    if not (note := note.strip()[:250]):
        raise Refusal(_("Say why it is set aside."), "note")
    _move(line, State.SET_ASIDE, line.reason, note)
    audit.record(by, gettext_noop("Set aside: %(note)s"), line, note=note)


def lock_waiting(line: BankLine) -> None:
    """Lock and reload a movement, refusing one that has left the queue."""
    _lock(line)
    if line.state != State.UNMATCHED:
        raise Refusal(_("This movement is no longer in the queue."))


def annul(debit: BankLine, credit: BankLine | None, *, by: User | None) -> None:
    """Set aside a locked debit, and the credit that it undoes if nothing is left of that."""
    debit.undoes = credit
    debit.save(update_fields=["undoes"])
    _move(debit, State.SET_ASIDE, Reason.ANNULLED)
    if credit:
        lock_waiting(credit)
        if unspent(credit) > 0:
            reason = Reason.REVERSED if credit.links.exists() else Reason.REOPENED
            _move(credit, State.UNMATCHED, reason)
        elif _standing_links(credit).exists():
            _move(credit, State.MATCHED, "")
        else:
            _move(credit, State.SET_ASIDE, Reason.ANNULLED)
    action = gettext_noop("Taken back by the bank: %(movement)s")
    for subject in filter(None, (debit, credit)):
        audit.record(by, action, subject, movement=str(debit))


def can_reopen(line: BankLine) -> bool:
    """Whether a movement may be put back in the queue."""
    if line.state == State.MATCHED:
        return not _standing_links(line).filter(by_hand=False).exists()
    if line.state == State.UNMATCHED or line.reason == Reason.FOREIGN:
        return False
    return line.hundredths > 0 or may_undo(line)


@transaction.atomic
def reopen(*, line: BankLine, by: User | None) -> None:
    """Put a movement back in the queue.

    Undo a setting aside, a link or an annulment, or take a duplicate for a further, equal payment.
    """
    twins = BankLine.objects.filter(fingerprint=line.fingerprint).exclude(state=State.DUPLICATE)
    if line.state == State.DUPLICATE:
        twins.select_for_update().filter(occurrence=1).first()
    _lock(line)
    if not can_reopen(line):
        raise Refusal(_("It cannot go back to the queue. If it made a payment, reverse that."))
    if line.state == State.DUPLICATE:
        line.occurrence = twins.aggregate(last=Max("occurrence"))["last"] + 1
    elif line.state == State.MATCHED:
        _standing_links(line).delete()
    for each in _with_its_pair(line):
        reason = Reason.DEBITED if each.reason == Reason.ANNULLED else each.reason
        each.undoes = None
        each.save(update_fields=["undoes"])
        _move(each, State.UNMATCHED, Reason.DEBIT if each.is_debit else reason or Reason.REOPENED)
        audit.record(by, gettext_noop("Put in the queue"), each)


def release(payment: Payment, *, by: User | None) -> None:
    """Put the credit of a reversed payment back in the queue."""
    if line := BankLine.objects.filter(links__payment=payment).first():
        _lock(line)
        _move(line, State.UNMATCHED, Reason.REVERSED)
        action = gettext_noop("Back in the queue: payment %(payment)s was reversed")
        audit.record(by, action, line, payment=payment.reference)


def relink(old: Payment, new: Payment, *, by: User | None) -> None:
    """Keep a credit matched to the payment that corrects its own, if the amount still agrees."""
    line = BankLine.objects.filter(links__payment=old).first()
    if line and unspent(line) == new.amount:
        _link(line, [new], by_hand=line.links.get(payment=old).by_hand, by=by)


def _with_its_pair(line: BankLine) -> list[BankLine]:
    """An annulment is undone on both sides. A credit that paid its rest has that part back."""
    if line.reason != Reason.ANNULLED:
        return [line]
    return [line, *filter(None, [line.undoes]), *line.undone_by.all()]


def _require_premium(line: BankLine) -> None:
    if line.is_debit:
        raise Refusal(_("A debit pays nothing."))
    if not (ownership := Accounts().ownership(line.account)).pays:
        raise Refusal(str(ownership.label))


def _standing_links(line: BankLine) -> Any:
    return line.links.exclude(payment__state=Payment.State.REVERSED)


def _lock(line: BankLine) -> None:
    line.refresh_from_db(from_queryset=BankLine.objects.select_for_update())


def _lock_queued(line: BankLine, documents: Sequence[Remesa | Payment]) -> None:
    for tomador_id in sorted({document.tomador_id for document in documents}):
        lock_tomador(tomador_id)
    lock_waiting(line)


def _refuse_late(remesas: Sequence[Remesa], amount: int, dates: dict[str, Any]) -> None:
    for late in late_payments(remesas, amount=amount, **dates):
        advice = _("Give the dates of the order and the letter, or tick this box.")
        raise Refusal(f"{late.message} {advice}", "accept_late")


def _pay(
    line: BankLine, remesas: Sequence[Remesa], details: dict[str, Any], by: User | None
) -> list[Payment]:
    amount, parts = unspent(line), by_account(remesas)
    # Links are counted so that a line whose payment was reversed can pay again.
    key = f"bank:{line.fingerprint}:{line.occurrence}:{line.links.count()}"
    if len({remesa.tomador_id for remesa in remesas}) == 1:
        return record_transfer(remesas=remesas, amount=amount, key=key, by=by, **details)
    if amount != due(remesas):
        message = _("To pay for several tomadores, the credit must be exactly what they owe.")
        raise Refusal(message, "remesas")
    return [
        record_payment(remesas=part, key=f"{key}:{at}", by=by, **details)
        for at, part in enumerate(parts)
    ]


def _link(line: BankLine, payments: Sequence[Payment], *, by_hand: bool, by: User | None) -> None:
    for payment in payments:
        BankLink.objects.create(line=line, payment=payment, by_hand=by_hand, entered_by=by)
        for subject in (line, payment):
            audit.record(by, _MATCHED, subject, movement=str(line), payment=payment.reference)
    _move(line, State.MATCHED, "")


def _move(line: BankLine, state: str, reason: str, note: str = "") -> None:
    line.state, line.reason, line.note = state, reason, note
    line.save(update_fields=["state", "reason", "note", "occurrence"])
