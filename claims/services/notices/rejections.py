"""Rejecting a notice with its reasons (general condition 12), and taking that back."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.utils.timezone import localdate
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from claims.models import Appraisal, Claim, Notice
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.admission import NOT_IN_FORCE, REASONS, Reason, judge, take_in
from claims.services.notices.claims import require_open
from claims.services.notices.dates import after_notice, before_loss, before_notice
from claims.services.notices.following import covered_after_all
from claims.services.notices.giving import locked
from common.day_checks import before, in_future
from common.errors import Problem, Refusal, refuse_any
from office.models import User
from office.services import audit, deadlines
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from tariffs import rules

# Those that staff choose from. A notice rejected on arrival has one of the verdict's codes.
GROUNDS = {
    "outside_cover": gettext_lazy("The loss fell outside the period of cover."),
    "excluded_cause": gettext_lazy("The damage comes from a cause that is not covered."),
    "no_loss": gettext_lazy("The loss reported did not occur on this parcel."),
    "repeated": gettext_lazy("The same loss is the subject of another notice."),
    "other": gettext_lazy("Another ground in the conditions of the policy."),
}


def ground_text(notice: Notice) -> str:
    if notice.rejection_ground in REASONS:
        return Reason(notice.rejection_ground, notice.rejection_limit).text
    return str(GROUNDS.get(notice.rejection_ground, ""))


def rejection_day(notice: Notice, terms: rules.Terms) -> date | None:
    """The last day to tell the insured."""
    known_on = notice.ground_known_on
    return rules.deadline_day(terms, rules.DeadlineKind.REJECTION, known_on) if known_on else None


def reject(
    *,
    notice: Notice,
    ground: str,
    reason: str,
    article: str = "",
    ground_known_on: date,
    rejected_on: date,
    today: date,
    by: User | None,
) -> Notice:
    """Reject a notice on one of the `GROUNDS`, with the reasons that the insured will read.

    It also confirms a rejection whose ground has gone, which is then a decision of staff.
    """
    with correcting([notice.claim.application_id], today=today, by=by, cause=Cause.REJECTION):
        notice = locked(notice)
        _refuse_rejecting(notice)
        too_soon = _("It cannot be before the ground was known, on %(day)s.")
        refuse_any(
            in_future(today, ground_known_on=ground_known_on, rejected_on=rejected_on)
            + before_notice(notice.notified_on, ground_known_on=ground_known_on)
            + before(ground_known_on, too_soon, rejected_on=rejected_on)
            + ([] if ground in GROUNDS else [Problem(_("Choose the ground."), "ground")])
            + reason_missing(reason)
        )
        notice.state, notice.rejection_ground = Notice.State.REJECTED, ground
        notice.rejection_reason, notice.rejection_article = reason, article
        notice.ground_known_on, notice.rejected_on = ground_known_on, rejected_on
        notice.rejection_limit, notice.review, notice.reinstated = None, "", False
        notice.save()
        mark_changed([notice.claim_id])
        deadlines.refresh(Claim, [notice.claim_id])
        audit.record(by, gettext_noop("Rejected the notice: %(reason)s"), notice, reason=reason)
    return notice


def _refuse_rejecting(notice: Notice) -> None:
    refuse_withdrawn(notice)
    if not awaits_review(notice):
        if notice.state == Notice.State.REJECTED:
            raise Refusal(_("This notice is already rejected."))
        require_open(notice.claim)
    appraisal = getattr(notice.parcel, "appraisal", None)
    signed = appraisal and appraisal.agreement != Appraisal.Agreement.PENDING
    if signed and notice.state == Notice.State.APPRAISED:
        raise Refusal(_("This loss is in a signed acta, so its notice can no longer be rejected."))


def reinstate(
    *,
    notice: Notice,
    reason: str,
    impeded_until: date | None = None,
    today: date | None = None,
    by: User | None,
) -> Notice:
    """Take back a rejection. The indemnity still counts only what falls within the cover."""
    with correcting(
        [notice.claim.application_id], today=today or localdate(), by=by, cause=Cause.REINSTATEMENT
    ):
        return _reinstate(notice, reason, impeded_until, by)


def _reinstate(notice: Notice, reason: str, impeded_until: date | None, by: User | None) -> Notice:
    notice = locked(notice)
    terms = notice.claim.application.version.terms
    if notice.state != Notice.State.REJECTED:
        raise Refusal(_("This notice is not rejected."))
    if not awaits_review(notice):
        require_open(notice.claim)
    if judge(notice, terms).cover.code == NOT_IN_FORCE:
        raise Refusal(_("The insurance is not in force. Record its payment first."))
    refuse_any(
        after_notice(notice.notified_on, impeded_until=impeded_until)
        + before_loss(notice.occurred_on, impeded_until=impeded_until)
        + reason_missing(reason)
    )
    action = gettext_noop("Reinstated the notice: %(reason)s")
    was = {"ground": notice.rejection_ground, "rejected_on": notice.rejected_on}
    audit.record(by, action, notice, reason=reason, **was)
    notice.impeded_until = impeded_until or notice.impeded_until
    notice.rejection_reason = ""
    take_in(notice, terms)
    _keep_findings(notice, terms)
    notice.reinstated = True
    notice.review = Notice.Review.BARRED if judge(notice, terms).bar else ""
    notice.save()
    mark_changed([notice.claim_id])
    deadlines.refresh(Claim, [notice.claim_id])
    return notice


@transaction.atomic
def reinstate_many(
    *, notice_ids: Collection[int], reason: str, today: date, by: User | None
) -> int:
    """Reinstate those of these notices whose rejection has lost its ground, and count them."""
    refuse_any(reason_missing(reason))
    waiting = covered_after_all().filter(pk__in=notice_ids)
    with correcting(
        waiting.values_list("claim__application", flat=True),
        today=today,
        by=by,
        cause=Cause.REINSTATEMENT,
    ):
        lock_claims(set(waiting.values_list("claim", flat=True)))
        if not (notices := list(waiting.order_by("pk"))):
            raise Refusal(_("No rejection awaits review."))
        for notice in notices:
            _reinstate(notice, reason, None, by)
    return len(notices)


def _keep_findings(notice: Notice, terms: rules.Terms) -> None:
    """What was appraised counts again, unless an acta was signed without it."""
    appraisal = getattr(notice.parcel, "appraisal", None)
    unsigned = appraisal and appraisal.agreement == Appraisal.Agreement.PENDING
    if not (appraisal and unsigned and notice.state == Notice.State.OPEN):
        return
    if terms.method.rules.takes_losses:
        was_appraised = notice.losses.exists()
    else:
        was_appraised = appraisal.entered_at >= notice.entered_at
    if was_appraised:
        notice.state = Notice.State.APPRAISED
        # An acta shown or served meanwhile lacked this loss.
        appraisal.revision += 1
        appraisal.save(update_fields=["revision"])


def awaits_review(notice: Notice) -> bool:
    """Whether staff must reinstate it or confirm its rejection."""
    return covered_after_all().filter(pk=notice.pk).exists()


def refuse_withdrawn(notice: Notice) -> None:
    if notice.state == Notice.State.WITHDRAWN:
        raise Refusal(_("This notice was withdrawn."))


def reason_missing(reason: str) -> list[Problem]:
    return [] if reason.strip() else [Problem(_("Give the reason."), "reason")]
