"""What callers hand in, and what they get back."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

# Figures that are kept on the parcel.
PARCEL_DAYS = ("harvested_on", "stored_on")


class LossFinding(NamedTuple):
    """The kilos that one notice's event destroyed, on the parcel or on one part of it."""

    notice_id: int
    lost_kg: Decimal
    part: str = ""
    affected_ha: Decimal | None = None
    row: int | None = None


class ParcelFindings(NamedTuple):
    """One parcel's findings. Whatever it leaves out stays as it is stored.

    `figures` holds any of the appraisal's `FIGURES` and the `PARCEL_DAYS`, money as `Decimal`;
    None clears one. `losses` replace those of the notices that they name, and are not used where
    the line pays by yield. `agreed` vouches that the insured signed these findings.
    """

    claim_id: int
    parcel_id: int
    figures: Mapping[str, Any]
    losses: Sequence[LossFinding] = ()
    agreed: bool = False
    row: int | None = None


class AppraisalCounts(NamedTuple):
    """Counts of parcels."""

    created: int = 0
    changed: int = 0
    unchanged: int = 0
