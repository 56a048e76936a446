"""What the moves have entered. Each `pk` is the key of the product's record of the same thing."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

fact = dataclass(eq=False, repr=False)


@fact
class Loss:
    """`damage` is the share of the crop that it took. It is `kg` once it is appraised."""

    risk: str
    occurred_on: date
    notified_on: date
    damage: Fraction
    kg: int | None = None
    pk: int | None = None


@fact
class Plot:
    """A parcel, or all the vines of a cooperative's members."""

    number: int
    area: Fraction
    yield_kg: int
    price: Fraction
    expected_kg: int
    last_day: date
    harvested_on: date | None = None
    final_kg: int | None = None
    losses: list[Loss] = field(default_factory=list)

    @property
    def declared_kg(self):
        return self.area * self.yield_kg


@fact
class Paid:
    day: date
    amount: int
    pk: int | None = None


@fact
class Bill:
    """A remesa. `amount` is what it asked for when it was sent."""

    amount: int
    last_day: date | None
    pk: int
    payments: list[Paid] = field(default_factory=list)
    deferred: bool = False

    @property
    def paid_on(self):
        """The day of the payment that completed it, if that was in time."""
        lacking = self.amount
        for paid in sorted(self.payments, key=lambda paid: paid.day):
            lacking -= paid.amount
            if lacking <= 0:
                return paid.day if paid.day <= (self.last_day or date.max) else None
        return None


@fact
class Policy:
    """An application. `payees` are NIFs by kind; `loan` is shared with its substitutes."""

    member: int
    tomador: str
    signed_on: date
    plots: list[Plot]
    bill: Bill | None = None
    balance: Bill | None = None
    payees: dict[str, str] = field(default_factory=dict)
    loan: int = 0
    replaces: "Policy | None" = None
    # Voided, cancelled or ended by staff. It matters only while the policy lacks its payment.
    ended: bool = False
    pk: int | None = None

    @property
    def first(self):
        return self.replaces.first if self.replaces else self

    @property
    def losses(self):
        return [(plot, loss) for plot in self.plots for loss in plot.losses]
