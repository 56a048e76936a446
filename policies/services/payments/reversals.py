"""Reversing a payment that was recorded by mistake, and correcting one."""

from contextlib import suppress
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.wiring import notify
from office.models import User
from office.services import audit
from policies.models import Application, Clearing, Payment, Refund, Remesa, Reversal
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.locks import lock_tomador
from policies.services.payments.billed_apart import cancel_refund
from policies.services.payments.clearing import undo_clearing
from policies.services.payments.cover import refund_rest, rework_remesas, touched_by
from policies.services.payments.on_account import apply_credit, pay_chosen
from policies.services.payments.recording import record_payment
from policies.services.payments.voiding import restore
from policies.services.remesas.billing import audit_each, issue
from policies.services.remesas.debts import debt_of, refresh
from policies.services.sums import total

_REVERSED = gettext_noop("Payment %(payment)s reversed: %(reason)s")
_CORRECTED = gettext_noop("Payment %(old)s corrected, and recorded again as %(new)s")


class ReversalEffect(NamedTuple):
    """What rests on a payment. Other money may take its place: `preview` gives the outcome."""

    uncovered: QuerySet[Application]
    deferred_again: QuerySet[Application]
    cancelled: QuerySet[Application]
    back_on_account: QuerySet[Payment]
    cancelled_refunds: QuerySet[Refund]
    recoverable: int

    @property
    def with_losses(self) -> QuerySet[Application]:
        return self.uncovered.filter(loss_declared=True)


class _Choice(NamedTuple):
    """Whom staff chose that a short payment should pay."""

    remesa: Remesa
    application_ids: list[int]


class _Said(NamedTuple):
    """What a payment is recorded with."""

    paid_on: date
    amount: int
    executed_on: date | None
    letter_on: date | None
    transfer: bool


def effect_of_reversing(payment: Payment) -> ReversalEffect:
    """Work out what reversing a payment would undo, changing nothing."""
    clearings = _clearings(payment)
    paid = Application.objects.filter(clearing__in=clearings, state=Application.State.IN_FORCE)
    others = Payment.objects.filter(allocations__clearing__in=clearings).exclude(pk=payment.pk)
    return ReversalEffect(
        paid.filter(deferred_until=None),
        paid.exclude(deferred_until=None),
        Application.objects.filter(clearing__in=clearings, state=Application.State.CANCELLED),
        others.distinct(),
        payment.refunds.filter(state=Refund.State.DUE),
        total(payment.refunds.filter(state=Refund.State.PAID)),
    )


def can_reverse(payment: Payment) -> bool:
    return payment.state != Payment.State.REVERSED and payment.method != Payment.Method.INDEMNITY


@transaction.atomic
def reverse_payment(*, payment: Payment, reason: str, today: date, by: User | None) -> Reversal:
    """Take a mistaken payment off the books, and cancel any refund of it not yet paid.

    Its applications await payment again, unless other money is enough for them.
    """
    remesas = _lock(payment)
    with correcting(touched_by(remesas), today=today, by=by, cause=Cause.REVERSAL):
        choices = _choices(payment)
        reversal = _take_off(payment, remesas, reason, today, by)
        _make_good(remesas, choices, today, by)
    return reversal


@transaction.atomic
def correct_payment(
    *,
    payment: Payment,
    paid_on: date,
    amount: int,
    executed_on: date | None = None,
    letter_on: date | None = None,
    transfer: bool = False,
    reason: str,
    today: date,
    by: User | None,
) -> Payment:
    """Reverse a payment and record it again with these days and amount, with no gap between."""
    remesas = _lock(payment)
    stored = (payment.booked_on, payment.amount, payment.executed_on, payment.letter_on)
    if stored == (paid_on, amount, executed_on, letter_on):
        raise Refusal(_("Nothing differs from the payment as it stands."))
    if payment.refunds.filter(state=Refund.State.PAID).exists():
        raise Refusal(
            _("Part of this payment has been refunded. Reverse it, and record the right one.")
        )
    said = _Said(paid_on, amount, executed_on, letter_on, transfer)
    new = _replace({payment: said}, remesas, reason, today, by)[payment]
    new.refresh_from_db()
    return new


@transaction.atomic
def record_again(
    payments: list[Payment], *, reason: str, today: date, by: User | None
) -> dict[Payment, Payment]:
    """Reverse these payments and record each again as it was. Gives the new one for each."""
    remesas = {remesa for payment in payments for remesa in _lock(payment)}
    transfer = Payment.Method.TRANSFER
    said = {
        it: _Said(it.booked_on, it.amount, it.executed_on, it.letter_on, it.method == transfer)
        for it in payments
    }
    return _replace(said, remesas, reason, today, by)


def _replace(
    said: dict[Payment, _Said], remesas: set[Remesa], reason: str, today: date, by: User | None
) -> dict[Payment, Payment]:
    due = Refund.objects.filter(state=Refund.State.DUE, reason=Refund.Reason.EXCESS)
    excess = set(due.filter(payment__in=said).values_list("payment", flat=True))
    with correcting(touched_by(remesas), today=today, by=by, cause=Cause.PAYMENT_CORRECTED):
        choices = [choice for old in said for choice in _choices(old)]
        for old in said:
            _take_off(old, remesas, reason, today, by)
        again = {old: _record(old, said[old], old.pk in excess, today, by) for old in said}
        _make_good(remesas, choices, today, by)
        for old, new in again.items():
            for subject in (old, new):
                audit.record(by, _CORRECTED, subject, old=old.reference, new=new.reference)
            notify("PAYMENT_CORRECTED", old, new, by=by)
    return again


def _record(old: Payment, said: _Said, excess: bool, today: date, by: User | None) -> Payment:
    own = list(old.remesas.exclude(pk__in=old.credited).order_by("pk"))
    new = record_payment(
        remesas=own, **said._asdict(), refund_excess=excess and not old.credited,
        note=old.note, today=today, by=by,
    )  # fmt: skip
    if old.credited and not debt_of(own).owed:
        _credit_again(old, new, today, by)
        refund_rest(new, own, wanted=excess, by=by)
    return new


def _credit_again(old: Payment, new: Payment, today: date, by: User | None) -> None:
    """Put the new payment's excess where staff put the old one's, and on no earlier day."""
    for pk, day in sorted(old.credited.items(), key=lambda credit: credit[1]):
        remesa, on = Remesa.objects.get(pk=pk), max(day, new.counts_on)
        # Refused if nothing is left, or nothing is owed.
        with suppress(Refusal):
            apply_credit(payment=new, remesa=remesa, on=on, today=today, by=by)
    new.refresh_from_db()


def _lock(payment: Payment) -> set[Remesa]:
    """Gives the remesas that it pays, or that wait with it."""
    lock_tomador(payment.tomador_id)
    payment.refresh_from_db()
    if not can_reverse(payment):
        raise Refusal(_("This payment is already reversed, or was taken from an indemnity."))
    cleared = {clearing.remesa for clearing in _clearings(payment)}
    return {*debt_of(payment.remesas.all()).remesas} | cleared


def _take_off(
    payment: Payment, remesas: set[Remesa], reason: str, today: date, by: User | None
) -> Reversal:
    if not (reason := reason.strip()[:250]):
        raise Refusal(_("Say why the payment is reversed."), "reason")
    effect = effect_of_reversing(payment)
    told = {"payment": payment.reference, "reason": reason}
    was_late = payment.refunds.filter(reason=Refund.Reason.LATE).exists()
    for applications in (effect.uncovered, effect.deferred_again):
        audit_each(by, _REVERSED, applications.values_list("pk", "nif"), **told)
    for clearing in list(_clearings(payment)):
        undo_clearing(clearing, on=today, by=by)
    for refund in effect.cancelled_refunds:
        cancel_refund(refund, on=today, by=by)
    reversal = issue(
        Reversal, payment, on=today, by=by,
        payment=payment, amount=payment.amount, recoverable=effect.recoverable, reason=reason,
    )  # fmt: skip
    payment.state, payment.unapplied = Payment.State.REVERSED, 0
    payment.save(update_fields=["state", "unapplied"])
    refresh(*remesas)
    if was_late:
        # With the last late payment goes the ground for voiding; the sweep may find its own.
        late = Refund.objects.filter(reason=Refund.Reason.LATE, state=Refund.State.PAID)
        late = late.exclude(payment__state=Payment.State.REVERSED)
        for remesa in payment.remesas.exclude(payments__refunds__in=late):
            restore(remesa, remesa.applications.all(), day=None, on=today, by=by)
    for subject in (payment, *remesas):
        audit.record(by, _REVERSED, subject, **told)
    notify("PAYMENT_REVERSED", payment, by=by)
    return reversal


def _make_good(remesas: set[Remesa], choices: list[_Choice], today: date, by: User | None) -> None:
    """Let other money take the payment's place, even if it was to be refunded as an excess."""
    stored = Remesa.objects.filter(pk__in=[remesa.pk for remesa in remesas])
    reclaim = (Refund.Reason.LATE, Refund.Reason.EXCESS)
    rework_remesas(stored, today=today, by=by, reclaim=reclaim)
    for remesa, ids in choices:
        # Refused if they are paid by now, or if the money no longer reaches.
        with suppress(Refusal):
            pay_chosen(remesa=remesa, application_ids=ids, today=today, by=by)


def _choices(payment: Payment) -> list[_Choice]:
    return [
        _Choice(clearing.remesa, list(clearing.applications.values_list("pk", flat=True)))
        for clearing in _clearings(payment).filter(chosen=True).order_by("pk")
    ]


def _clearings(payment: Payment) -> QuerySet[Clearing]:
    return Clearing.objects.filter(undone=False, pk__in=payment.allocations.values("clearing"))
