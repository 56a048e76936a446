"""The experts' procedure (general condition 15) over a cooperative's valuation.

The experts are named as for a parcel. What they decide is entered as the valuation itself.
"""

from datetime import date

from django.utils.translation import gettext as _

from claims.models import Appraisal, Claim, Dispute, Side
from claims.services.disputes import DisputeProgress
from common.errors import Refusal, refuse_any
from office.models import User
from office.services import deadlines


def follow_answer(
    claim: Claim, agreement: str, *, signed_on: date, today: date, by: User | None
) -> None:
    """Open a dispute on disagreement, and close it on agreement or the experts' acta."""
    if agreement == Appraisal.Agreement.DISPUTED:
        claim.disputes.create(opened_on=signed_on, entered_by=by)
    elif dispute := claim.disputes.filter(closed_on=None).first():
        progress = DisputeProgress(dispute, signed_on)
        refuse_any(
            DisputeProgress(dispute, today).day_problems(progress.last_day, signed_on=signed_on)
        )
        dispute.lapsed_on = progress.lapsed_on or dispute.lapsed_on
        dispute.closed_on, dispute.outcome = signed_on, _outcome(progress, agreement)
        dispute.save()
    deadlines.refresh(Claim, [claim.pk])


def _outcome(progress: DisputeProgress, agreement: str) -> str:
    if agreement == Appraisal.Agreement.AGREED:
        return Dispute.Outcome.AMICABLE
    if progress.lapsed:
        return Dispute.Outcome.DEFAULT
    if progress.unnamed:
        text = _("The final acta needs both sides' experts, or a demand whose term has run out.")
        raise Refusal(text, "agreement")
    three = Side.THIRD in progress.experts
    return Dispute.Outcome.MAJORITY if three else Dispute.Outcome.AGREEMENT
