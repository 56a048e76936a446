"""Work that waits for staff in a list of its own. The home page counts it, one row for each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from common.counting import count_up_to
from common.formats import format_number
from office.navigation import declared

MOST_COUNTED = 999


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


def counted_queues() -> list[tuple[Queue, str]]:
    """Those that are not empty, each with its count as shown."""
    found = []
    for queue in declared("queues"):
        count = sum(count_up_to(rows, MOST_COUNTED + 1) for rows in queue.waiting())
        if count:
            more = "+" if count > MOST_COUNTED else ""
            found.append((queue, format_number(min(count, MOST_COUNTED)) + more))
    return found
