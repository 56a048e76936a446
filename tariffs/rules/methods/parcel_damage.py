"""The method that pays each parcel by its own damage."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from tariffs.rules.book import Book, find_row
from tariffs.rules.bounds import HUNDRED
from tariffs.rules.findings import damage_faults, ground_name
from tariffs.rules.losses import check_loss, total_lost
from tariffs.rules.methods.crops import CROP_FIGURES, CROP_TERMS, CropMethod, appraisals_of
from tariffs.rules.tally import Tally
from tariffs.rules.term_rows import Risk
from tariffs.rules.terms import Terms, ThresholdBase
from tariffs.rules.values import (
    ZERO,
    Appraisal,
    Declaration,
    Fact,
    Fault,
    Findings,
    Loss,
    Parcel,
    PricedParcel,
    Refused,
    Step,
)


class ParcelDamage(CropMethod):
    line_part = "tariffs.methods.parcel_damage.ParcelDamageLine"
    policy_part = "policies.methods.parcel_damage.ParcelDamagePolicy"
    claim_part = "claims.methods.parcel_damage.ParcelDamageClaim"

    own_terms = CROP_TERMS | {
        "cover_pct", "premium_on_covered_part", "threshold_pct", "threshold_base",
        "threshold_min_share_pct", "tests_parts_apart", "franchise_pct", "absolute_franchise_pct",
        "pays_replanting", "cadastre_penalty_pct", "risks.threshold_pct", "risks.franchise_pct",
        "risks.absolute_franchise_pct",
    }  # fmt: skip
    figures = CROP_FIGURES | {
        "losses", "expected_kg", "affected_ha", "stage_on", "compensations", "deductions",
        "replanting", "false_cadastre",
    }  # fmt: skip
    pays_by_parcel = True
    pays_by_farm = False

    def missing_to_settle(self, terms: Terms) -> list[str]:
        if terms.threshold_pct is not None:
            return []
        each_has_one = terms.risks and all(risk.threshold_pct is not None for risk in terms.risks)
        return [] if each_has_one else ["threshold_pct"]

    def appraisal_faults(
        self, terms: Terms, number: int, area_ha: Decimal, appraisal: Appraisal
    ) -> list[Fault]:
        return damage_faults(terms, number, area_ha, appraisal)

    def settle(
        self,
        tally: Tally,
        declaration: Declaration,
        priced: tuple[PricedParcel, ...],
        cover_from: date,
        findings: Findings,
    ) -> list[Decimal]:
        book = tally.book
        rows = zip(declaration.parcels, priced, appraisals_of(declaration, findings), strict=True)
        faults: list[Fault] = []
        amounts = []
        for number, (parcel, figures, found) in enumerate(rows, 1):
            if found is not None:
                faults += damage_faults(book.terms, number, parcel.area_ha, found)
            if found is None or faults:
                amounts.append(book.zero)
            else:
                amounts.append(
                    settle_parcel(book, number, parcel, figures, found, cover_from, tally.steps)
                )
        if faults:
            raise Refused(faults)
        return amounts


class _Passed(NamedTuple):
    """Losses that passed their test together, with the franchises that they bear."""

    kg: Decimal
    absolute_kg: Decimal
    franchise_pct: Decimal


def settle_parcel(
    book: Book,
    number: int,
    parcel: Parcel,
    priced: PricedParcel,
    appraisal: Appraisal,
    cover_from: date,
    steps: list[Step],
) -> Decimal:
    tally = Tally(book, steps, number)
    if appraisal.forfeited:
        tally.start(
            "forfeit_parcel",
            "forfeit_grounds",
            ZERO,
            {"ground": ground_name(book.terms, appraisal.forfeited)},
        )
        return tally.amount
    groups = _counted_losses(tally, parcel, priced, appraisal, cover_from)
    if not groups:
        return _pay_nothing(tally, appraisal)
    passed = []
    for (part, _code), (risk, losses) in groups.items():
        if result := _test(tally, parcel, appraisal, part, risk, losses):
            passed.append(result)
    if passed:
        _value_damage(tally, priced, appraisal, passed)
        _reduce(tally, parcel, priced, appraisal, passed)
    tally.add("replanting", "pays_replanting", appraisal.replanting)
    tally.cap("capital_cap", "capital_cap", priced.capital)
    unidentified = appraisal.false_cadastre or not (parcel.polygon and parcel.parcel)
    if unidentified and not parcel.no_cadastre:
        tally.cut("cadastre", "cadastre_penalty_pct", book.terms.cadastre_penalty_pct)
    tally.add("samples", "samples", appraisal.samples_value)
    tally.start("parcel_indemnity", "indemnity", tally.amount, {})
    return tally.amount


def _pay_nothing(tally: Tally, appraisal: Appraisal) -> Decimal:
    """Closes a parcel on which no loss counts. Replanting and samples follow from a loss."""
    if unpaid := appraisal.replanting + appraisal.samples_value:
        tally.note("no_counted_loss_extras", "risks", {"base": unpaid})
    else:
        tally.note("no_counted_loss", "risks", {})
    tally.start("parcel_indemnity", "indemnity", ZERO, {})
    return tally.amount


def _own_terms(terms: Terms, given: str) -> Risk | None:
    """The risk, if it has a figure of its own and so is tested apart."""
    risk = find_row(terms.risks, given)
    if (
        risk
        and (risk.threshold_pct, risk.franchise_pct, risk.absolute_franchise_pct) != (None,) * 3
    ):
        return risk
    return None


def _counted_losses(
    tally: Tally, parcel: Parcel, priced: PricedParcel, appraisal: Appraisal, cover_from: date
) -> dict[tuple[str, str], tuple[Risk | None, list[Loss]]]:
    """The losses that count, grouped by the surface and the risk that they add up on."""
    terms = tally.book.terms
    groups: dict[tuple[str, str], tuple[Risk | None, list[Loss]]] = {}
    for loss in appraisal.losses:
        check = check_loss(
            terms,
            loss,
            cover_from=cover_from,
            cover_until=priced.cover_until,
            stage_on=appraisal.stage_on,
            harvested_on=appraisal.harvested_on,
            stored_on=appraisal.stored_on,
            zone=parcel.zone,
            parcel=tally.parcel,
        )
        tally.steps.append(check.step)
        if check.counts:
            risk = _own_terms(terms, loss.risk)
            key = loss.part if terms.tests_parts_apart else "", risk.code if risk else ""
            groups.setdefault(key, (risk, []))[1].append(loss)
    return groups


def _reference(
    terms: Terms, parcel: Parcel, appraisal: Appraisal, part: str
) -> tuple[Decimal, Decimal]:
    """The whole parcel's production that a loss is measured against, and on how many hectares."""
    area = parcel.area_ha
    declared, expected = area * parcel.yield_kg_ha, appraisal.expected_kg or ZERO
    if terms.threshold_base is ThresholdBase.DECLARED:
        return declared, area
    affected = appraisal.affected_ha or area
    if terms.tests_parts_apart:
        given = (loss.affected_ha for loss in appraisal.losses if loss.part == part)
        affected = next(filter(None, given), affected)
    if terms.threshold_min_share_pct:
        affected = max(affected, area * terms.threshold_min_share_pct / HUNDRED)
    if terms.threshold_base is ThresholdBase.GREATER:
        return max(declared, expected), affected
    return expected, affected


def _figures(terms: Terms, risk: Risk | None) -> tuple[Decimal, ...]:
    """The threshold, the absolute franchise and the franchise: the risk's own, or the line's."""
    line = (
        terms.threshold_pct or ZERO,
        terms.absolute_franchise_pct or ZERO,
        terms.franchise_pct or ZERO,
    )
    if risk is None:
        return line
    own = (risk.threshold_pct, risk.absolute_franchise_pct, risk.franchise_pct)
    return tuple(usual if pct is None else pct for pct, usual in zip(own, line, strict=True))


def _test(
    tally: Tally,
    parcel: Parcel,
    appraisal: Appraisal,
    part: str,
    risk: Risk | None,
    losses: list[Loss],
) -> _Passed | None:
    terms, area = tally.book.terms, parcel.area_ha
    pct, points, franchise = _figures(terms, risk)
    lost = total_lost(losses)
    whole_kg, affected = _reference(terms, parcel, appraisal, part)
    passes = lost * HUNDRED * area > pct * whole_kg * affected
    facts: dict[str, Fact] = {
        "kg": lost,
        "pct": pct,
        "basis": str(terms.threshold_base),
        "whole_kg": whole_kg,
        "ha": affected,
        "area": area,
    }
    if part:
        facts["part"] = part
    if risk:
        facts["name"] = risk.name
    tally.note("threshold_passed" if passes else "threshold_missed", "threshold_pct", facts)
    if not passes:
        return None
    absolute_kg = min(lost, points * whole_kg * affected / (HUNDRED * area)) if points else ZERO
    return _Passed(lost, absolute_kg, franchise)


def _value_damage(
    tally: Tally, priced: PricedParcel, appraisal: Appraisal, passed: list[_Passed]
) -> None:
    lost = borne = ZERO
    for group in passed:
        lost += group.kg
        borne += group.absolute_kg
    tally.start("damage", "damage", lost * priced.price, {"kg": lost, "price": priced.price})
    if borne:
        amount = (lost - borne) * priced.price
        tally.move("absolute_franchise", "absolute_franchise_pct", amount, {"kg": round(borne, 3)})
    if appraisal.compensations or appraisal.deductions:
        amount = max(ZERO, tally.amount + appraisal.compensations - appraisal.deductions)
        facts: dict[str, Fact] = {
            "compensations": appraisal.compensations,
            "deductions": appraisal.deductions,
        }
        tally.move("adjustments", "adjustments", amount, facts)
    if tally.amount > priced.capital:
        crop_value = tally.book.round((appraisal.expected_kg or ZERO) * priced.price)
        tally.cap("valuation_cap", "adjustments", max(priced.capital, crop_value))


def _reduce(
    tally: Tally, parcel: Parcel, priced: PricedParcel, appraisal: Appraisal, passed: list[_Passed]
) -> None:
    terms = tally.book.terms
    _take_franchise(tally, passed)
    if terms.cover_pct and terms.cover_pct < HUNDRED and tally.amount:
        amount = tally.amount * terms.cover_pct / HUNDRED
        tally.move("cover_share", "cover_pct", amount, {"pct": terms.cover_pct})
    declared, expected = parcel.area_ha * parcel.yield_kg_ha, appraisal.expected_kg or ZERO
    tally.scale_down(
        "proportional_rule", "proportional_rule", declared, expected, ("kg", "whole_kg")
    )
    if due := appraisal.due_rate:
        tally.scale_down("misdeclaration", "misdeclaration", priced.rate, due, ("rate", "due_rate"))
    tally.cut("husbandry", "husbandry", appraisal.husbandry_pct)


def _take_franchise(tally: Tally, passed: list[_Passed]) -> None:
    """Risks with different franchises each bear theirs, on their share of the amount."""
    pct = passed[0].franchise_pct
    if len(passed) == 1 or all(group.franchise_pct == pct for group in passed):
        tally.cut("franchise", "franchise_pct", pct)
        return
    weights = [group.kg - group.absolute_kg for group in passed]
    if not any(weights):
        weights = [group.kg for group in passed]
    total = sum(weights, ZERO)
    borne = sum((kg * group.franchise_pct for kg, group in zip(weights, passed, strict=True)), ZERO)
    amount = tally.amount * (HUNDRED * total - borne) / (HUNDRED * total)
    tally.move("franchise_by_risk", "franchise_pct", amount, {"pct": round(borne / total, 4)})
