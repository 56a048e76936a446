"""Background jobs. A handler may run again after a crash, so it must be safe to repeat."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from kombu.exceptions import OperationalError

from common.errors import Problem, Refusal
from common.plain import plain
from office.models import Job, User
from office.models.jobs import progress_board

Handler = Callable[[Job], dict[str, Any]]

QUEUED_PATIENCE = timedelta(seconds=30)
RUNNING_PATIENCE = timedelta(minutes=10)
PULSE = timedelta(minutes=1)
MOST_ATTEMPTS = 3

logger = logging.getLogger(__name__)
_handlers: dict[str, Handler] = {}


def handler(kind: str) -> Callable[[Handler], Handler]:
    """Register, from a `tasks` module, the function that does jobs of this kind."""

    def register(function: Handler) -> Handler:
        _handlers[kind] = function
        return function

    return register


def publish(task: str, *arguments: object) -> bool:
    """Send a task now, and say whether the broker took it."""
    try:
        current_app.signature(task, arguments).apply_async(retry=False)
    except (OperationalError, OSError) as error:
        logger.warning("The broker did not take %s: %s", task, error)
        return False
    return True


def nudge(task: str, *arguments: object) -> None:
    """Wake a worker once this transaction commits. With the broker down, a sweep does it later."""
    transaction.on_commit(lambda: publish(task, *arguments))


def enqueue(kind: str, *, title: str, by: User | None, next_url: str = "", **arguments: Any) -> Job:
    """`title` is an untranslated message, marked with `gettext_noop`."""
    job = Job.objects.create(
        kind=kind, title=title, arguments=plain(arguments), created_by=by, next_url=next_url
    )
    nudge("office.run_job", job.pk)
    return job


def show_progress(job: Job, done: int, total: int) -> None:
    """It writes nothing to the database, so it can be called inside a snapshot."""
    progress_board().set(job.progress_key, (done, total))


def report_progress(job: Job, done: int, total: int) -> None:
    show_progress(job, done, total)
    Job.objects.filter(pk=job.pk).update(done=done, total=total, seen_at=timezone.now())


def run(job_id: int) -> None:
    """Do a queued job. A second delivery finds it taken, and does nothing."""
    taken = Job.objects.filter(pk=job_id, state=Job.State.QUEUED).update(
        state=Job.State.RUNNING, attempts=F("attempts") + 1, seen_at=timezone.now()
    )
    if not taken:
        return
    job = Job.objects.select_related("created_by").get(pk=job_id)
    language = job.created_by.language if job.created_by else settings.LANGUAGE_CODE
    with translation.override(language), _pulsing(job_id):
        try:
            result = _handlers[job.kind](job)
        except Refusal as refusal:
            _fail(job, refusal.problems)
        except Exception:
            _fail(job, [Problem(_("The job stopped on an unexpected error, which was logged."))])
            raise
        else:
            _finish(job, Job.State.DONE, result=plain(result), next_url=job.next_url)


@contextmanager
def _pulsing(job_id: int) -> Iterator[None]:
    """Show the sweep that the worker is alive, however long the handler keeps its connection."""
    ended = threading.Event()

    def pulse() -> None:
        while not ended.wait(PULSE.total_seconds()):
            with suppress(DatabaseError):  # The next pulse may get through.
                running = Job.objects.filter(pk=job_id, state=Job.State.RUNNING)
                running.update(seen_at=timezone.now())
            connection.close()

    threading.Thread(target=pulse, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@transaction.atomic
def sweep(*, now: datetime) -> int:
    """Queue again what a dead worker or an absent broker dropped."""
    jobs = Job.objects.select_for_update(skip_locked=True)
    dead = jobs.filter(state=Job.State.RUNNING, seen_at__lt=now - RUNNING_PATIENCE)
    waiting = jobs.filter(state=Job.State.QUEUED, seen_at__lt=now - QUEUED_PATIENCE)
    queued = 0
    for job in [*dead, *waiting]:
        if job.attempts >= MOST_ATTEMPTS:
            _fail(job, [Problem(_("The worker died each time it tried this job."))])
            continue
        Job.objects.filter(pk=job.pk).update(state=Job.State.QUEUED, seen_at=now)
        nudge("office.run_job", job.pk)
        queued += 1
    return queued


def _fail(job: Job, problems: list[Problem]) -> None:
    _finish(job, Job.State.FAILED, problems=[problem._asdict() for problem in problems])


def _finish(job: Job, state: str, **fields: object) -> None:
    Job.objects.filter(pk=job.pk).update(state=state, finished_at=timezone.now(), **fields)
