"""An application's indemnity, by its line's method."""

from datetime import date
from decimal import Decimal, localcontext

from tariffs.rules.book import Book, missing
from tariffs.rules.bounds import EXACT
from tariffs.rules.cooperative import cooperative_loss_faults, settle_cooperative
from tariffs.rules.farm_yield import settle_farm
from tariffs.rules.findings import damage_faults, yield_faults
from tariffs.rules.parcel_damage import ground_name, settle_parcel
from tariffs.rules.tally import Tally
from tariffs.rules.terms import Method
from tariffs.rules.values import (
    ZERO,
    Appraisal,
    Declaration,
    Fault,
    Findings,
    Indemnity,
    PricedParcel,
    Refused,
)


def indemnity(
    book: Book,
    declaration: Declaration,
    priced: tuple[PricedParcel, ...],
    cover_from: date,
    findings: Findings,
) -> Indemnity:
    """Works on the parcels as they were priced. Raises Refused for impossible findings."""
    terms = book.terms
    if terms.threshold_pct is None and "threshold_pct" in missing(book):
        raise Refused([Fault("term_missing", "line", {"term": "threshold_pct"})])
    by_damage = terms.method is Method.PARCEL_DAMAGE
    tally = Tally(book, [])
    amounts: list[Decimal] = []
    with localcontext(EXACT):
        if ground := findings.forfeited or (not by_damage and _parcel_forfeit(findings)):
            tally.start("forfeit", "forfeit_grounds", ZERO, {"ground": ground_name(terms, ground)})
            amounts = [book.zero] * len(priced) if by_damage else []
        elif by_damage:
            amounts = _by_damage(tally, declaration, priced, cover_from, findings)
        elif terms.method is Method.FARM_YIELD:
            _by_yield(tally, declaration, priced, findings)
        else:
            _by_costs(tally, declaration, findings)
        tally.start("indemnity", "indemnity", sum(amounts, tally.amount), {})
    return Indemnity(tally.amount, tuple(amounts), tuple(tally.steps))


def _parcel_forfeit(findings: Findings) -> str:
    return next((found.forfeited for found in findings.appraisals if found and found.forfeited), "")


def _appraisals(declaration: Declaration, findings: Findings) -> tuple[Appraisal | None, ...]:
    return findings.appraisals or (None,) * len(declaration.parcels)


def _by_damage(
    tally: Tally,
    declaration: Declaration,
    priced: tuple[PricedParcel, ...],
    cover_from: date,
    findings: Findings,
) -> list[Decimal]:
    book = tally.book
    rows = zip(declaration.parcels, priced, _appraisals(declaration, findings), strict=True)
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


def _by_yield(
    tally: Tally, declaration: Declaration, priced: tuple[PricedParcel, ...], findings: Findings
) -> None:
    appraisals = _appraisals(declaration, findings)
    if not appraisals:
        raise Refused([Fault("no_parcels", "parcels", {})])
    if faults := [
        f for number, found in enumerate(appraisals, 1) for f in yield_faults(number, found)
    ]:
        raise Refused(faults)
    appraised = [found for found in appraisals if found]
    settle_farm(tally, declaration.parcels, priced, appraised, findings.notice_late)


def _by_costs(tally: Tally, declaration: Declaration, findings: Findings) -> None:
    cooperative, loss = declaration.cooperative, findings.cooperative
    if cooperative is None or loss is None:
        field = "cooperative" if cooperative is None else "real_costs"
        raise Refused([Fault("required", field, {"field": field})])
    if faults := [*cooperative_loss_faults(tally.book.terms, cooperative, loss)]:
        raise Refused(faults)
    settle_cooperative(tally, cooperative, loss)
