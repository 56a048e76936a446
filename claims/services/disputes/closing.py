"""The figures that bind become the final appraisal."""

import logging
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Acta, Appraisal, Claim, Dispute, Notice
from claims.services.appraisals import record_appraisals
from claims.services.appraisals.acta_contents import content_of
from claims.services.disputes import reports
from claims.services.disputes.experts import refuse_clerk
from claims.services.disputes.progress import (
    DisputeProgress,
    ExpertDecision,
    fee_shares,
    locked_progress,
    unanswered_demands,
)
from claims.services.locks import mark_changed
from claims.services.notices.claims import lock_tomadores_of
from common.errors import Refusal, refuse_any
from common.formats import format_date
from common.plain import plain
from office.models import User
from office.services import audit, deadlines
from policies.models import Application
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting

logger = logging.getLogger(__name__)


@transaction.atomic
def close_dispute(
    *,
    dispute: Dispute,
    closed_on: date,
    fees: Mapping[str, Decimal | None] | None = None,
    today: date,
    by: User | None,
) -> Acta:
    """Close a dispute on the figures that bind, and draw up the final acta.

    `fees` are each side's expert's, where known.
    """
    refuse_clerk(by)
    with correcting([dispute.claim.application_id], today=today, by=by, cause=Cause.DISPUTE):
        return _close(dispute, closed_on, fees or {}, today, by)


def _close(
    dispute: Dispute,
    closed_on: date,
    fees: Mapping[str, Decimal | None],
    today: date,
    by: User | None,
) -> Acta:
    progress = locked_progress(dispute, today)
    dispute, decision = progress.dispute, progress.verdict
    if decision is None:
        raise Refusal(_("No figures bind yet: two experts must hold the same ones."))
    refuse_any(progress.day_problems(decision.since, closed_on=closed_on))
    for side, fee in fees.items():
        if fee is not None:
            progress.experts[side].fee = dispute.claim.currency.to_units(fee)
            progress.experts[side].save()
    appraisal = _bind(dispute.parcel_appraisal, decision, today, by)
    dispute.closed_on, dispute.outcome = closed_on, decision.outcome
    dispute.lapsed_on = progress.lapsed_on or dispute.lapsed_on
    dispute.save()
    acta = appraisal.actas.create(
        revision=appraisal.revision,
        outcome=Acta.Outcome.FINAL,
        signed_on=closed_on,
        objections=dispute.acta.objections if dispute.acta else "",
        content=content_of(appraisal) | {"dispute": _account(progress, decision)},
        entered_by=by,
    )
    mark_changed([dispute.claim_id])
    deadlines.refresh(Claim, [dispute.claim_id])
    audit.record(by, gettext_noop("Drew up the final acta %(acta)s"), dispute.claim, acta=str(acta))
    return acta


def apply_lapsed_demands(*, today: date, among: QuerySet[Application] | None = None) -> int:
    """Apply the demands for an expert whose term has run out.

    For a daily job: a side that named no expert in time accepts the other's report.

    The lapse is noted at once, and the dispute closes when that report is in. Counts those closed.
    """
    closed = 0
    lapsed = unanswered_demands().filter(name_by__lt=today)
    for dispute in lapsed if among is None else lapsed.filter(claim__application__in=among):
        try:
            closed += _apply_lapse(dispute, today)
        except Refusal as refusal:
            logger.warning("Dispute %s was left as it is: %s", dispute, refusal)
    return closed


@transaction.atomic
def _apply_lapse(dispute: Dispute, today: date) -> bool:
    lock_tomadores_of([dispute.claim.application_id])
    progress = locked_progress(dispute, today)
    dispute = progress.dispute
    if (lapsed_on := progress.lapsed_on) is None:
        return False
    if not dispute.lapsed_on:
        dispute.lapsed_on = lapsed_on
        dispute.save()
        deadlines.refresh(Claim, [dispute.claim_id])
        action = gettext_noop("No expert was named by %(day)s, so the other side's report stands")
        audit.record(None, action, dispute.claim, day=format_date(dispute.name_by))
    if decision := progress.verdict:
        close_dispute(dispute=dispute, closed_on=decision.since, today=today, by=None)
    return decision is not None


def _bind(
    appraisal: Appraisal, decision: ExpertDecision, today: date, by: User | None
) -> Appraisal:
    found = reports.load(appraisal, decision.report.findings)
    # A notice may have been rejected since the report.
    rejected = Notice.objects.filter(parcel=appraisal.parcel_id, state__in=Notice.DROPPED)
    gone = set(rejected.values_list("pk", flat=True))
    found = found._replace(losses=[loss for loss in found.losses if loss.notice_id not in gone])
    stored = Appraisal.objects.filter(pk=appraisal.pk)
    stored.update(agreement=Appraisal.Agreement.PENDING, bound=None)
    record_appraisals([found], today=today, by=by)
    stored.update(agreement=Appraisal.Agreement.FINAL)
    return stored.get()


def _account(progress: DisputeProgress, decision: ExpertDecision) -> dict[str, Any]:
    dispute = progress.dispute
    experts = [
        {
            "side": side,
            "name": expert.name,
            "named_on": expert.named_on,
            "court": expert.court,
            "indemnities": [report.indemnity for report in expert.standing_reports],
            "concurs": side in decision.sides,
            "fee_shares": fee_shares(expert),
        }
        for side, expert in progress.experts.items()
    ]
    facts = ("outcome", "opened_on", "demanded_on", "name_by")
    return plain({name: getattr(dispute, name) for name in facts} | {"experts": experts})
