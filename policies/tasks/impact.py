"""The job that measures a draft's effect on the premiums."""

from dataclasses import asdict
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refusal
from office.models import Job
from office.services import jobs
from policies.services.declarations import impact
from tariffs.models import LineVersion


@jobs.handler(impact.JOB)
def measure_draft(job: Job) -> dict[str, Any]:
    draft = LineVersion.objects.filter(pk=job.arguments["version"]).first()
    if draft is None:
        raise Refusal(_("The draft is discarded."))
    return asdict(impact.measure(draft, partial(jobs.report_progress, job)))
