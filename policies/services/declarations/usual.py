"""What is usual for a crop: by the line's figures, the office's records and the colectivo's."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from common.money import PESETAS_PER_EURO, Currency
from policies.models import Application, Parcel
from policies.models.declarations import LIVE
from policies.services.declarations.review import Review
from tariffs import rules
from tariffs.models import Line

# A median needs no more, and the form asks for one at every pause in the typing.
SAMPLED_APPLICATIONS, SAMPLED_PARCELS, EARLIER_PLANS = 500, 2000, 3
FEWEST_ON_RECORD = 3
_Range = tuple[Decimal, Decimal]


class Basis(Enum):
    MAXIMUM = auto()
    TARIFF = auto()
    OFFICE = auto()
    OWN = auto()


class Usual(NamedTuple):
    """A high value is measured against `below`, and a low one against `above`.

    Of a sample they are its two middle values. So a slip is never its own yardstick, and of two
    parcels that disagree each is measured against the other.
    """

    basis: Basis
    below: Decimal
    above: Decimal


class Usuals:
    """The yardsticks of one review. Each sample is read once, and only if it is needed."""

    def __init__(self, review: Review) -> None:
        self._review = review
        self._samples: dict[int, list[Any]] = {}

    def of_line(self, crop: rules.Crop, field: str) -> Usual | None:
        if field == "price" and crop.max_price:
            return Usual(Basis.MAXIMUM, crop.max_price, crop.max_price)
        if field != "yield_kg_ha":
            return None
        book = self._review.book
        if book.tariff.by_yield:
            printed = [row.yield_kg_ha for row in book.tariff if row.yield_kg_ha]
            return Usual(Basis.TARIFF, max(printed), min(printed)) if printed else None
        zones = [zone.max_yield_kg_ha for zone in book.terms.zones if zone.max_yield_kg_ha]
        if limits := [crop.max_yield_kg_ha] if crop.max_yield_kg_ha else zones:
            return Usual(Basis.MAXIMUM, max(limits), min(limits))
        return None

    def of_office(self, crop: rules.Crop, field: str, credible: _Range) -> Usual | None:
        """From what was sent in this line or, failing that, in the latest plan that has enough."""
        for line in self._plans():
            if line.pk not in self._samples:
                sent = (Application.State.SENT, Application.State.IN_FORCE)
                self._samples[line.pk] = self._sample(line.applications.filter(state__in=sent))
            rows = self._samples[line.pk]
            if line.pk == self._review.line.pk:
                rows = self._of_others(rows)
            values = _column(rows, crop, field)
            if field == "price" and line.currency is not self._review.line.currency:
                rate = PESETAS_PER_EURO ** (1 if line.currency is Currency.EUR else -1)
                values = [value * rate for value in values]
            if usual := _middle(Basis.OFFICE, values, credible, FEWEST_ON_RECORD):
                return usual
        return None

    def of_colectivo(
        self, crop: rules.Crop, field: str, credible: _Range, given: Sequence[Decimal | None]
    ) -> Usual | None:
        """From the values under review, with those of the colectivo's other members."""
        spread = given[:: len(given) // SAMPLED_PARCELS + 1]
        return _middle(Basis.OWN, [*spread, *_column(self._members, crop, field)], credible, 2)

    def _plans(self) -> Iterator[Line]:
        yield self._review.line
        yield from self._earlier_plans

    @cached_property
    def _earlier_plans(self) -> list[Line]:
        line = self._review.line
        family = Line.objects.filter(family=line.family, invented=line.invented)
        earlier = family.filter(plan_year__lt=line.plan_year).order_by("-plan_year", "pk")
        return list(earlier[:EARLIER_PLANS])

    @cached_property
    def _members(self) -> list[Any]:
        review = self._review
        if review.tomador_id is None or len(review.entries) >= SAMPLED_APPLICATIONS:
            return []
        own = Application.objects.filter(
            colectivo__tomador=review.tomador_id, colectivo__line=review.line, state__in=LIVE
        )
        return self._of_others(self._sample(own))

    @staticmethod
    def _sample(applications: QuerySet[Application]) -> list[Any]:
        # The first ones, so that a warning does not change with every declaration that follows.
        first = applications.order_by("pk").values("pk")[:SAMPLED_APPLICATIONS]
        rows = Parcel.objects.filter(application__in=first).values_list(
            "application_id", "application__nif", "crop", "price", "yield_kg_ha", "area_ha",
            named=True,
        )  # fmt: skip
        return list(rows[:SAMPLED_PARCELS])

    def _of_others(self, rows: list[Any]) -> list[Any]:
        """What is under review may be on record too, and must not vouch for itself."""
        if not rows:
            return rows
        nifs, ids = self._reviewed
        return [r for r in rows if r.application__nif not in nifs and r.application_id not in ids]

    @cached_property
    def _reviewed(self) -> tuple[set[str], set[int | None]]:
        entries = self._review.entries
        return {entry.insured.nif for entry in entries}, {entry.draft_id for entry in entries}


def _column(rows: list[Any], crop: rules.Crop, field: str) -> list[Decimal]:
    return [getattr(row, field) for row in rows if row.crop == crop.code]


def _middle(
    basis: Basis, values: Iterable[Decimal | None], credible: _Range, fewest: int
) -> Usual | None:
    least, most = credible
    ranked = sorted(value for value in values if value and least <= value <= most)
    if len(ranked) < fewest:
        return None
    return Usual(basis, ranked[(len(ranked) - 1) // 2], ranked[len(ranked) // 2])
