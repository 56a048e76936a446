"""An indemnity worked down step by step, each step rounded and recorded."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from tariffs.rules.book import Book
from tariffs.rules.bounds import HUNDRED
from tariffs.rules.values import Fact, Step

# A step from its five fields, in half the time of `Step(...)`. A campaign makes millions.
new_step: Callable[[tuple[Any, ...]], Step] = partial(tuple.__new__, Step)


class Tally:
    __slots__ = ("amount", "book", "parcel", "steps")

    def __init__(self, book: Book, steps: list[Step], parcel: int | None = None) -> None:
        self.book = book
        self.steps = steps
        self.parcel = parcel
        self.amount = book.zero

    def note(self, code: str, term: str, facts: dict[str, Fact]) -> None:
        """Records a finding that is no amount of money."""
        self.steps.append(new_step((code, None, self.book.articles[term], facts, self.parcel)))

    def start(self, code: str, term: str, amount: Decimal, facts: dict[str, Fact]) -> None:
        self.amount = amount = self.book.round(amount)
        self.steps.append(new_step((code, amount, self.book.articles[term], facts, self.parcel)))

    def move(self, code: str, term: str, amount: Decimal, facts: dict[str, Fact]) -> None:
        """Like `start`, keeping the amount before so that the wording can show the change."""
        facts["before"] = self.amount
        self.start(code, term, amount, facts)

    def cut(self, code: str, term: str, pct: Decimal | None) -> None:
        if pct and self.amount:
            self.move(code, term, self.amount * (HUNDRED - pct) / HUNDRED, {"pct": pct})

    def scale_down(
        self, code: str, term: str, part: Decimal, whole: Decimal, names: tuple[str, str]
    ) -> None:
        """Multiplies by `part / whole` when that is below one."""
        if whole > part and self.amount:
            self.move(code, term, self.amount * part / whole, {names[0]: part, names[1]: whole})

    def add(self, code: str, term: str, extra: Decimal) -> None:
        if extra:
            self.move(code, term, self.amount + extra, {})

    def cap(self, code: str, term: str, most: Decimal) -> None:
        if self.amount > most:
            self.move(code, term, most, {"limit": most})
