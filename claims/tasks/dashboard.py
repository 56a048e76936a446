"""Rebuilding the dashboard's summaries."""

from functools import partial
from typing import Any

from celery import shared_task
from celery.schedules import crontab

from claims.services.dashboard import freshness, rebuild
from office.models import Job
from office.services import jobs
from tariffs.models import Line

schedule = {
    "refresh-summaries": {
        "task": "claims.refresh_summaries",
        "schedule": crontab(hour=6, minute=0),
    },
}


@shared_task(name="claims.refresh_summaries")
def refresh_summaries() -> None:
    freshness.refresh_nightly()


@jobs.handler(freshness.JOB)
def add_up(job: Job) -> dict[str, Any]:
    line = Line.objects.get(pk=job.arguments["line"])
    return {"built_at": rebuild(line, partial(jobs.report_progress, job)).built_at}
