"""The indemnity of each appraised claim that the sheet changes, before and after."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from claims.models import Claim, Notice
from claims.services.appraisals.cases import Case, load_cases
from claims.services.appraisals.drafts import AppraisalDraft
from common.formats import format_money
from common.sheets.outcome import MOST_LISTED
from tariffs import rules


class IndemnityChanges:
    """Counts them all, and works out the first ones. Nothing is written."""

    def __init__(self) -> None:
        self._count = 0
        self._listed: list[dict[str, Any]] = []

    def note(self, farms: Sequence[Sequence[AppraisalDraft]]) -> None:
        """Each farm is the drafts of one stored claim's parcels in the sheet."""
        self._count += len(farms)
        if shown := farms[: MOST_LISTED - len(self._listed)]:
            cases = load_cases([drafts[0].claim.id for drafts in shown])
            self._listed += [_listed(cases[drafts[0].claim.id], drafts) for drafts in shown]

    def summary(self) -> dict[str, Any]:
        return {"indemnities": self._listed, "indemnity_count": self._count}


def _listed(case: Case, drafts: Sequence[AppraisalDraft]) -> dict[str, Any]:
    claim = drafts[0].claim
    policy = claim.policy
    listed = {"claim": Claim.reference_of(claim.id), "nif": policy.nif, "name": policy.name}
    amounts: dict[str, str | None] = {}
    for when, total in (("before", _total(case)), ("after", _total(_after(case, drafts)))):
        amounts[when] = None if total is None else f"{total:f}"
        listed[f"{when}_text"] = (
            "—" if total is None else format_money(total, policy.terms.currency)
        )
    return {**listed, **amounts}


def _total(case: Case) -> Decimal | None:
    """None while it cannot be worked out, as on a farm with parcels left to appraise."""
    try:
        indemnity = case.indemnity_so_far()
    except rules.Refused:
        return None
    return indemnity.total if indemnity else None


def _after(case: Case, drafts: Sequence[AppraisalDraft]) -> Case:
    appraisals, reported = list(case.findings.appraisals), case.findings.reported
    for draft in drafts:
        appraisals[draft.number - 1] = draft.appraisal()
    if reported is not None:
        numbers = {draft.number for draft in drafts}
        given = (
            rules.ReportedLoss(
                notice.as_loss(rules.ZERO), draft.number, None, notice.expected_harvest_on
            )
            for draft in drafts
            for notice in draft.notices.values()
            if notice.state in Notice.STANDING
        )
        reported = (*(each for each in reported if each.parcel not in numbers), *given)
    findings = case.findings._replace(appraisals=tuple(appraisals), reported=reported)
    return case._replace(findings=findings)
