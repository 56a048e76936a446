"""Supposed losses on one priced parcel, each settled by the rules."""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple

from tariffs import rules
from tariffs.methods import Estimator, line_method

GRAM = Decimal("0.001")


class Outcome(NamedTuple):
    """`value` is what the lost kilos were worth, at the insured price."""

    lost_kg: Decimal
    pct: Decimal
    value: Decimal
    paid: Decimal
    steps: tuple[rules.Step, ...]

    @property
    def borne(self) -> Decimal:
        return self.value - self.paid

    def step(self, *codes: str) -> rules.Step | None:
        return next((step for step in self.steps if step.code in codes), None)


@dataclass(frozen=True)
class Supposition:
    """All about a loss but its size. It is taken to fall within cover, with notice in time."""

    book: rules.Book
    declaration: rules.Declaration
    priced: rules.PricedParcel
    risk: str
    expected_kg: Decimal
    affected_ha: Decimal | None = None
    unidentified: bool = False

    @property
    def estimator(self) -> Estimator:
        return line_method(self.book.terms).estimator()

    @property
    def by_yield(self) -> bool:
        """Kept for programs written against the first release. Ask `estimator` instead."""
        return self.book.terms.method.rules.pays_by_farm

    @property
    def declared_kg(self) -> Decimal:
        parcel = self.declaration.parcels[0]
        return parcel.area_ha * parcel.yield_kg_ha

    @property
    def exposed_kg(self) -> Decimal:
        """The most that can be lost: what was expected of the affected area."""
        area = self.declaration.parcels[0].area_ha
        return self.expected_kg * (self.affected_ha or area) / area

    def at_pct(self, pct: Decimal | int) -> Outcome:
        return self.at_kg(grams(self.exposed_kg * pct / 100))._replace(pct=Decimal(pct))

    def at_kg(self, lost_kg: Decimal) -> Outcome:
        day = self.priced.cover_until or date(self.book.terms.plan_year, 12, 31)
        findings = rules.Findings((self.estimator.appraisal(self, lost_kg, day),))
        found = rules.indemnity(self.book, self.declaration, (self.priced,), day, findings)
        value = self.book.round(lost_kg * self.priced.price)
        return Outcome(lost_kg, lost_kg * 100 / self.exposed_kg, value, found.total, found.steps)

    def threshold(self) -> Outcome | None:
        """The greatest loss that is below the threshold, or that leaves the guaranteed harvest.

        None if not even a total loss gets past it.
        """
        kg = self.estimator.unpaid_kg(self)
        return None if kg is None else self.at_kg(kg)

    def curve(self, every: int) -> list[Outcome]:
        """From no loss to a total one, `every` per cent, and on each side of the threshold."""
        points = [self.at_pct(pct) for pct in range(0, 101, every)]
        if (unpaid_kg := self.estimator.unpaid_kg(self)) is not None:
            points += map(self.at_kg, self.estimator.corners(self, unpaid_kg))
        return sorted({point.lost_kg: point for point in points}.values())


def fact_of(step: rules.Step, name: str) -> Decimal:
    return Decimal(str(step.facts[name]))


def grams(kg: Decimal) -> Decimal:
    """Down, so that rounding never carries a loss over its threshold."""
    return kg.quantize(GRAM, ROUND_DOWN)
