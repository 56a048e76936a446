"""What a correction of several applications comes to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from policies.services.declarations.positions import Change, Move


@dataclass
class MovedSum:
    """Rises and falls are kept apart, since money that goes to another member nets to nothing."""

    label: str
    currency: str
    up: int = 0
    down: int = 0
    applications: set[int] = field(default_factory=set)


class Totals(NamedTuple):
    """How many applications moved, how many by what befell their cover, and the sums."""

    applications: int
    cover: Counter[str]
    sums: list[MovedSum]


def totals_of(moves: Sequence[Move]) -> Totals:
    sums: dict[tuple[str, str], MovedSum] = {}
    for move in moves:
        for change in move.changes:
            if difference := _money(change.new) - _money(change.old):
                key = str(change.figure.summed_as or change.label), change.currency
                moved = sums.setdefault(key, MovedSum(*key))
                moved.up += max(difference, 0)
                moved.down += max(-difference, 0)
                moved.applications.add(move.application_id)
    cover = Counter(_cover(move.changes) for move in moves)
    return Totals(len(moves), cover, list(sums.values()))


def losing_cover(moves: Sequence[Move]) -> list[int]:
    """The keys of the applications that are left with no cover."""
    return [move.application_id for move in moves if _cover(move.changes) == "lost"]


def _money(value: object) -> int:
    return value if isinstance(value, int) else 0


def _cover(changes: list[Change]) -> str:
    by_key = {change.figure.key: change for change in changes}
    start = by_key.get("cover_from")
    if start and not (start.old and start.new):
        return "gained" if start.new else "lost"
    return "redated" if start or "cover_until" in by_key else "same"
