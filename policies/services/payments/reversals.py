"""Reversing a payment that was recorded by mistake."""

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
from policies.models import Allocation, Application, Clearing, Payment, Refund, Reversal
from policies.services.declarations.pricing import raise_revision
from policies.services.locks import lock_tomador
from policies.services.payments.billed_apart import cancel_refund, gather_cancelled
from policies.services.payments.voiding import restore
from policies.services.remesas.billing import audit_each, issue
from policies.services.remesas.debts import debt_of, refresh, refresh_payment
from policies.services.sums import total

_REVERSED = gettext_noop("Payment %(payment)s reversed: %(reason)s")


class ReversalEffect(NamedTuple):
    """What reversing a payment would do."""

    uncovered: QuerySet[Application]
    deferred_again: QuerySet[Application]
    cancelled: QuerySet[Application]
    back_on_account: QuerySet[Payment]
    cancelled_refunds: QuerySet[Refund]
    recoverable: int

    @property
    def with_losses(self) -> QuerySet[Application]:
        return self.uncovered.filter(loss_declared=True)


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
    """Take a mistaken payment off the books.

    Its applications await payment again, and any refund of it not yet paid is cancelled.
    """
    lock_tomador(payment.tomador_id)
    payment.refresh_from_db()
    if not can_reverse(payment):
        raise Refusal(_("This payment is already reversed, or was taken from an indemnity."))
    if not (reason := reason.strip()[:250]):
        raise Refusal(_("Say why the payment is reversed."), "reason")
    effect = effect_of_reversing(payment)
    told = {"payment": payment.reference, "reason": reason}
    was_late = payment.refunds.filter(reason=Refund.Reason.LATE).exists()
    remesas = {*debt_of(payment.remesas.all()).remesas}
    remesas |= {clearing.remesa for clearing in _clearings(payment)}

    for applications in (effect.uncovered, effect.deferred_again):
        audit_each(by, _REVERSED, applications.values_list("pk", "nif"), **told)
    effect.deferred_again.update(paid_on=None, clearing=None)
    raise_revision(
        effect.uncovered, state=Application.State.SENT, paid_on=None, cover_from=None, clearing=None
    )
    cancelled = list(effect.cancelled)
    effect.cancelled.update(paid_on=None, clearing=None)
    for clearing in list(_clearings(payment)):
        _undo(clearing, today, by)
    for application in cancelled:
        gather_cancelled(application, on=today, by=by)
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
        # With the late payment goes the ground for voiding; the sweep may find its own.
        for remesa in payment.remesas.all():
            restore(remesa, remesa.applications.all(), day=None, on=today, by=by)
    for subject in (payment, *remesas):
        audit.record(by, _REVERSED, subject, **told)
    notify("PAYMENT_REVERSED", payment, by=by)
    return reversal


def _clearings(payment: Payment) -> QuerySet[Clearing]:
    return Clearing.objects.filter(undone=False, pk__in=payment.allocations.values("clearing"))


def _undo(clearing: Clearing, on: date, by: User | None) -> None:
    for part in list(clearing.allocations.select_related("payment")):
        issue(
            Allocation, part, on=on, by=by,
            clearing=clearing, payment=part.payment, amount=-part.amount,
        )  # fmt: skip
        refresh_payment(part.payment)
    clearing.undone = True
    clearing.save(update_fields=["undone"])
