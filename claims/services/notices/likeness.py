"""Whether two reports on one parcel may be of the same loss."""

from collections.abc import Set
from datetime import date
from decimal import Decimal
from typing import NamedTuple

_DAYS_APART = 2


class Told(NamedTuple):
    """A loss as it was reported, with the kilos of each of its parts."""

    occurred_on: date
    notified_on: date
    kilos: Set[Decimal | None]


def look_alike(one: Told, other: Told) -> bool:
    return (
        not one.kilos.isdisjoint(other.kilos)
        or one.notified_on == other.notified_on
        or abs((one.occurred_on - other.occurred_on).days) <= _DAYS_APART
    )
