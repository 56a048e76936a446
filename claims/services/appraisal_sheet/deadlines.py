"""The deadlines of the claims that a sheet touches.

Most are new, with notices that come appraised. All they owe is the payment, and its term follows
from the plan, so they need not be read back.
"""

from collections.abc import Iterable, Iterator

from claims.services.appraisal_sheet.plan import Plan
from claims.services.appraisals.drafts import AppraisalDraft
from claims.services.appraisals.files import ClaimFile
from claims.services.notices.claim_facts import ClaimFacts
from claims.services.notices.deadlines import needs_papers
from claims.services.settlement.deadlines import PAY
from office.deadline_sources import Due, Owner, Status
from tariffs.rules import DeadlineKind, deadline_day

_OPEN, _POOL = (Status.OPEN.value, None), Owner.POOL.value


def owing_only_payment(opened: Iterable[ClaimFile], plan: Plan) -> list[ClaimFile]:
    """Of the claims that the plan opens."""
    owing_more = {
        file.claim
        for file, notice, bar in plan.notices
        if bar or needs_papers(file.claim.policy.terms, notice.risk, notice.occurred_on)
    }
    return [claim for claim in opened if claim in plan.affected and claim not in owing_more]


def payment_terms(claims: Iterable[ClaimFile], drafts: Iterable[AppraisalDraft]) -> Iterator[Due]:
    """As `claims.deadlines.indemnities` will derive them once the drafts are stored."""
    harvests = {draft.file.id: draft.after["harvested_on"] for draft in drafts}
    for claim in claims:
        policy = claim.policy
        ends = (harvests.get(pk) or day for pk, day in claim.harvest_ends.items())
        ended_on = max(filter(None, ends), default=None)
        if day := ended_on and deadline_day(policy.terms, DeadlineKind.PAY_INDEMNITY, ended_on):
            file = ClaimFacts(
                claim.id, policy.tomador_id, None, policy.name, policy.state,
                settled=0, ever_settled=False, is_settled=False, terms=policy.terms,
            )  # fmt: skip
            yield file.due(PAY, day, _OPEN, _POOL)
