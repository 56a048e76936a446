"""Letting PostgreSQL store one chunk of rows while Python makes the next."""

import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction

_MOST_WAITING = 12
# The sending thread needs the interpreter for an instant at each reply. Made to wait the usual
# 5 ms for it, it would leave the server idle half of the time.
_SWITCH_SECONDS = 0.0002
# Read once: a block that starts during another thread's would take the short one for the usual.
_USUAL_SWITCH_SECONDS = sys.getswitchinterval()


class Backlog:
    """Writes that are sent in order from a thread. As a query wrapper, it lets them go first."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._waiting: deque[Future[None]] = deque()

    def add(self, write: Callable[[], None]) -> None:
        self.wait(leaving=_MOST_WAITING - 1)
        self._waiting.append(self._thread.submit(write))

    def wait(self, leaving: int = 0) -> None:
        """Raises the error of the first write that failed."""
        with connection.wrap_database_errors:
            while len(self._waiting) > leaving:
                self._waiting.popleft().result()

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)

    def __call__(self, execute: Callable[..., Any], *query: Any) -> Any:
        self.wait()
        return execute(*query)


def current_backlog() -> Backlog | None:
    return next((each for each in connection.execute_wrappers if isinstance(each, Backlog)), None)


@contextmanager
def writing_behind() -> Iterator[None]:
    """One transaction, in which `insert_rows` and `update_rows` return before the server is done.

    Any other query waits for them, so only work that runs none gains. A row's error comes at that
    query or at the end of the block, and nothing in the block may catch it.
    """
    if connection.vendor != "postgresql" or current_backlog():
        with transaction.atomic():
            yield
        return
    backlog = Backlog()
    with transaction.atomic(), connection.execute_wrapper(backlog):
        sys.setswitchinterval(_SWITCH_SECONDS)
        try:
            yield
            backlog.wait()
        finally:
            backlog.close()
            sys.setswitchinterval(_USUAL_SWITCH_SECONDS)
