"""Appraisals that cannot be true, found before any money is worked out."""

from collections.abc import Iterator
from decimal import Decimal

from tariffs.rules.bounds import (
    HUNDRED,
    MAX_AMOUNT,
    MAX_KG,
    not_positive,
    out_of_range,
    positive,
    within,
)
from tariffs.rules.losses import total_lost
from tariffs.rules.terms import Terms
from tariffs.rules.values import ZERO, Appraisal, Fault

_APPRAISAL_LIMITS = {
    "expected_kg": MAX_KG,
    "final_kg": MAX_KG,
    "excluded_kg": MAX_KG,
    "corrected_kg": MAX_KG,
    "compensations": MAX_AMOUNT,
    "deductions": MAX_AMOUNT,
    "replanting": MAX_AMOUNT,
    "samples_value": MAX_AMOUNT,
    "due_rate": HUNDRED,
    "husbandry_pct": HUNDRED,
}
_LOSS_LIMITS = {"lost_kg": MAX_KG}


def ground_name(terms: Terms, ground: str) -> str:
    """The name that staff gave to a ground of forfeit, or else its code."""
    return next((row.name for row in terms.forfeit_grounds if row.code == ground), "") or ground


def yield_faults(number: int, appraisal: Appraisal | None) -> list[Fault]:
    if appraisal is None or appraisal.final_kg is None:
        return [Fault("unappraised", "final_kg", {}, number)]
    return [*out_of_range(appraisal, _APPRAISAL_LIMITS, number)]


def damage_faults(terms: Terms, number: int, area_ha: Decimal, appraisal: Appraisal) -> list[Fault]:
    faults = [*out_of_range(appraisal, _APPRAISAL_LIMITS, number)]
    for loss in appraisal.losses:
        if loss.lost_kg and not within(loss.lost_kg, MAX_KG):
            faults += out_of_range(loss, _LOSS_LIMITS, number)
    if not faults and (fault := _weight_fault(number, appraisal)):
        faults.append(fault)
    if appraisal.affected_ha is not None and not positive(appraisal.affected_ha, area_ha):
        faults.append(not_positive("affected_ha", area_ha, number))
    if terms.tests_parts_apart:
        faults += _part_faults(number, area_ha, appraisal)
    for loss in appraisal.losses:
        if loss.notified_on and loss.notified_on < loss.occurred_on:
            facts = {"day": loss.notified_on, "occurred_on": loss.occurred_on}
            faults.append(Fault("notice_before_loss", "notified_on", facts, number))
    if (
        appraisal.stored_on
        and appraisal.harvested_on
        and appraisal.stored_on < appraisal.harvested_on
    ):
        faults.append(Fault("stored_before_harvest", "stored_on", {}, number))
    if appraisal.replanting and not terms.pays_replanting:
        faults.append(Fault("no_replanting", "replanting", {}, number))
    return faults


def _weight_fault(number: int, appraisal: Appraisal) -> Fault | None:
    lost, expected = total_lost(appraisal.losses), appraisal.expected_kg
    if expected is None:
        if lost and not appraisal.forfeited:
            return Fault("required", "expected_kg", {"field": "expected_kg"}, number)
    elif lost > expected:
        return Fault("lost_over_expected", "lost_kg", {"kg": lost, "most": expected}, number)
    return None


def _part_faults(number: int, area: Decimal, appraisal: Appraisal) -> Iterator[Fault]:
    parts: dict[str, Decimal] = {}
    for loss in appraisal.losses:
        if loss.affected_ha is None:
            continue
        if not positive(loss.affected_ha, area):
            yield not_positive("affected_ha", area, number)
        elif parts.setdefault(loss.part, loss.affected_ha) != loss.affected_ha:
            yield Fault("part_areas_differ", "affected_ha", {"value": loss.part}, number)
    if (total := sum(parts.values(), ZERO)) > area:
        yield Fault("parts_over_area", "affected_ha", {"ha": total, "most": area}, number)
