"""Checking the books, each night or when asked."""

from functools import partial
from typing import Any

from celery import shared_task
from celery.schedules import crontab
from django.utils.translation import gettext_noop

from claims.services.books import check_books
from office.models import Job, User
from office.services import jobs

schedule = {
    # After the night's settlement runs have begun; it reads one moment, so they need not be over.
    "check-books": {"task": "claims.check_books", "schedule": crontab(hour=5, minute=0)},
}


def ask_for_check(*, by: User | None) -> Job:
    """A check that is already waiting or under way serves for this one too."""
    pending = Job.objects.unfinished().filter(kind="check_books").first()
    return pending or jobs.enqueue("check_books", title=gettext_noop("Check of the books"), by=by)


@shared_task(name="claims.check_books")
def check_nightly() -> None:
    ask_for_check(by=None)


@jobs.handler("check_books")
def check(job: Job) -> dict[str, Any]:
    found = check_books(by=job.created_by, progress=partial(jobs.show_progress, job))
    job.next_url = found.get_absolute_url()
    return {"differences": found.differences}
