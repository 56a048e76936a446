"""What each claim is owed on a day, or why that cannot be said yet. Nothing here writes."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import zip_longest
from typing import Any, NamedTuple

import orjson
from django.utils.translation import gettext as _

from claims.models import RunItem, Settlement
from claims.services.appraisals.cases import Case, load_cases
from claims.services.settlement.readiness import (
    due_claims,
    has_standing_notice,
    reasons,
    with_holds,
)
from policies.models import Application
from tariffs import rules, wording
from tariffs.models import Line

Outcome = RunItem.Outcome
UNEXPECTED = "unexpected"


class DueClaim(NamedTuple):
    """A claim that awaits settlement, with the revisions that its outcome is good for."""

    claim_id: int
    application_id: int
    tomador_id: int
    revision: int
    application_revision: int
    settled_revision: int
    settled: int
    state: str
    has_standing_notice: bool
    loss_declared: bool = True


class Award(NamedTuple):
    """A claim's indemnity, with its explanation.

    `steps` and `parcels` are JSON already: as lists, a chunk's would take far more memory.
    """

    basis: str
    indemnity: int
    steps: bytes
    parcels: bytes


class ClaimOutcome(NamedTuple):
    """What came of examining a claim: its award, or what holds it back or sets it aside."""

    claim_id: int
    outcome: str
    holds: Collection[str] = ()
    faults: Collection[rules.Fault] = ()
    standing: DueClaim | None = None
    award: Award | None = None

    @property
    def amount(self) -> int | None:
        """The difference with what was settled before."""
        return (
            self.award.indemnity - self.standing.settled if self.award and self.standing else None
        )


class ParcelFigures(NamedTuple):
    """One parcel as a settlement keeps it. Kilograms, hectares and the price are decimal text."""

    parcel_id: int
    area_ha: str
    yield_kg_ha: str
    price: str
    capital: int
    expected_kg: str | None
    lost_kg: str | None
    final_kg: str | None
    indemnity: int | None


def examine(line: Line, ids: Collection[int], on: date) -> Iterator[ClaimOutcome]:
    """Work out the outcome of each claim that is still due. All is read before the first."""
    due = _due_with_holds(line, ids, on)
    cases = load_cases({claim.claim_id for claim, holds in due if not holds})
    return (
        ClaimOutcome(claim.claim_id, Outcome.HELD, holds=holds)
        if holds
        else _judge(claim, cases.pop(claim.claim_id))
        for claim, holds in due
    )


def _due_with_holds(line: Line, ids: Collection[int], on: date) -> list[tuple[DueClaim, list[str]]]:
    """Each with the codes of what holds it back."""
    claims = due_claims(line).filter(pk__in=set(ids)).order_by("pk")
    columns = (
        "pk", "application", "application__tomador", "revision", "application__revision",
        "settled_revision", "settled", "application__state", has_standing_notice(),
        "application__loss_declared",
    )  # fmt: skip
    return [(DueClaim._make(row), holds) for row, holds in with_holds(claims, line, on, columns)]


def _judge(claim: DueClaim, case: Case) -> ClaimOutcome:
    try:
        award = _award(claim, case)
    except rules.Refused as refused:
        return ClaimOutcome(claim.claim_id, Outcome.SET_ASIDE, faults=refused.faults)
    same = claim.settled_revision and award.indemnity == claim.settled
    outcome = Outcome.UNCHANGED if same else Outcome.READY
    return ClaimOutcome(claim.claim_id, outcome, standing=claim, award=award)


def _award(claim: DueClaim, case: Case) -> Award:
    if claim.state != Application.State.IN_FORCE:
        return Award(Settlement.Basis.NOT_IN_FORCE, 0, b"[]", _parcels(case, ()))
    if not claim.loss_declared:
        return Award(Settlement.Basis.WITHDRAWN, 0, b"[]", _parcels(case, ()))
    if not claim.has_standing_notice:
        return Award(Settlement.Basis.REJECTED, 0, b"[]", _parcels(case, ()))
    result = case.indemnity()
    units = case.facts.book.terms.currency.to_units
    return Award(
        Settlement.Basis.APPRAISAL,
        units(result.total),
        orjson.dumps(rules.dump_steps(result.steps)),
        _parcels(case, tuple(map(units, result.parcels))),
    )


def _parcels(case: Case, amounts: tuple[int, ...]) -> bytes:
    """Rows in the order of `ParcelFigures`."""
    facts = case.facts
    units = facts.book.terms.currency.to_units
    rows = []
    for stored, parcel, priced, found, amount in zip_longest(
        facts.stored, facts.declaration.parcels, facts.priced, case.findings.appraisals, amounts
    ):
        lost = rules.total_lost(found.losses) if found and found.losses else None
        rows.append((
            stored.id, parcel.area_ha, parcel.yield_kg_ha, priced.price, units(priced.capital),
            found and found.expected_kg, lost, found and found.final_kg, amount,
        ))  # fmt: skip
    # Stored figures have four decimals at most, so none is written with an exponent.
    return orjson.dumps(rows, default=str)


def dump_faults(faults: Iterable[rules.Fault]) -> list[Any]:
    """Write faults as data, in the form of steps, so each reader gets their own language."""
    return rules.dump_steps(
        rules.Step(fault.code, None, fault.field, fault.facts, fault.parcel) for fault in faults
    )


def why(holds: Iterable[str], faults: Iterable[rules.Fault]) -> list[str]:
    """The reasons for which a claim is held back or set aside."""
    return reasons(holds) + [*map(_fault_text, faults)]


def why_listed(item: RunItem) -> str:
    """Why a run held back or set aside this claim, in words."""
    stored = rules.load_steps(item.faults)
    faults = (rules.Fault(step.code, step.article, step.facts, step.parcel) for step in stored)
    return " ".join(why(item.holds.split(), faults))


def _fault_text(fault: rules.Fault) -> str:
    if fault.code == UNEXPECTED:
        return _("Its records could not be worked out: %(error)s") % fault.facts
    message = wording.problems([fault])[0].message
    if fault.parcel is None:
        return message
    return _("No. %(number)s: %(problem)s") % {"number": fault.parcel, "problem": message}
