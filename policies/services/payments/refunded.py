"""Payments that went back in cash, and that turn out to be the ones that paid the premium."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from common.wiring import notify
from office.models import User
from policies.models import Payment, Refund
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.payments.cover import (
    needed_after_all,
    refund_rest,
    take_back_refunds,
    touched_by,
    with_doubtful_refunds,
)
from policies.services.payments.reversals import record_again
from policies.services.remesas.billing import raise_refund


def reclaim_refunded(application_ids: Collection[int], *, today: date, by: User | None) -> None:
    """Let such a payment give its cover. One of `FACTS_CHANGED`.

    It is reversed, which makes its refund a sum to recover, and recorded again as it was.
    """
    for remesa in with_doubtful_refunds(application_ids):
        if not (payments := needed_after_all(remesa)):
            continue
        with (
            correcting(touched_by([remesa]), today=today, by=by, cause=Cause.PAYMENT),
            transaction.atomic(),
        ):
            reason = _("It was refunded, but it is the one that pays the premium")
            again = record_again(payments, reason=reason, today=today, by=by)
            for old, new in again.items():
                _leave_refunded(old, new, today, by)
            # What was billed apart can make a remesa's own part dearer than the receipts.
            if not remesa.clearings.filter(undone=False, allocations__payment__in=again.values()):
                transaction.set_rollback(True)


def _leave_refunded(old: Payment, new: Payment, today: date, by: User | None) -> None:
    """What the premium does not need was rightly refunded, so it is not to be recovered."""
    was_due = take_back_refunds(new, Refund.Reason.values, on=today, by=by)
    if spare := min(new.unapplied, old.reversal.recoverable):
        refund = raise_refund(new, spare, reason=Refund.Reason.EXCESS, on=today, by=by)
        notify("REFUND_PAID_BEFORE", refund, old.reversal, by=by)
    refund_rest(new, list(new.remesas.all()), wanted=was_due, by=by)
