"""How services say no."""

from collections.abc import Iterable
from typing import NamedTuple, Self


class Problem(NamedTuple):
    """One thing wrong with the input, in the user's language.

    `row` is the sheet's row, or the parcel's number in a declaration.
    """

    message: str
    field: str | None = None
    row: int | None = None


class Refusal(Exception):
    """The input or the record's state forbids the change, and nothing was saved."""

    def __init__(self, message: object, field: str | None = None, row: int | None = None) -> None:
        super().__init__(str(message))
        self.problems = [Problem(str(message), field, row)]

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        found = list(problems)
        refusal = cls(found[0].message)
        refusal.problems = found
        return refusal

    def __str__(self) -> str:
        return " ".join(problem.message for problem in self.problems)


def refuse_any(problems: list[Problem]) -> None:
    if problems:
        raise Refusal.of(problems)


def as_errors(problems: Iterable[Problem]) -> dict[str, object]:
    """A refusal as programs read it, from a command or from the API."""
    return {"errors": [{"row": p.row, "field": p.field, "message": p.message} for p in problems]}
