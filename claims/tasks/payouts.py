"""The jobs that prepare and approve a large payout batch."""

from datetime import date
from functools import partial
from typing import Any

from django.utils import timezone

from claims.models import PayoutBatch
from claims.services.payouts.approving import approve_batch
from claims.services.payouts.files import batch_file, kinds_of
from claims.services.payouts.jobs import APPROVE, PREPARE
from claims.services.payouts.preparing import prepare_batch
from common.money import Currency
from office.models import Job
from office.services import jobs


@jobs.handler(PREPARE)
def prepare(job: Job) -> dict[str, Any]:
    assert job.created_by is not None
    batch = prepare_batch(
        currency=Currency(job.arguments["currency"]),
        by=job.created_by,
        progress=partial(jobs.report_progress, job),
        **job.arguments["scope"],
    )
    job.next_url = batch.get_absolute_url()
    return {"batch": batch.pk}


@jobs.handler(APPROVE)
def approve(job: Job) -> dict[str, Any]:
    assert job.created_by is not None
    batch = PayoutBatch.objects.get(pk=job.arguments["batch"])
    # After a crash between approving and making the lists, only the lists are left to do.
    if batch.approved_by_id != job.created_by_id:
        approve_batch(
            batch=batch,
            paid_on=date.fromisoformat(job.arguments["paid_on"]),
            today=timezone.localdate(),
            by=job.created_by,
            alone=job.arguments.get("alone", ""),
            progress=partial(jobs.report_progress, job),
        )
    for kind in kinds_of(batch):
        batch_file(batch, kind)
    return {"batch": batch.pk}
