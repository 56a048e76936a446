"""Each settled claim's indemnity against its findings, and each payee's due against their pay."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from itertools import combinations
from typing import NamedTuple

from claims.models import Claim, Loss, Notice, PaidTo
from claims.models.claims import IS_SETTLED, SETTLED
from claims.services.appraisals.cases import Case
from claims.services.books.difference import Difference, of_application
from claims.services.notices.following import covered_after_all
from claims.services.notices.likeness import Told, look_alike
from claims.services.payouts.balances import with_third_parties
from claims.services.payouts.dues import dues
from claims.services.settlement.readiness import has_standing_notice
from tariffs import rules


class Claimed(NamedTuple):
    id: int
    application_id: int
    line_id: int
    settled: int
    recoverable: int
    is_settled: bool


def claims_of(application_ids: Collection[int]) -> dict[int, Claimed]:
    rows = Claim.objects.filter(application__in=application_ids).values_list(
        "pk", "application", "application__line", "settled", "recoverable", IS_SETTLED
    )
    return {claim.id: claim for claim in map(Claimed._make, rows.order_by("application"))}


def indemnity_differences(
    claims: Mapping[int, Claimed], cases: Mapping[int, Case]
) -> Iterator[Difference]:
    """A claim that is due for settlement is work in progress, and is left to its run."""
    settled = Claim.objects.filter(SETTLED, pk__in=claims.keys())
    noticed = set(settled.filter(has_standing_notice()).values_list("pk", flat=True))
    for pk, owner, line_id, found, _recoverable, is_settled in claims.values():
        due = (_worth(cases[pk]) if pk in noticed else 0) if is_settled else found
        if due != found and (found or due is not None):
            code = "unvalued" if due is None else "overpaid" if due < found else "underpaid"
            yield of_application(code, owner, line_id, Claim.reference_of(pk), due or 0, found)
    lapsed = covered_after_all().filter(claim__in=settled).order_by("pk")
    for pk, claim_id in lapsed.values_list("pk", "claim"):
        claim = claims[claim_id]
        yield of_application(
            "loss_left_out", claim.application_id, claim.line_id, Notice.reference_of(pk)
        )


def payee_differences(claims: Mapping[int, Claimed]) -> Iterator[Difference]:
    """Where one payee had too much and it is not marked to recover, list each that is off."""
    settled = {pk for pk, claim in claims.items() if claim.is_settled}
    shared = settled & with_third_parties(settled)
    for pk, parts in dues(sorted(shared)).items() if shared else ():
        claim = claims[pk]
        if sum(part.to_recover for part in parts) == claim.recoverable:
            continue
        for part in parts:
            if part.due != part.had and part.paid_to != PaidTo.PREMIUM:
                code = "payee_overpaid" if part.to_recover else "payee_unpaid"
                figures = (part.recipient.name, part.due, part.had)
                yield of_application(code, claim.application_id, claim.line_id, *figures)


def repeated_losses(
    claims: Mapping[int, Claimed], cases: Mapping[int, Case]
) -> Iterator[Difference]:
    """Find losses that a later sheet seems to have given again, with another day or cause.

    Today's import asks about such a row, so only notices that it never saw are in doubt.
    """
    doubtful = Notice.objects.filter(claim__in=claims.keys(), unscreened=True)
    parcels = set(doubtful.values_list("parcel", flat=True))
    by_parcel: dict[int | None, dict[Notice, set]] = {parcel: {} for parcel in sorted(parcels)}
    losses = Loss.objects.filter(notice__parcel__in=parcels, notice__state=Notice.State.APPRAISED)
    for loss in losses.select_related("notice").order_by("notice"):
        by_parcel[loss.notice.parcel_id].setdefault(loss.notice, set()).add(loss.lost_kg)
    for kilos in by_parcel.values():
        for first, second in combinations(kilos, 2):
            told = [Told(it.occurred_on, it.notified_on, kilos[it]) for it in (first, second)]
            if second.unscreened and first.entered_at < second.entered_at and look_alike(*told):
                yield from _paid_twice(claims[first.claim_id], cases[first.claim_id], first, second)


def _paid_twice(claim: Claimed, case: Case, first: Notice, second: Notice) -> Iterator[Difference]:
    both, once = _worth(case), _worth(_without(case, first))
    if both is not None and once is not None and once < both:
        notices = f"{first.reference}, {second.reference}"
        yield of_application("repeated", claim.application_id, claim.line_id, notices, once, both)


def _without(case: Case, notice: Notice) -> Case:
    event: tuple[str, date] = (notice.risk, notice.occurred_on)
    appraisals = tuple(
        found._replace(losses=tuple(x for x in found.losses if (x.risk, x.occurred_on) != event))
        if found and stored.id == notice.parcel_id
        else found
        for stored, found in zip(case.facts.stored, case.findings.appraisals, strict=True)
    )
    return case._replace(findings=case.findings._replace(appraisals=appraisals))


def _worth(case: Case) -> int | None:
    """None if the rules refuse its findings."""
    if case.facts.cover_from is None:
        return 0
    try:
        return case.facts.book.terms.currency.to_units(case.indemnity().total)
    except rules.Refused:
        return None
