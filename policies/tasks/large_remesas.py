"""The jobs that send and pay large remesas."""

from typing import Any

from django.utils import timezone

from office.models import Job
from office.services import jobs
from policies.services.payments import large_remesas
from policies.services.remesas import sending_job


@jobs.handler(sending_job.SEND)
def send(job: Job) -> dict[str, Any]:
    return sending_job.send(job, today=timezone.localdate())


@jobs.handler(large_remesas.PAY)
def pay(job: Job) -> dict[str, Any]:
    return large_remesas.pay(job, today=timezone.localdate())
