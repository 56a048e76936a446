"""The job that checks the books and closes a period."""

from datetime import date
from functools import partial
from typing import Any

from django.utils.translation import gettext_noop

from claims.models import Close
from claims.services.books import check_books
from claims.services.closing.periods import close_period
from office.models import Job, User
from office.services import jobs
from tariffs.models import Line


def ask_to_close(*, line: Line, number: int, today: date, by: User) -> Job:
    title = gettext_noop("Checking the books and closing")
    return jobs.enqueue("close", title=title, by=by, line=line.pk, number=number, today=today)


@jobs.handler("close")
def check_and_close(job: Job) -> dict[str, Any]:
    assert job.created_by is not None
    line, number = Line.objects.get(pk=job.arguments["line"]), job.arguments["number"]
    close = Close.objects.filter(line=line, period__number=number).first()
    if close is None:
        check_books(by=job.created_by, progress=partial(jobs.show_progress, job))
        today = date.fromisoformat(job.arguments["today"])
        close = close_period(line=line, number=number, today=today, by=job.created_by)
    job.next_url = close.get_absolute_url()
    return {"close": close.pk}
