"""Recording findings, or trying them out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from claims.models import Appraisal, Claim
from claims.services.appraisals.acta_contents import keep_signed
from claims.services.appraisals.cases import case_of
from claims.services.appraisals.checking import draft_problems, finding_problems
from claims.services.appraisals.drafts import AppraisalDraft, load_drafts
from claims.services.appraisals.findings import AppraisalCounts, LossFinding, ParcelFindings
from claims.services.appraisals.storing import store, strikes_application
from claims.services.locks import lock_claims
from claims.services.notices.claims import lock_tomadores_of
from claims.services.notices.following import follow_facts
from common.chunks import chunks
from common.errors import Problem, Refusal, refuse_any
from office.models import User
from office.services import deadlines
from policies.models import Parcel
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.locks import require_revision
from tariffs import rules
from tariffs.wording import worded

_CLAIMS_AT_ONCE = 1000


@transaction.atomic
def record_appraisals(
    entries: Iterable[ParcelFindings], *, today: date, by: User | None, reason: str = ""
) -> AppraisalCounts:
    """Store them all, or refuse with every problem, each at its entry's or its loss's `row`.

    An entry that changes nothing is never refused. A signed appraisal is corrected only with a
    `reason`, and then awaits agreement again, unless the entry is `agreed`.
    """
    by_claim = defaultdict(list)
    for found in entries:
        by_claim[found.claim_id].append(found)
    ids = sorted(by_claim)
    lock_tomadores_of(_applications_of(ids))
    revised = _appraised_already(by_claim)
    # The insured learns of a revision by signing its acta, and of the sum when it is settled.
    with (
        correcting(revised, today=today, by=by, cause=Cause.APPRAISAL, tells=False)
        if revised
        else nullcontext()
    ):
        return _record(by_claim, reason, today, by)


def _appraised_already(by_claim: Mapping[int, list[ParcelFindings]]) -> set[int]:
    """The applications in which these findings fall on a parcel that has an appraisal."""
    found: set[int] = set()
    for chunk in chunks([each.parcel_id for own in by_claim.values() for each in own]):
        stored = Appraisal.objects.filter(parcel__in=chunk)
        found.update(stored.values_list("claim__application", flat=True))
    return found


def _record(
    by_claim: Mapping[int, list[ParcelFindings]], reason: str, today: date, by: User | None
) -> AppraisalCounts:
    problems: list[Problem] = []
    counts: Counter[str] = Counter()
    for chunk in chunks(sorted(by_claim), _CLAIMS_AT_ONCE):
        lock_claims(chunk)
        drafts = load_drafts([found for pk in chunk for found in by_claim[pk]])
        changing = [draft for draft in drafts if draft.changes]
        problems += _repeated(drafts)
        for draft in changing:
            problems += draft_problems(draft, reason, today, by)
        counts.update("changed" if draft.stored else "created" for draft in changing)
        counts["unchanged"] += len(drafts) - len(changing)
        if changing and not problems:
            keep_signed([d.stored.id for d in changing if d.stored and d.revised], by)
            store(changing, reason, by)
            follow_facts({d.claim.policy.id for d in changing}, today=today, by=by)
        if not problems:
            deadlines.refresh(Claim, chunk, history=False)
    refuse_any(sorted(problems, key=lambda problem: problem.row or 0))
    return AppraisalCounts(**counts)


@transaction.atomic
def record_appraisal(
    *,
    claim: Claim,
    parcel: Parcel,
    losses: Sequence[LossFinding] = (),
    agreed: bool = False,
    revision: int | None = None,
    reason: str = "",
    today: date,
    by: User | None,
    **figures: Any,
) -> Appraisal:
    """One parcel. `revision` is that of the appraisal that the form showed, 0 if there was none."""
    if parcel.application_id != claim.application_id:
        raise Refusal(_("That parcel is not in this application."))
    lock_tomadores_of([claim.application_id])
    lock_claims([claim.pk])
    found = ParcelFindings(claim.pk, parcel.pk, figures, losses, agreed)
    (draft,) = load_drafts([found])
    # A form sent again, because the answer was lost on the way, is not a stale one.
    if draft.changes:
        require_revision(draft.stored.revision if draft.stored else 0, revision)
    record_appraisals([found], today=today, by=by, reason=reason.strip())
    return Appraisal.objects.get(parcel=parcel)


class AppraisalPreview(NamedTuple):
    """`indemnity` is None while a farm that is paid by yield has parcels left to appraise."""

    draft: AppraisalDraft
    indemnity: rules.Indemnity | None


def preview_appraisal(claim: Claim, found: ParcelFindings, today: date) -> AppraisalPreview:
    """The claim's indemnity if these findings were stored. Refuses impossible ones."""
    (draft,) = load_drafts([found])
    refuse_any(finding_problems(draft, today))
    case = case_of(claim)
    appraisals = list(case.findings.appraisals)
    appraisals[draft.number - 1] = draft.appraisal()
    ground = case.findings.forfeited
    if strikes_application(draft.before) != strikes_application(draft.after):
        others = claim.appraisals.filter(forfeits_application=True).exclude(parcel=found.parcel_id)
        other = others.values_list("forfeited", flat=True).first()
        ground = strikes_application(draft.after) or other or ""
    findings = case.findings._replace(appraisals=tuple(appraisals), forfeited=ground)
    with worded():
        return AppraisalPreview(draft, case._replace(findings=findings).indemnity_so_far())


def _applications_of(claim_ids: list[int]) -> Iterator[int]:
    for chunk in chunks(claim_ids):
        yield from Claim.objects.filter(pk__in=chunk).values_list("application_id", flat=True)


def _repeated(drafts: list[AppraisalDraft]) -> Iterator[Problem]:
    seen = set()
    for draft in drafts:
        if draft.found.parcel_id in seen:
            yield Problem(_("This parcel is appraised twice."), None, draft.found.row)
        seen.add(draft.found.parcel_id)
