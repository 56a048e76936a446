"""The deadlines of the claims that a sheet opens, from its plan, with nothing read back."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from claims.models import Notice
from claims.services.appraisal_sheet.plan import NewNotice, Plan
from claims.services.appraisals.drafts import AppraisalDraft
from claims.services.appraisals.files import ClaimFile
from claims.services.notices.claim_facts import ClaimFacts
from claims.services.notices.deadlines import NoticeDays, NoticeTerm, notice_terms
from claims.services.settlement.deadlines import payment_deadline
from office.deadline_sources import Due
from office.services.deadlines import needs_a_row

_APPRAISED = Notice.State.APPRAISED.value


class NewClaimDeadlines:
    """Remembers each set of days across the chunks of one sheet, since a storm repeats them."""

    def __init__(self) -> None:
        self._terms: dict[tuple[Any, ...], list[NoticeTerm]] = {}

    def derive(
        self, opened: Collection[ClaimFile], plan: Plan, keys: Mapping[int, int]
    ) -> Iterator[Due]:
        """Those of the claims opened, and of any rejection. `keys` gives each notice its key."""
        drafts = {draft.file: draft for draft in plan.created}
        for new in plan.notices:
            if new.bar or new.file.claim in opened:
                for term in self._terms_of(new, drafts.get(new.file)):
                    yield term.of(facts_of_new(new.file.claim), keys[new.notice.id])
        owing = (claim for claim in opened if claim in plan.affected)
        yield from payment_terms(owing, plan.created)

    def _terms_of(self, new: NewNotice, draft: AppraisalDraft | None) -> list[NoticeTerm]:
        """A rejection keeps all its terms, as it may be challenged; others, those that matter."""
        file, notice, bar = new
        figures, state, inspected_on = draft.after if draft else file.figures, notice.state, None
        if draft and notice in draft.answered:
            state, inspected_on = _APPRAISED, draft.inspection_day(notice)
        key = (
            state, notice.risk, notice.occurred_on, notice.notified_on, notice.impeded_until,
            notice.inspect_by, inspected_on, figures["harvested_on"], figures["appraised_on"],
            file.claim.policy.version_id,
        )  # fmt: skip
        if (terms := self._terms.get(key)) is None:
            days = NoticeDays(*key[:-1])
            if bar:
                days = days._replace(ground_known_on=days.notified_on, rejected_on=days.notified_on)
            terms = notice_terms(days, facts_of_new(file.claim))
            terms = [term for term in terms if bar or needs_a_row(term.day, *term.standing)]
            self._terms[key] = terms
        return terms


def payment_terms(claims: Iterable[ClaimFile], drafts: Iterable[AppraisalDraft]) -> Iterator[Due]:
    """Each new claim's term to pay, once the drafts' harvests are stored."""
    harvests = {draft.file.id: draft.after["harvested_on"] for draft in drafts}
    for claim in claims:
        ends = ((harvests.get(pk), day) for pk, day in claim.harvest_ends.items())
        if due := payment_deadline(facts_of_new(claim), ends):
            yield due


def facts_of_new(claim: ClaimFile) -> ClaimFacts:
    """A claim that has just been opened: it has no adjuster and no settlement."""
    policy = claim.policy
    return ClaimFacts(
        claim.id, policy.tomador_id, None, policy.name, policy.state, 0, False, False, policy.terms
    )
