"""What an app declares so that its facts give deadlines.

A subject lists its `sources`, and the wiring names that list in `DEADLINE_SOURCES`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.wiring import wired


class Owner(models.TextChoices):
    POOL = "pool", _("The Agrupación")
    INSURED = "insured", _("The insured or the tomador")


class Status(models.TextChoices):
    OPEN = "open", pgettext_lazy("deadline", "Open")
    MET = "met", pgettext_lazy("deadline", "Met")
    LAPSED = "lapsed", pgettext_lazy("deadline", "Lapsed")
    DROPPED = "dropped", pgettext_lazy("deadline", "No longer owed")
    # A right that may be used until that day. Nobody is reminded, and it is never overdue.
    INFORMATIVE = "informative", pgettext_lazy("deadline", "For information")


@dataclass(frozen=True)
class Kind:
    """`missed` is the consequence of letting the day pass, and `applied` says that it was done.

    The page at `url_name` takes the subject's key, or the part's with `links_part`.
    """

    code: str
    title: object
    url_name: str
    links_part: bool = False
    missed: object = ""
    applied: object = ""


class Due(NamedTuple):
    """A deadline as the facts give it. `part` tells apart a subject's several of one kind.

    One that is closed may leave out `due_on`: it then closes the stored row, if there is one.
    """

    subject_id: int
    kind: str
    part: int
    due_on: date | None
    state: str
    met_on: date | None
    side: str
    tomador_id: int
    assignee_id: int | None
    article: str
    subject: str


@dataclass(frozen=True)
class Source:
    """Some kinds of deadline, and how they follow from the facts of one model's records."""

    model: type[models.Model]
    kinds: tuple[Kind, ...]
    # From a chunk of keys. A stored deadline that it no longer gives is dropped.
    derive: Callable[[Sequence[int]], Iterable[Due]]
    # The records that may owe something, which the daily job looks over.
    watched: Callable[[], models.QuerySet]
    # Takes the locks under which those records change.
    lock: Callable[[Sequence[int]], None]
    # Words an article's reference.
    cite: Callable[[str], str]
    # Applies, on the day given, the consequences of all that is overdue. Safe to repeat.
    enforce: Callable[[date], object] | None = None
    # Its days come from the line's version in use, so they move when another is published.
    follows_line: bool = False

    @property
    def codes(self) -> list[str]:
        return [kind.code for kind in self.kinds]


def met_or_open(met_on: date | None) -> tuple[str, date | None]:
    return (Status.MET if met_on else Status.OPEN), met_on


@cache
def sources() -> list[Source]:
    return [source for listed in wired("DEADLINE_SOURCES") for source in listed]


@cache
def kinds() -> dict[str, tuple[Kind, Source]]:
    return {kind.code: (kind, source) for source in sources() for kind in source.kinds}
