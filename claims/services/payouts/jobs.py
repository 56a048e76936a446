"""Small batches are prepared and approved while the user waits, and large ones by a worker."""

from datetime import date
from typing import Any

from django.utils.translation import gettext_noop

from claims.models import PayoutBatch
from claims.services.payouts.approving import approve_batch, require_payment_day
from claims.services.payouts.controls import require_approver
from claims.services.payouts.preparing import chosen_debts, prepare_batch
from common.money import Currency
from office.models import Job, User
from office.services import jobs

PREPARE, APPROVE = "prepare_payouts", "approve_payouts"
MOST_WHILE_WAITING = 1000


def start_preparing(*, currency: Currency, by: User, **scope: Any) -> PayoutBatch | Job:
    """Prepare a batch now, or queue a job if there are many debts."""
    if sum(debts.count() for debts in chosen_debts(currency, **scope)) <= MOST_WHILE_WAITING:
        return prepare_batch(currency=currency, by=by, **scope)
    title = gettext_noop("Preparing a payout batch")
    return jobs.enqueue(PREPARE, title=title, by=by, currency=currency.value, scope=scope)


def start_approving(
    *, batch: PayoutBatch, paid_on: date, today: date, by: User, alone: str = ""
) -> PayoutBatch | Job:
    """Approve a batch now, or queue a job if it has many items."""
    if batch.items.count() <= MOST_WHILE_WAITING:
        return approve_batch(batch=batch, paid_on=paid_on, today=today, by=by, alone=alone)
    require_approver(batch, by, alone)
    require_payment_day(batch, paid_on, today)
    title, url = gettext_noop("Approving a payout batch"), batch.get_absolute_url()
    day = paid_on.isoformat()
    return jobs.enqueue(
        APPROVE, title=title, by=by, next_url=url, batch=batch.pk, paid_on=day, alone=alone
    )
