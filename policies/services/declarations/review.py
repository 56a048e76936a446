"""What a check for warnings is given, and what it gives back."""

import json
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain, compress, count
from operator import attrgetter
from typing import Any, NamedTuple, Self

from django.db.models import F
from django.utils.translation import gettext as _

from common.text import sha256_of
from office.models import User
from policies.services.declarations.entries import Entry
from policies.services.declarations.plots import number_key, town_key
from tariffs import rules
from tariffs.models import Line, LineVersion

# Past this many values, one pass over the stored rows costs less than naming each in the query.
NAMED_IN_A_QUERY = 2000


class Member(NamedTuple):
    """Whose declaration a warning is about. `draft_id` is known once it is stored."""

    nif: str = ""
    name: str = ""
    draft_id: int | None = None


class EntryWarning(NamedTuple):
    """`number` is its parcel's, if it is about one. `row` is the sheet's, if it came in one."""

    code: str
    message: str
    field: str
    number: int | None
    row: int | None
    member: Member = Member()

    @property
    def text(self) -> str:
        if self.number is None:
            return self.message
        return _("Parcel %(number)s") % {"number": self.number} + f": {self.message}"


@dataclass(frozen=True)
class Doubts:
    """The warnings of many entries: the first of each kind, and how many there are in all."""

    warnings: Sequence[EntryWarning] = ()
    count: int = 0

    @property
    def unlisted(self) -> int:
        return self.count - len(self.warnings)

    @property
    def digest(self) -> str:
        """It changes with anything that a page would show."""
        return sha256_of(json.dumps([self.count, self.warnings]))

    def by_member(self) -> list[tuple[Member, list[EntryWarning]]]:
        members = defaultdict(list)
        for warning in sorted(self.warnings, key=lambda each: each.number or 0):
            members[warning.member].append(warning)
        return sorted(members.items(), key=lambda pair: pair[0].name)

    def as_json(self) -> dict[str, Any]:
        listed = [each._asdict() | {"member": each.member._asdict()} for each in self.warnings]
        return {"count": self.count, "warnings": listed}

    @classmethod
    def from_json(cls, kept: Mapping[str, Any]) -> Self:
        listed = (each | {"member": Member(**each["member"])} for each in kept["warnings"])
        return cls([EntryWarning(**each) for each in listed], kept["count"])


@dataclass
class Review:
    """Entries of one line, as they were typed. `numbers` are the parcels', if they have gaps.

    An *index* is a place in `parcels`. `tomador_id` names the colectivo that they are compared
    with. Past `most_of_a_kind`, warnings are only counted, in `unlisted`.
    """

    line: Line
    entries: Sequence[Entry]
    user: User
    numbers: Sequence[int] = ()
    tomador_id: int | None = None
    most_of_a_kind: int | None = None
    unlisted: Counter[str] = field(default_factory=Counter)

    @cached_property
    def book(self) -> rules.Book:
        return LineVersion.objects.get(line=self.line, line__current=F("pk")).book

    @cached_property
    def parcels(self) -> list[rules.Parcel]:
        return list(chain.from_iterable(map(attrgetter("declaration.parcels"), self.entries)))

    @cached_property
    def towns(self) -> set[tuple[int, str]]:
        """Each province and municipality that some parcel gives."""
        return set(map(attrgetter("province", "municipality"), self.parcels))

    @cached_property
    def crops(self) -> dict[str, rules.Crop | None]:
        """The line's crop for each name that some parcel gives."""
        names = set(self._column("crop"))
        return {name: rules.find_row(self.book.terms.crops, name) for name in names}

    @cached_property
    def by_crop(self) -> dict[rules.Crop, Sequence[int]]:
        """The indexes of each crop's parcels."""
        found: dict[rules.Crop, Sequence[int]] = {}
        for crop in filter(None, set(self.crops.values())):
            names = {name for name, named in self.crops.items() if named == crop}
            if len(names) == len(self.crops):
                return {crop: range(len(self.parcels))}
            found[crop] = list(compress(count(), map(names.__contains__, self._column("crop"))))
        return found

    @cached_property
    def plots(self) -> list[int]:
        """The hash of each parcel's `plot_of`, to spare memory. Compare exactly what it finds."""
        column = self._column
        towns = map(town_key, column("province"), column("municipality"))
        numbers = map(number_key, column("polygon")), map(number_key, column("parcel"))
        return list(map(hash, zip(column("province"), towns, *numbers, strict=True)))

    @cached_property
    def recurring(self) -> list[int]:
        """The indexes of the numbered parcels whose plot comes more than once."""
        times = Counter(compress(self.plots, self._column("parcel")))
        again = {plot for plot, seen in times.items() if seen > 1}
        return list(compress(count(), map(again.__contains__, self.plots))) if again else []

    def _column(self, name: str) -> Iterator[Any]:
        return map(attrgetter(name), self.parcels)

    @cached_property
    def _starts(self) -> list[int]:
        sizes = map(len, map(attrgetter("declaration.parcels"), self.entries))
        return list(accumulate(sizes, initial=0))

    def locate(self, index: int) -> tuple[Entry, int]:
        """The entry of the parcel at an index, and the parcel's place in it."""
        owner = bisect_right(self._starts, index) - 1
        return self.entries[owner], index - self._starts[owner]

    def listed(self, code: str, indexes: Sequence[int]) -> list[tuple[Entry, int, rules.Parcel]]:
        """The doubtful parcels that get a warning in words. The rest are counted."""
        first = indexes[: self.most_of_a_kind]
        self.unlisted[code] += len(indexes) - len(first)
        return [(*self.locate(index), self.parcels[index]) for index in first]

    def number(self, at: int) -> int:
        return self.numbers[at] if self.numbers else at + 1

    def warning(
        self, code: str, message: str, field: str, entry: Entry, at: int | None = None
    ) -> EntryWarning:
        """`at` is the parcel's index in the entry."""
        row = entry.rows[at or 0] if entry.rows else None
        member = Member(entry.insured.nif, entry.insured.name, entry.draft_id)
        number = None if at is None else self.number(at)
        return EntryWarning(code, message, field, number, row, member)
