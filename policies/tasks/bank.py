"""The job that imports a large bank statement."""

from functools import partial
from typing import Any

from django.utils import timezone

from office.models import Job
from office.services import jobs
from policies.models import BankStatement
from policies.services.bank import importing


@jobs.handler(importing.IMPORT_JOB)
def import_statement(job: Job) -> dict[str, Any]:
    importing.import_received(
        statement=BankStatement.objects.get(pk=job.arguments["statement_id"]),
        today=timezone.localdate(),
        by=job.created_by,
        progress=partial(jobs.report_progress, job),
    )
    return {}
