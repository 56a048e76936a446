"""The jobs that check and import sheets, and the deletion of old ones."""

from collections.abc import Callable
from functools import partial
from typing import Any

from celery import shared_task
from celery.schedules import crontab
from django.utils import timezone

from office.models import Job
from office.services import jobs
from policies.services import uploads

schedule = {
    "discard-old-sheets": {"task": "policies.discard_old_sheets", "schedule": crontab(minute=41)}
}


@jobs.handler(uploads.CHECK_JOB)
def check_sheet(job: Job) -> dict[str, Any]:
    return _run(uploads.check, job)


@jobs.handler(uploads.IMPORT_JOB)
def import_sheet(job: Job) -> dict[str, Any]:
    return _run(uploads.import_confirmed, job)


@shared_task(name="policies.discard_old_sheets")
def discard_old_sheets() -> None:
    uploads.discard_old(now=timezone.now())


def _run(step: Callable[..., None], job: Job) -> dict[str, Any]:
    """The outcome is kept on the upload, which is discarded in time, and not on the job."""
    step(
        upload_id=job.arguments["upload_id"],
        today=timezone.localdate(),
        by=job.created_by,
        progress=partial(jobs.report_progress, job),
    )
    return {}
