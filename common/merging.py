"""The three-way merge of a cell: what sheets said, what this one says, and what is stored."""

from collections.abc import Mapping
from decimal import Decimal
from enum import StrEnum

Said = dict[str, list[str]]


class Ruling(StrEnum):
    """How a cell stands to the stored value."""

    SAME = "same"
    # Its author changed it, and nobody else has.
    CHANGED = "changed"
    # Its author left it alone, and a person changed the record.
    UNTOUCHED = "untouched"
    # It goes back to what an earlier sheet said, which a later one had changed.
    OLDER = "older"
    # Its author changed it, and so did a person.
    CONFLICT = "conflict"
    # No sheet is known to have given the record.
    UNKNOWN = "unknown"


def as_text(value: object) -> str:
    """Equal values give equal text. A blank, a zero and a no are all empty."""
    if not value:
        return ""
    return f"{value.normalize():f}" if isinstance(value, Decimal) else str(value)


class SheetHistory:
    """What sheets have said of one record's cells. `said` is None if no sheet is known."""

    def __init__(self, said: Said | None) -> None:
        self.is_known = said is not None
        self.said: Said = {cell: list(values) for cell, values in (said or {}).items()}
        # Whether `said` now needs storing.
        self.has_news = False

    @classmethod
    def of(
        cls, as_imported: bool | None, said: Said | None, stored: Mapping[str, object]
    ) -> "SheetHistory":
        """From a record's two columns and its cells."""
        if as_imported:
            said = {cell: [text] for cell, value in stored.items() if (text := as_text(value))}
        return cls(said)

    def last(self, cell: str) -> str:
        return self.said.get(cell, [""])[-1]

    def rule(self, cell: str, stored: object, given: object) -> Ruling:
        now, new = as_text(stored), as_text(given)
        if new == now:
            return Ruling.SAME
        if not self.is_known:
            return Ruling.UNKNOWN
        if new == self.last(cell):
            return Ruling.UNTOUCHED
        if now != self.last(cell):
            return Ruling.CONFLICT
        return Ruling.OLDER if new in self.said.get(cell, ()) else Ruling.CHANGED

    def note(self, cell: str, given: object) -> None:
        """The sheet says this, and it is what will be stored."""
        if (text := as_text(given)) != self.last(cell):
            earlier = self.said.get(cell, [])
            self.said[cell] = [*(each for each in earlier if each != text), text]
            self.has_news = True
