"""Steps as JSON: `[code, amount, article, facts, parcel]`.

A whole number is stored as itself. Any other fact is text behind a mark that gives its type.
"""

from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from tariffs.rules.values import Fact, Step

_READERS: dict[str, Callable[[str], Fact]] = {"#": Decimal, "@": date.fromisoformat, "'": str}


def dump_steps(steps: Iterable[Step]) -> list[Any]:
    stored = []
    for code, amount, article, facts, parcel in steps:
        marked: dict[str, Any] = {}
        for name in facts:  # A plain loop: a campaign has ten million facts.
            kind = type(fact := facts[name])
            if kind is Decimal:
                marked[name] = f"#{fact!s}"
            else:
                marked[name] = fact if kind is int else f"@{fact}" if kind is date else f"'{fact}"
        stored.append([code, None if amount is None else str(amount), article, marked, parcel])
    return stored


def load_steps(stored: Iterable[Any]) -> tuple[Step, ...]:
    return tuple(
        Step(
            code,
            None if amount is None else Decimal(amount),
            article,
            {
                name: fact if isinstance(fact, int) else _READERS[fact[0]](fact[1:])
                for name, fact in facts.items()
            },
            parcel,
        )
        for code, amount, article, facts, parcel in stored
    )
