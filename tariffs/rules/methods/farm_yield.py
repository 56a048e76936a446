"""The method that guarantees the yield of the whole farm."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from tariffs.rules.bounds import HUNDRED
from tariffs.rules.findings import yield_faults
from tariffs.rules.losses import check_loss, pays_nothing
from tariffs.rules.methods.crops import CROP_FIGURES, CROP_TERMS, CropMethod, appraisals_of
from tariffs.rules.tally import Tally
from tariffs.rules.terms import Terms
from tariffs.rules.values import (
    ZERO,
    Appraisal,
    Declaration,
    Fact,
    Fault,
    Findings,
    LossCheck,
    Parcel,
    PricedParcel,
    Refused,
    ReportedLoss,
)


class FarmYield(CropMethod):
    line_part = "tariffs.methods.farm_yield.FarmYieldLine"
    policy_part = "policies.methods.farm_yield.FarmYieldPolicy"
    claim_part = "claims.methods.farm_yield.FarmYieldClaim"

    own_terms = CROP_TERMS | {"guaranteed_yield", "final_yield"}
    figures = CROP_FIGURES | {"final_kg", "excluded_kg", "corrected_kg"}
    pays_by_parcel = False
    pays_by_farm = True

    def missing_to_settle(self, terms: Terms) -> list[str]:
        return []

    def appraisal_faults(
        self, terms: Terms, number: int, area_ha: Decimal, appraisal: Appraisal
    ) -> list[Fault]:
        if appraisal.forfeited and appraisal.final_kg is None:
            appraisal = appraisal._replace(final_kg=ZERO)
        return yield_faults(number, appraisal)

    def forfeit(self, findings: Findings) -> str:
        """The farm is one unit, so a forfeit on any parcel strikes it all."""
        grounds = (found.forfeited for found in findings.appraisals if found)
        return findings.forfeited or next(filter(None, grounds), "")

    def settle(
        self,
        tally: Tally,
        declaration: Declaration,
        priced: tuple[PricedParcel, ...],
        cover_from: date,
        findings: Findings,
    ) -> list[Decimal]:
        appraisals = appraisals_of(declaration, findings)
        if not appraisals:
            raise Refused([Fault("no_parcels", "parcels", {})])
        numbered = enumerate(appraisals, 1)
        if faults := [fault for number, found in numbered for fault in yield_faults(number, found)]:
            raise Refused(faults)
        appraised = [found for found in appraisals if found]
        late = findings.notice_late
        if (reported := _reported(findings, appraised)) is not None:
            terms, parcels = tally.book.terms, declaration.parcels
            checks = [
                _check(terms, one, parcels, priced, appraised, cover_from) for one in reported
            ]
            if pays_nothing(tally, checks):
                return []
            # One late notice costs the whole farm its witness samples.
            late = late or any(check.counts and not check.on_time for check in checks)
        settle_farm(tally, declaration.parcels, priced, appraised, late)
        return []


def _reported(findings: Findings, appraised: Sequence[Appraisal]) -> Sequence[ReportedLoss] | None:
    """The losses of the notices or, failing those, any that the appraisals give."""
    if findings.reported is not None:
        return findings.reported
    numbered = enumerate(appraised, 1)
    return [
        ReportedLoss(loss, number) for number, found in numbered for loss in found.losses
    ] or None


def _check(
    terms: Terms,
    reported: ReportedLoss,
    parcels: Sequence[Parcel],
    priced: Sequence[PricedParcel],
    appraised: Sequence[Appraisal],
    cover_from: date,
) -> LossCheck:
    assert reported.parcel is not None
    at = reported.parcel - 1
    found = appraised[at]
    return check_loss(
        terms, reported.loss, cover_from=cover_from, cover_until=priced[at].cover_until,
        stage_on=found.stage_on, harvested_on=found.harvested_on, stored_on=found.stored_on,
        zone=parcels[at].zone, expected_harvest_on=reported.expected_harvest_on,
    )  # fmt: skip


def settle_farm(
    tally: Tally,
    parcels: Sequence[Parcel],
    priced: Sequence[PricedParcel],
    appraisals: Sequence[Appraisal],
    notice_late: bool,
) -> None:
    _value_shortfall(tally, parcels, priced, appraisals)
    charged = due = ZERO
    for parcel, found in zip(priced, appraisals, strict=True):
        charged += parcel.premium
        if found.due_rate is None:
            due += parcel.premium
        else:
            due += tally.book.round(parcel.capital * found.due_rate / HUNDRED)
    tally.scale_down("misdeclared_premium", "misdeclaration", charged, due, ("premium", "due"))
    tally.cut("husbandry", "husbandry", max(found.husbandry_pct for found in appraisals))
    samples = sum((found.samples_value for found in appraisals), ZERO)
    if samples and notice_late:
        tally.note("samples_lost", "samples", {"base": samples})
    else:
        tally.add("samples", "samples", samples)


def _value_shortfall(
    tally: Tally,
    parcels: Sequence[Parcel],
    priced: Sequence[PricedParcel],
    appraisals: Sequence[Appraisal],
) -> None:
    declared = corrected = final = excluded = ZERO
    for parcel, found in zip(parcels, appraisals, strict=True):
        kg = parcel.area_ha * parcel.yield_kg_ha
        declared += kg
        corrected += kg if found.corrected_kg is None else found.corrected_kg
        final += found.final_kg or ZERO
        excluded += found.excluded_kg
    pct = tally.book.terms.capital_pct or HUNDRED
    base = min(declared, corrected)
    guaranteed, obtained = base * pct / HUNDRED, final + excluded
    code = "guaranteed_corrected" if corrected < declared else "guaranteed_yield"
    tally.note(code, "guaranteed_yield", {"pct": pct, "whole_kg": base, "kg": guaranteed})
    tally.note(
        "final_yield", "final_yield", {"final_kg": final, "excluded_kg": excluded, "kg": obtained}
    )
    if obtained >= guaranteed:
        tally.start("no_shortfall", "final_yield", ZERO, {"kg": obtained, "whole_kg": guaranteed})
        return
    capital = sum((parcel.capital for parcel in priced), ZERO)
    insured_kg, short = declared * pct / HUNDRED, guaranteed - obtained
    facts: dict[str, Fact] = {"kg": short, "capital": capital, "whole_kg": insured_kg}
    tally.start("shortfall", "damage", short * capital / insured_kg, facts)
