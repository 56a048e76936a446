"""The sizes that a figure may have, and the precision that keeps their products exact."""

from collections.abc import Iterator
from decimal import Context, Decimal

from tariffs.rules.values import ZERO, Fault

# The default 28 digits could round a product before the rule's own rounding.
EXACT = Context(prec=76)

HUNDRED = Decimal(100)
# As exact as dividing by a hundred, and twice as quick. It leaves zeros for a rounding to drop.
PER_CENT = Decimal("0.01")

# Far above any real farm, and low enough that every amount fits a 64-bit column.
MAX_AREA_HA = Decimal(10**5)
MAX_YIELD = Decimal(10**6)
MAX_PRICE = Decimal(10**5)
MAX_KG = Decimal(10**12)
MAX_AMOUNT = Decimal(10**13)


def positive(value: Decimal, most: Decimal) -> bool:
    # NaN differs from itself, and would raise if it were ordered.
    return value == value and ZERO < value <= most


def within(value: Decimal, most: Decimal) -> bool:
    return value == value and ZERO <= value <= most


def not_positive(field: str, most: Decimal, parcel: int | None = None) -> Fault:
    return Fault("not_positive", field, {"field": field, "most": most}, parcel)


def out_of_range(
    values: object, limits: dict[str, Decimal], parcel: int | None = None
) -> Iterator[Fault]:
    """A fault for each named figure of `values` that is given and not from 0 to its limit."""
    for field, most in limits.items():
        value = getattr(values, field)
        if value and not within(value, most):
            yield Fault("out_of_range", field, {"field": field, "most": most}, parcel)
