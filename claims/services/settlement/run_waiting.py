"""Seeing a run through to its end, for a caller that has to return with the result."""

import time
from collections.abc import Callable
from typing import TypeVar

from django.utils.translation import gettext as _

from claims.models import SettlementRun
from claims.services.settlement import runs
from claims.services.settlement.run_processes import other_processes
from claims.services.settlement.settling import PASSING_FAULTS
from common.chunks import Progress
from office.services.jobs import publish

T = TypeVar("T")

# In seconds.
POLL = 0.1
CALL_AGAIN_AFTER = 2.0
WORKERS_PATIENCE = 15.0
DATABASE_PATIENCE = 30.0


def see_through(
    run: SettlementRun,
    *,
    workers: bool,
    processes: int = 1,
    progress: Progress = lambda done, total: None,
    warn: Callable[[str], None] = lambda message: None,
) -> None:
    """Return once the run is done or stopped. Chunks that no worker takes are done here."""
    if workers and (excuse := _wait_for_workers(run, progress)):
        warn(f"{excuse} {_('Settling in this process.')}")
    with other_processes(run, processes - 1):
        while _still_running(run, progress)[0]:
            if not _patiently(lambda: runs.work(run.pk)):
                time.sleep(POLL)


def _wait_for_workers(run: SettlementRun, progress: Progress) -> str | None:
    """Gives the reason, if it gave up on them."""
    moved_at, call_at, seen = time.monotonic(), 0.0, 0
    while True:
        running, done = _still_running(run, progress)
        if not running:
            return None
        now = time.monotonic()
        if done != seen:
            moved_at, call_at, seen = now, now + CALL_AGAIN_AFTER, done
        elif now - moved_at > WORKERS_PATIENCE:
            return _("No worker has answered for %(seconds)d seconds.") % {
                "seconds": WORKERS_PATIENCE
            }
        elif now >= call_at:
            if not publish(runs.TASK, run.pk):
                return _("Redis does not answer.")
            call_at = now + CALL_AGAIN_AFTER
        time.sleep(POLL)


def _still_running(run: SettlementRun, progress: Progress) -> tuple[bool, int]:
    """Also gives the number of claims done."""

    def look() -> dict[str, int]:
        run.refresh_from_db(fields=["state", "finished_at"])
        return run.totals()

    totals = _patiently(look)
    progress(totals["done"], totals["total"])
    return run.is_running, totals["done"]


def _patiently(step: Callable[[], T]) -> T:
    """Ride out a cut connection or a restart of the database."""
    give_up_at = time.monotonic() + DATABASE_PATIENCE
    while True:
        try:
            return step()
        except PASSING_FAULTS:
            if time.monotonic() > give_up_at:
                raise
            runs.reconnect()
            time.sleep(5 * POLL)
