"""What a check for warnings is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import F
from django.utils.translation import gettext as _

from office.models import User
from policies.services.declarations.entries import Entry
from tariffs import rules
from tariffs.models import Line, LineVersion

# Past this many values, one pass over the stored rows costs less than naming each in the query.
NAMED_IN_A_QUERY = 2000


class EntryWarning(NamedTuple):
    """`number` is its parcel's, if it is about one. `row` is the sheet's, if it came in one."""

    code: str
    message: str
    field: str
    number: int | None
    row: int | None

    @property
    def text(self) -> str:
        if self.number is None:
            return self.message
        return _("Parcel %(number)s") % {"number": self.number} + f": {self.message}"


@dataclass
class Review:
    """Entries of one line, as they were typed. `numbers` are the parcels', if they have gaps."""

    line: Line
    entries: Sequence[Entry]
    user: User
    numbers: Sequence[int] = ()

    @cached_property
    def book(self) -> rules.Book:
        return LineVersion.objects.get(line=self.line, line__current=F("pk")).book

    @cached_property
    def towns(self) -> set[tuple[int, str]]:
        """Each province and municipality that some parcel gives."""
        return {
            (parcel.province, parcel.municipality)
            for entry in self.entries
            for parcel in entry.declaration.parcels
        }

    def number(self, at: int) -> int:
        return self.numbers[at] if self.numbers else at + 1

    def warning(
        self, code: str, message: str, field: str, entry: Entry, at: int | None = None
    ) -> EntryWarning:
        """`at` is the parcel's index in the entry."""
        row = entry.rows[at or 0] if entry.rows else None
        return EntryWarning(code, message, field, None if at is None else self.number(at), row)
