"""Work that waits for staff in a list of its own. The home page counts it, one row for each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from common.counting import AtLeast, count_at_a_glance
from office.navigation import declared


@dataclass(frozen=True)
class Queue:
    """`waiting` gives the rows to count, and `query` narrows the list at `url_name` to them."""

    label: object
    waiting: Callable[[], list[QuerySet[Any]]]
    url_name: str
    query: str = ""
    order: int = 50

    @property
    def url(self) -> str:
        return reverse(self.url_name) + self.query

    def count(self) -> int:
        counts = [count_at_a_glance(rows) for rows in self.waiting()]
        is_cut = any(isinstance(each, AtLeast) for each in counts)
        return AtLeast(sum(counts)) if is_cut else sum(counts)


def counted_queues() -> list[tuple[Queue, int]]:
    """Those that are not empty."""
    return [(queue, count) for queue in declared("queues") if (count := queue.count())]
