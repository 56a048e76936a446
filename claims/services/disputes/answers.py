"""Opening and ending a dispute as the insured answers an acta."""

from datetime import date

from django.utils.translation import gettext as _

from claims.models import Acta, Dispute
from claims.services.disputes.progress import DisputeProgress
from common.errors import Refusal, refuse_any
from office.models import User


def follow_answer(acta: Acta, *, today: date, by: User | None) -> None:
    """End the appraisal's open dispute, if it has one. Disagreement opens another."""
    appraisal, day = acta.appraisal, acta.signed_on or today
    if dispute := appraisal.disputes.filter(closed_on=None).first():
        _end_amicably(dispute, day, today)
    if acta.outcome == Acta.Outcome.DISPUTED:
        appraisal.disputes.create(claim=appraisal.claim, acta=acta, opened_on=day, entered_by=by)


def _end_amicably(dispute: Dispute, day: date, today: date) -> None:
    progress = DisputeProgress(dispute, today)
    if progress.verdict:
        raise Refusal(_("The experts have decided, and their figures bind both sides."))
    refuse_any(progress.day_problems(signed_on=day))
    dispute.closed_on, dispute.outcome = day, Dispute.Outcome.AMICABLE
    dispute.save()
