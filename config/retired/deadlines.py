"""Which of a sheet's new claims owe only their payment."""

from collections.abc import Iterable
from datetime import date

from claims.services.appraisal_sheet.plan import Plan
from claims.services.appraisals.files import ClaimFile
from tariffs.rules import DeadlineKind, Terms, deadline_day


def needs_papers(terms: Terms, risk: str, occurred_on: date) -> bool:
    """Whether a loss calls for a statement in court."""
    papers = (DeadlineKind.FIRE_STATEMENT, DeadlineKind.FIRE_STATEMENT_COPY)
    return any(deadline_day(terms, term, occurred_on, risk) for term in papers)


def owing_only_payment(opened: Iterable[ClaimFile], plan: Plan) -> list[ClaimFile]:
    """Those of the claims that the plan opens with no rejected notice and no papers owed."""
    owing_more = {
        file.claim
        for file, notice, bar in plan.notices
        if bar or needs_papers(file.claim.policy.terms, notice.risk, notice.occurred_on)
    }
    return [claim for claim in opened if claim in plan.affected and claim not in owing_more]
