"""The job that prints many documents, and the deletion of its old files."""

from functools import partial
from typing import Any

from celery import shared_task
from celery.schedules import crontab
from django.utils import timezone

from office.models import Job
from office.services import jobs
from policies.services import printing

schedule = {
    "discard-old-prints": {"task": "policies.discard_old_prints", "schedule": crontab(minute=43)}
}


@jobs.handler(printing.PRINT_JOB)
def print_documents(job: Job) -> dict[str, Any]:
    printout, progress = printing.printout_of(job), partial(jobs.report_progress, job)
    return {"name": printing.write(printout, printing.file_of(job), progress)}


@shared_task(name="policies.discard_old_prints")
def discard_old_prints() -> None:
    printing.discard_old(now=timezone.now())
