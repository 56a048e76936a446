"""Putting this machine's other cores to work on a run, where there are no workers."""

import multiprocessing
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import connection

from claims.models import SettlementRun
from claims.services.settlement import runs
from claims.services.settlement.settling import PASSING_FAULTS

# Each takes a connection and its own memory. Past a few, it is time for workers.
_MOST_BY_DEFAULT = 4
_CHUNKS_WORTH_A_PROCESS = 2


def default_processes() -> int:
    """How many processes settle a run unless told: one for each core, up to a limit."""
    return min(os.cpu_count() or 1, _MOST_BY_DEFAULT)


@contextmanager
def other_processes(run: SettlementRun, count: int) -> Iterator[None]:
    """Have up to `count` child processes work on the run during the block.

    They take chunks as workers do, so whatever one leaves undone is free for the caller.
    """
    # SQLite has one writer, and no other process would see what is not yet committed.
    can_share = connection.vendor == "postgresql" and not connection.in_atomic_block
    waiting = run.chunks.filter(finished_at=None).count() if can_share and count else 0
    context = multiprocessing.get_context("fork")
    children = [
        context.Process(target=_work, args=(run.pk, os.getpid()), daemon=True)
        for _ in range(min(count, waiting // _CHUNKS_WORTH_A_PROCESS - 1))
    ]
    if children:
        connection.close()  # A child must not inherit it.
    for child in children:
        child.start()
    try:
        yield
    except BaseException:
        for child in children:
            child.terminate()
        raise
    finally:
        for child in children:
            child.join()


def _work(run_id: int, parent: int) -> None:
    with suppress(KeyboardInterrupt, *PASSING_FAULTS):
        while os.getppid() == parent and runs.work(run_id):
            pass
        connection.close()
