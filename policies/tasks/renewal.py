"""The jobs that preview and renew a large colectivo."""

from typing import Any

from django.utils import timezone

from office.models import Job
from office.services import jobs
from policies.models import Colectivo
from policies.services.declarations import renewal_jobs
from policies.services.declarations.renewal import renew
from tariffs.models import Line


@jobs.handler(renewal_jobs.PREVIEW_JOB)
def preview_renewal(job: Job) -> dict[str, Any]:
    renewal_jobs.keep_preview(**_asked(job))
    return {}


@jobs.handler(renewal_jobs.RENEW_JOB)
def renew_colectivo(job: Job) -> dict[str, Any]:
    job.next_url = renew(by=job.created_by, **_asked(job)).get_absolute_url()
    return {}


def _asked(job: Job) -> dict[str, Any]:
    return {
        "source": Colectivo.objects.get(pk=job.arguments["source_id"]),
        "line": Line.objects.get(pk=job.arguments["line_id"]),
        "today": timezone.localdate(),
    }
