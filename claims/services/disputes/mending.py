"""Putting right a dispute's steps: an expert, a demand or a report."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Dispute, Expert, Side
from claims.services.disputes.progress import locked_progress
from claims.services.notices.reasons import require_staff_and_reason
from common.errors import Refusal, refuse_any
from common.formats import format_date
from office.models import User
from office.services import audit, deadlines


@transaction.atomic
def replace_expert(
    *,
    expert: Expert,
    reason: str,
    name: str = "",
    named_on: date | None = None,
    today: date,
    by: User | None,
) -> Expert | None:
    """Withdraw an expert with their reports, and name another if `name` is given.

    A demand that the expert made or answered falls, so that no side is bound by an old term.
    """
    require_staff_and_reason(by, reason)
    progress = locked_progress(expert.dispute, today)
    dispute, side, name = progress.dispute, expert.side, name.strip()
    if progress.experts.get(side) != expert:
        raise Refusal(_("That expert is already withdrawn."))
    Expert.objects.filter(pk=expert.pk).update(withdrawn_on=today, withdrawal_reason=reason)
    successor = None
    if name:
        named_on = named_on or today
        refuse_any(progress.day_problems(named_on=named_on))
        successor = dispute.experts.create(side=side, name=name, named_on=named_on, entered_by=by)
    if side != Side.THIRD and (side == dispute.demanded_of or not successor):
        _drop_demand(dispute)
    action = gettext_noop("Withdrew %(name)s as an expert: %(reason)s")
    changes = audit.changes(Expert, {"name": expert.name}, {"name": name}) if name else []
    audit.record(by, action, dispute.claim, name=expert.name, reason=reason, changes=changes)
    return successor


@transaction.atomic
def withdraw_report(*, expert: Expert, reason: str, today: date, by: User | None) -> None:
    """Set an expert's latest report aside. The one before it, if any, stands again."""
    require_staff_and_reason(by, reason)
    progress = locked_progress(expert.dispute, today)
    if progress.experts.get(expert.side) != expert or expert.side not in progress.reports:
        raise Refusal(_("That expert has no report that stands."))
    expert = progress.experts[expert.side]
    expert.withdrawn_reports.append(progress.reports[expert.side].pk)
    expert.save(update_fields=["withdrawn_reports"])
    action = gettext_noop("Withdrew the report of %(name)s: %(reason)s")
    audit.record(by, action, progress.dispute.claim, name=expert.name, reason=reason)


@transaction.atomic
def withdraw_demand(*, dispute: Dispute, reason: str, today: date, by: User | None) -> None:
    """Take back the demand for an expert, with its term. It may then be made again."""
    require_staff_and_reason(by, reason)
    dispute = locked_progress(dispute, today).dispute
    if not (day := format_date(dispute.demanded_on)):
        raise Refusal(_("No demand stands in this dispute."))
    _drop_demand(dispute)
    action = gettext_noop("Withdrew the demand of %(day)s: %(reason)s")
    audit.record(by, action, dispute.claim, day=day, reason=reason)


def _drop_demand(dispute: Dispute) -> None:
    stored = Dispute.objects.filter(pk=dispute.pk)
    stored.update(demanded_of="", demanded_on=None, name_by=None, lapsed_on=None)
    deadlines.refresh(Claim, [dispute.claim_id])
