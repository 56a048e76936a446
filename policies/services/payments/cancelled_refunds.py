"""A refund that was cancelled in the belief that it had come back, though its cash had left."""

from datetime import date

from django.utils.translation import gettext as _

from office.models import User
from policies.models import Payment, Refund, Remesa, Reversal
from policies.services.declarations.corrections import correcting
from policies.services.payments.cover import refund_rest, take_back_refunds, touched_by
from policies.services.remesas.billing import issue, raise_refund, square


def book_as_paid(cancelled: Refund, *, on: date, by: User | None) -> Refund:
    """Give a paid refund in its place. What that overpays is owed, or is a sum to recover.

    The caller holds the tomador's lock, and books the payout.
    """
    if remesa := cancelled.remesa:
        with correcting(touched_by([remesa]), today=on, by=by):
            refund = _paid(remesa, cancelled, on, by)
            square(remesa, on=on, by=by)
        return refund
    payment = cancelled.payment
    assert payment is not None
    if payment.state == Payment.State.REVERSED:
        return _to_recover(payment, cancelled, on, by)
    was_due = take_back_refunds(payment, Refund.Reason.values, on=on, by=by)
    if payment.unapplied >= cancelled.amount:
        refund = _paid(payment, cancelled, on, by)
    else:
        refund = _to_recover(payment, cancelled, on, by)
    refund_rest(payment, list(payment.remesas.all()), wanted=was_due, by=by)
    return refund


def _paid(source: Payment | Remesa, cancelled: Refund, on: date, by: User | None) -> Refund:
    refund = raise_refund(source, cancelled.amount, reason=cancelled.reason, on=on, by=by)
    refund.state = Refund.State.PAID
    refund.save(update_fields=["state"])
    return refund


def _to_recover(payment: Payment, cancelled: Refund, on: date, by: User | None) -> Refund:
    """Only a reversal gives a sum to recover, so a payment is booked and reversed to carry it."""
    amount = cancelled.amount
    why = _("Refund %(refund)s had been paid after all") % {"refund": cancelled}
    carrier = issue(
        Payment, payment, on=on, by=by, amount=amount, unapplied=amount, counts_on=on,
        method=payment.method, note=why,
    )  # fmt: skip
    carrier.remesas.set(payment.remesas.all())
    refund = _paid(carrier, cancelled, on, by)
    issue(
        Reversal, carrier, on=on, by=by,
        payment=carrier, amount=amount, recoverable=amount, reason=why,
    )  # fmt: skip
    carrier.state = Payment.State.REVERSED
    carrier.save(update_fields=["state"])
    return refund
