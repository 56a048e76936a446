"""Naming the experts, and recording what each of them holds."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Dispute, Expert, ExpertReport, Side
from claims.services.appraisals import LossFinding, ParcelFindings, preview_appraisal
from claims.services.appraisals.acta_contents import parcel_indemnity
from claims.services.disputes import reports
from claims.services.disputes.progress import DisputeProgress, locked_progress
from claims.services.notices.dates import backdated
from common.errors import Refusal, refuse_any
from common.formats import format_date
from office.models import Role, User
from office.services import audit, deadlines
from tariffs.rules import DeadlineKind, deadline_day


def refuse_clerk(by: User | None) -> None:
    """Refuse a tomador's clerk what only the Agrupación or its adjuster may record."""
    if by and by.has_role(Role.CLERK):
        raise Refusal(_("Only the Agrupación or its adjuster can record that."))


@transaction.atomic
def name_expert(
    *,
    dispute: Dispute,
    side: str,
    name: str,
    named_on: date,
    court: str = "",
    today: date,
    by: User | None,
) -> Expert:
    """Record the expert that a side named, or the third expert.

    The insured may name themselves. `court` named a third on whom the sides did not agree.
    """
    if side != Side.INSURED:
        refuse_clerk(by)
    progress = locked_progress(dispute, today)
    dispute, third = progress.dispute, side == Side.THIRD
    if side in progress.experts:
        raise Refusal(_("That expert is already named. The Agrupación can replace them."))
    if third and not progress.needs_third:
        raise Refusal(_("A third expert joins only once the other two have reported and differ."))
    if not name.strip():
        raise Refusal(_("Give the expert's name."), "name")
    refuse_any(progress.day_problems(progress.last_day if third else None, named_on=named_on))
    if side == dispute.demanded_of and dispute.name_by:
        if named_on > dispute.name_by:
            text = _("The term ended on %(day)s: that side is bound by the other expert's report.")
            raise Refusal(text % {"day": format_date(dispute.name_by)}, "named_on")
        if progress.lapsed:
            terms = dispute.claim.application.version.terms
            refuse_any(backdated("named_on", named_on, terms, today, by))
        Dispute.objects.filter(pk=dispute.pk).update(lapsed_on=None)
    expert = dispute.experts.create(
        side=side, name=name, named_on=named_on, court=court if third else "", entered_by=by
    )
    deadlines.refresh(Claim, [dispute.claim_id])
    action = gettext_noop("Recorded that %(name)s was named as an expert on %(day)s")
    audit.record(by, action, dispute.claim, name=name, day=format_date(named_on), side=side)
    return expert


@transaction.atomic
def demand_expert(*, dispute: Dispute, demanded_on: date, today: date, by: User | None) -> Dispute:
    """Record one side's demand that the other name its expert, which starts the term."""
    progress = locked_progress(dispute, today)
    dispute = progress.dispute
    if not progress.may_demand:
        raise Refusal(_("A demand is made once, by the only side that has named its expert."))
    (side,) = progress.unnamed
    named = progress.experts[Side.POOL if side == Side.INSURED else Side.INSURED]
    if side == Side.INSURED:
        refuse_clerk(by)
    terms = dispute.claim.application.version.terms
    refuse_any(
        progress.day_problems(named.named_on, demanded_on=demanded_on)
        or backdated("demanded_on", demanded_on, terms, today, by)
    )
    dispute.demanded_of, dispute.demanded_on = side, demanded_on
    dispute.name_by = deadline_day(terms, DeadlineKind.NAME_EXPERT, demanded_on)
    dispute.save()
    deadlines.refresh(Claim, [dispute.claim_id])
    action = gettext_noop("Recorded the demand of %(day)s to name an expert")
    audit.record(by, action, dispute.claim, day=format_date(demanded_on), side=side.value)
    return dispute


@transaction.atomic
def record_report(
    *,
    dispute: Dispute,
    side: str,
    reported_on: date,
    losses: Sequence[LossFinding] = (),
    revision: int | None = None,
    today: date,
    by: User | None,
    **figures: Any,
) -> ExpertReport:
    """Record the figures that one expert holds.

    Figures left out are the disputed appraisal's. `revision` counts that expert's reports.
    """
    refuse_clerk(by)
    progress = locked_progress(dispute, today)
    appraisal = progress.dispute.parcel_appraisal
    findings = ParcelFindings(appraisal.claim_id, appraisal.parcel_id, figures, losses)
    return _report(progress, side, findings, reported_on, revision, by)


@transaction.atomic
def concur(
    *, dispute: Dispute, side: str, with_side: str, reported_on: date, today: date, by: User | None
) -> ExpertReport:
    """Record that one expert adopts the figures of another."""
    refuse_clerk(by)
    progress = locked_progress(dispute, today)
    if with_side == side or with_side not in progress.reports:
        raise Refusal(_("Choose another expert who has reported."), "with_side")
    adopted = progress.reports[with_side]
    refuse_any(progress.day_problems(adopted.reported_on, reported_on=reported_on))
    findings = reports.load(progress.dispute.parcel_appraisal, adopted.findings)
    return _report(progress, side, findings, reported_on, None, by)


def _report(
    progress: DisputeProgress,
    side: str,
    found: ParcelFindings,
    day: date,
    revision: int | None,
    by: User | None,
) -> ExpertReport:
    claim, expert = progress.dispute.claim, progress.experts.get(side)
    if expert is None:
        raise Refusal(_("That expert has not been named."))
    trial = preview_appraisal(claim, found, progress.today)
    findings, last = reports.dump(trial.draft.after, trial.draft.losses), progress.reports.get(side)
    if last and last.findings == findings:
        return last
    if revision not in (None, len(expert.reports.all())):
        raise Refusal(_("Another report of this expert was recorded meanwhile. Open it again."))
    refuse_any(
        progress.day_problems(last.reported_on if last else expert.named_on, reported_on=day)
    )
    amount = parcel_indemnity(trial.indemnity, trial.draft.number).amount
    report = expert.reports.create(
        reported_on=day,
        findings=findings,
        indemnity=None if amount is None else claim.currency.to_units(amount),
        entered_by=by,
    )
    audit.record(by, gettext_noop("Recorded the report of %(name)s"), claim, name=expert.name)
    return report
