"""Keeping the summaries up to date: a small line at once, and a large one by a job."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils.translation import gettext_noop

from claims.models import Summary
from claims.services.dashboard.building import last_entry, rebuild
from office.models import Job
from office.services import jobs
from policies.models import LedgerEntry, Parcel, Period
from tariffs.models import Line

JOB = "summary"
SMALL_LINE_PARCELS = 2000
# A line that is being settled is always stale, and must not keep a worker to itself.
REST = timedelta(minutes=5)


class Freshness(NamedTuple):
    """How up to date the dashboard is.

    `behind` are the lines whose figures miss something, and `as_of` the oldest of those.
    """

    behind: list[Line]
    as_of: datetime | None = None
    job: Job | None = None


def lines_with_books() -> list[Line]:
    """The lines in which anything has been booked."""
    booked = Line.objects.filter(pk__in=Period.objects.values("line"))
    return list(booked.select_related("summary"))


def refresh(lines: Iterable[Line], *, now: datetime, force: bool = False) -> Freshness:
    """Rebuild the stale summaries of small lines now, and queue those of large ones."""
    behind, built, job, last = [], [], None, last_entry()
    for line in lines:
        summary = getattr(line, "summary", None)
        if not (force or _is_stale(line, summary, last)):
            continue
        if _is_small(line):
            rebuild(line)
            continue
        behind.append(line)
        if built_at := summary and summary.built_at:
            built.append(built_at)
        if force or not built_at or built_at < now - REST:
            job = ask_for_rebuild(line)
    return Freshness(behind, min(built, default=None), job)


def refresh_nightly() -> None:
    """Queue a rebuild of every stale summary, each night.

    Open campaigns too, since a parcel can change province with nothing booked.
    """
    last = last_entry()
    for line in lines_with_books():
        if not line.closes.exists() or _is_stale(line, getattr(line, "summary", None), last):
            ask_for_rebuild(line)


def ask_for_rebuild(line: Line) -> Job:
    """Queue a job to rebuild the line's summary, unless one is already pending."""
    pending = Job.objects.unfinished().filter(kind=JOB, arguments__line=line.pk).first()
    title = gettext_noop("Adding up a line for the dashboard")
    return pending or jobs.enqueue(JOB, title=title, by=None, line=line.pk)


def _is_stale(line: Line, summary: Summary | None, last: int) -> bool:
    if summary is None:
        return True
    since = LedgerEntry.objects.filter(pk__gt=summary.last_entry, period__line=line)
    return summary.last_entry < last and since.exists()


def _is_small(line: Line) -> bool:
    parcels = Parcel.objects.filter(application__line=line).order_by()
    return not parcels[SMALL_LINE_PARCELS:].exists()
