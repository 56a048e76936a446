"""A line's terms: everything about one insurance in one plan year, except its rates."""

from datetime import date
from enum import StrEnum
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field

from common.money import Currency
from tariffs.rules.term_rows import (
    Coinsurer,
    CollectiveBonus,
    CoverEnd,
    Crop,
    Days,
    Deadline,
    DeadlineKind,
    FixedCosts,
    ForfeitGround,
    Frozen,
    Modality,
    NoClaimsBonus,
    Percent,
    Protection,
    ProtectionBonus,
    Risk,
    Share,
    Source,
    Stratum,
    SubscriptionWindow,
    Surcharge,
    Zone,
)

if TYPE_CHECKING:
    from tariffs.rules.methods import IndemnityMethod


class Method(StrEnum):
    """The register of indemnity methods: each one's code, and the dotted name of its object."""

    PARCEL_DAMAGE = "parcel_damage", "tariffs.rules.methods.parcel_damage.ParcelDamage"
    FARM_YIELD = "farm_yield", "tariffs.rules.methods.farm_yield.FarmYield"
    FIXED_COSTS = "fixed_costs", "tariffs.rules.methods.fixed_costs.CooperativeCosts"

    path: str

    def __new__(cls, code: str, path: str = "") -> Self:
        member = str.__new__(cls, code)
        member._value_, member.path = code, path
        return member

    @cached_property
    def rules(self) -> "IndemnityMethod":
        """The method's object, loaded when first asked for."""
        return resolve_name(self.path)()


class ThresholdBase(StrEnum):
    """The production that a parcel's loss is measured against."""

    DECLARED = "declared"  # of the whole parcel
    GREATER = "greater"  # of declared and expected, on the affected surface
    EXPECTED = "expected"  # on the affected surface


class Terms(Frozen):
    """None or empty means not set: no surcharge, no subsidy, no limit.

    `sources` is keyed by a term's name, by `deadlines.<kind>` or `fixed_costs.<name>`, or by the
    name of a rule that has no figure (`tariff`, `proportional_rule`).
    """

    currency: Currency
    plan_year: Annotated[int, Field(ge=1978, le=2200)]
    method: Method

    # What is insured
    risks: tuple[Risk, ...] = ()
    covers_any_cause: bool = False
    covers_quality: bool = False
    crops: tuple[Crop, ...] = ()
    modalities: tuple[Modality, ...] = ()
    zones: tuple[Zone, ...] = ()
    dry_land_only: bool = False
    yield_limit_on_mean: bool = False
    capital_pct: Share | None = None
    cover_pct: Share | None = None
    premium_on_covered_part: bool = False

    # The receipt
    surcharges: tuple[Surcharge, ...] = ()
    collective_bonuses: tuple[CollectiveBonus, ...] = ()
    protections: tuple[Protection, ...] = ()
    protection_bonuses: tuple[ProtectionBonus, ...] = ()
    protections_on_risk_premium: bool = False
    no_claims_bonuses: tuple[NoClaimsBonus, ...] = ()
    subsidy_strata: tuple[Stratum, ...] = ()
    subsidy_net_of_bonuses: bool = False
    zone_aid_pct: Percent | None = None
    zone_aid_above_rate: Percent | None = None
    regional_subsidy_pct: Percent | None = None

    # Subscription and cover
    subscription_windows: tuple[SubscriptionWindow, ...] = ()
    allows_deferred_payment: bool = False
    late_payment_voids: bool = False
    last_day_grace: bool = False
    dates_transfers: bool = False
    waiting_days: Days | None = None
    waiting_from_payment: bool = False
    growth_stage: str = ""
    cover_ends: tuple[CoverEnd, ...] = ()
    holidays: tuple[date, ...] = ()

    # Changes
    allows_capital_reduction: bool = False
    allows_substitution: bool = False
    allows_higher_yield: bool = False

    # Notices
    late_notice_bars_loss: bool = False
    refuses_notice_after_harvest: bool = False
    incomplete_notice_is_void: bool = False
    deadlines: dict[DeadlineKind, Deadline] = {}

    # The indemnity
    threshold_pct: Percent | None = None
    threshold_base: ThresholdBase = ThresholdBase.EXPECTED
    threshold_min_share_pct: Percent | None = None
    tests_parts_apart: bool = False
    franchise_pct: Percent | None = None
    absolute_franchise_pct: Percent | None = None
    pays_replanting: bool = False
    cadastre_penalty_pct: Percent | None = None
    forfeit_grounds: tuple[ForfeitGround, ...] = ()
    fixed_costs: FixedCosts | None = None

    # The close
    internal_expenses_pct: Percent | None = None
    external_expenses_pct: Percent | None = None
    margin_pct: Percent | None = None
    safety_loading_pct: Percent | None = None
    reserve_pct: Percent | None = None
    coinsurers: tuple[Coinsurer, ...] = ()

    sources: dict[str, Source] = {}

    def article(self, term: str) -> str:
        """The reference behind a term, or else behind its group; empty if there is none."""
        source = self.sources.get(term) or self.sources.get(term.partition(".")[0])
        return source.article if source else ""

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some terms replaced."""
        return self.model_validate({**self.__dict__, **changes})
