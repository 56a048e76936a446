from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")
# Told how much is done, and of how much.
Progress = Callable[[int, int], None]


def chunks(items: Iterable[T], size: int = 2000) -> Iterator[list[T]]:
    rest = iter(items)
    while chunk := list(islice(rest, size)):
        yield chunk


def stage_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """Report one stage of the work as its part of a bar that runs to 100."""
    if progress is None:
        return None
    return lambda done, total: progress(round(100 * (start + (end - start) * done / total)), 100)
