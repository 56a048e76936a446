"""Where an application stands, as the figures that a correction can move."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

from django.db.models import Max
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from common.chunks import chunks
from common.formats import format_date, format_units
from common.wiring import wired
from policies.models import Application

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Audience(IntEnum):
    """Who is told when a figure moves. Each includes those before it."""

    OFFICE = 0
    CLERKS = 1
    INSURED = 2


class Figure(NamedTuple):
    """One part of a position.

    An integer is money, in units. Text is lazy, since each reader has a language, and `words`
    fill the label. `key` is the same before and after. `summed_as` names the total of money
    whose label has `words`.
    """

    key: str
    label: "StrOrPromise"
    value: "int | date | StrOrPromise | None"
    audience: Audience = Audience.INSURED
    words: Mapping[str, object] | None = None
    summed_as: "StrOrPromise" = ""


class Position(NamedTuple):
    name: str
    tomador_id: int
    currency: str
    figures: dict[str, Figure]


class Change(NamedTuple):
    """A figure that moved, worded in the language that is active when it is read."""

    figure: Figure
    old: object
    new: object
    currency: str

    @property
    def label(self) -> str:
        label = str(self.figure.label)
        return label % self.figure.words if self.figure.words else label

    @property
    def before(self) -> str:
        return self._shown(self.old)

    @property
    def after(self) -> str:
        return self._shown(self.new)

    def _shown(self, value: object) -> str:
        if isinstance(value, int):
            return format_units(value, self.currency)
        return format_date(value) if isinstance(value, date) else str(value or "—")


class Move(NamedTuple):
    """All that moved in one application's position."""

    application_id: int
    name: str
    tomador_id: int
    changes: list[Change]

    @property
    def reference(self) -> str:
        return Application.reference_of(self.application_id)

    def told_to(self, audience: Audience) -> list[Change]:
        return [change for change in self.changes if change.figure.audience >= audience]


_STATES = dict(Application.State.choices)
_STATE, _FROM, _UNTIL = _("State"), _("First covered day"), _("Last covered day")
_PAID_ON, _CAPITAL, _PAYABLE = _("Payment day"), _("Insured capital"), _("Premium to pay")


def positions(application_ids: Iterable[int]) -> dict[int, Position]:
    """The positions of these applications, with what each of `POSITION_PARTS` adds."""
    found: dict[int, Position] = {}
    for ids in chunks(application_ids):
        found.update(_own(ids))
        for part in wired("POSITION_PARTS"):
            for pk, figure in part(ids):
                found[pk].figures[figure.key] = figure
    return found


def _own(ids: list[int]) -> Iterator[tuple[int, Position]]:
    until = Coalesce(Max("parcels__cover_until"), Max("cooperative__cover_until"))
    rows = Application.objects.filter(pk__in=ids).annotate(until=until)
    for row in rows.values_list(
        "pk", "insured__name", "tomador_id", "line__currency_code", "state", "paid_on",
        "cover_from", "until", "capital", "payable", named=True,
    ):  # fmt: skip
        covered = row.state == Application.State.IN_FORCE
        figures = (
            Figure("state", _STATE, _STATES[row.state]),
            Figure("cover_from", _FROM, row.cover_from if covered else None),
            Figure("cover_until", _UNTIL, row.until if covered else None),
            Figure("paid_on", _PAID_ON, row.paid_on, Audience.CLERKS),
            Figure("capital", _CAPITAL, row.capital),
            Figure("payable", _PAYABLE, row.payable),
        )
        by_key = {figure.key: figure for figure in figures}
        yield row.pk, Position(row.insured__name, row.tomador_id, row.line__currency_code, by_key)


def moves(before: Mapping[int, Position], after: Mapping[int, Position]) -> list[Move]:
    """What differs between two sets of positions. A figure that one side lacks has no value."""
    found = []
    for pk, new in sorted(after.items()):
        old = before[pk].figures
        changes = [
            Change(figure, _value(old, key), _value(new.figures, key), new.currency)
            for key, figure in (old | new.figures).items()
            if (_value(old, key) or None) != (_value(new.figures, key) or None)
        ]
        if changes:
            found.append(Move(pk, new.name, new.tomador_id, changes))
    return found


def _value(figures: Mapping[str, Figure], key: str) -> object:
    return figures[key].value if key in figures else None
