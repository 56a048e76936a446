"""The facts that the rules take and the results that they give.

Amounts are `Decimal`s in the line's currency. Parcels are numbered from 1, in the order given.
"""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

ZERO = Decimal(0)

Fact = Decimal | int | str | date


class Step(NamedTuple):
    """One figure and where it comes from. It is data: `code` picks the wording when shown.

    On a receipt `amount` is the item's own. In an indemnity it is what is left after the step.
    """

    code: str
    amount: Decimal | None
    article: str
    facts: Mapping[str, Fact]
    parcel: int | None = None


class Fault(NamedTuple):
    """Why the rules refuse, or warn of, some input. `field` is named as in these values."""

    code: str
    field: str
    facts: Mapping[str, Fact]
    parcel: int | None = None


class Refused(Exception):
    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(faults)
        self.faults = faults


class Parcel(NamedTuple):
    province: int
    comarca: int
    crop: str
    area_ha: Decimal
    yield_kg_ha: Decimal
    price: Decimal | None = None
    municipality: str = ""
    zone: str = ""
    polygon: str = ""
    parcel: str = ""
    no_cadastre: bool = False
    irrigated: bool = False
    protections: tuple[str, ...] = ()


class Costs(NamedTuple):
    wages: Decimal = ZERO
    social_security: Decimal = ZERO
    loan_interest: Decimal = ZERO
    loan_fees: Decimal = ZERO
    depreciation: Decimal = ZERO
    taxes: Decimal = ZERO
    insurance: Decimal = ZERO
    unjustified: Decimal = ZERO


class Member(NamedTuple):
    """A cooperative member's own policy and, after a loss, its appraisal."""

    option: str
    declared_kg: Decimal
    capital: Decimal
    premium: Decimal
    expected_kg: Decimal | None = None
    final_kg: Decimal | None = None
    indemnifiable: bool = False


class Cooperative(NamedTuple):
    production_kg: Decimal
    grape_pct: Decimal
    costs: Costs
    members: tuple[Member, ...]
    costs_are_grape_only: bool = False
    registered: bool = True
    members_deliver_all: bool = True
    loss_occurred: bool = False


class Declaration(NamedTuple):
    """One application. `insured_count` is the colectivo's size, and None for an individual.

    `granted_yield_kg_ha` is a higher maximum yield that the Agrupación agreed to.
    """

    parcels: tuple[Parcel, ...] = ()
    modality: str = ""
    signed_on: date | None = None
    insured_count: int | None = None
    claim_free_years: int = 0
    previous_premium: Decimal | None = None
    late_signing_agreed: bool = False
    cooperative: Cooperative | None = None
    granted_yield_kg_ha: Decimal | None = None


class PricedParcel(NamedTuple):
    rate: Decimal
    price: Decimal
    capital: Decimal
    premium: Decimal
    cover_until: date | None


class Receipt(NamedTuple):
    """`subsidy` is the State's, zone aid included; `payable` is net of both subsidies."""

    capital: Decimal
    premium: Decimal
    surcharges: Decimal
    bonuses: Decimal
    subsidy: Decimal
    regional_subsidy: Decimal
    payable: Decimal
    parcels: tuple[PricedParcel, ...]
    steps: tuple[Step, ...]


class Cover(NamedTuple):
    """In force at the end of `in_force_on`; `cover_from` is the first covered day."""

    in_force_on: date
    cover_from: date
    steps: tuple[Step, ...]


class Loss(NamedTuple):
    risk: str
    occurred_on: date
    lost_kg: Decimal
    notified_on: date | None = None
    impeded_until: date | None = None
    part: str = ""
    affected_ha: Decimal | None = None
    known_on: date | None = None


class LossCheck(NamedTuple):
    """Whether a loss counts towards the indemnity; `step` says why."""

    counts: bool
    in_cover: bool
    on_time: bool
    step: Step


class Appraisal(NamedTuple):
    """What the adjuster found on one parcel, by damage or by yield."""

    expected_kg: Decimal | None = None
    losses: tuple[Loss, ...] = ()
    affected_ha: Decimal | None = None
    stage_on: date | None = None
    harvested_on: date | None = None
    stored_on: date | None = None
    compensations: Decimal = ZERO
    deductions: Decimal = ZERO
    due_rate: Decimal | None = None
    husbandry_pct: Decimal = ZERO
    replanting: Decimal = ZERO
    samples_value: Decimal = ZERO
    false_cadastre: bool = False
    forfeited: str = ""
    final_kg: Decimal | None = None
    excluded_kg: Decimal = ZERO
    corrected_kg: Decimal | None = None


class CooperativeLoss(NamedTuple):
    members: tuple[Member, ...]
    real_costs: Costs
    deductions: Decimal = ZERO


class ReportedLoss(NamedTuple):
    """A loss that a notice reports, on the parcel of that number or on a cooperative."""

    loss: Loss
    parcel: int | None = None
    # A cooperative's last covered day. A parcel has its own.
    cover_until: date | None = None
    expected_harvest_on: date | None = None


class Findings(NamedTuple):
    """All that was appraised on one application.

    `appraisals` runs beside the parcels, None where a parcel has none. `forfeited` is a ground
    that strikes the whole application. Where a farm or a cooperative is paid as one, `reported`
    holds its losses, one of which must be in cover; None takes that for granted.
    """

    appraisals: tuple[Appraisal | None, ...] = ()
    forfeited: str = ""
    notice_late: bool = False
    cooperative: CooperativeLoss | None = None
    reported: tuple[ReportedLoss, ...] | None = None


class Indemnity(NamedTuple):
    """`parcels` holds each parcel's amount where the line pays by parcel, and is else empty."""

    total: Decimal
    parcels: tuple[Decimal, ...]
    steps: tuple[Step, ...]
