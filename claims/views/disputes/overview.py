"""Where a disputed appraisal stands."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _

from claims.models import Acta, Dispute, ExpertReport, Notice, Side
from claims.services.appraisals.documents import who_pays
from claims.services.appraisals.wording import figure_pairs
from claims.services.disputes import DisputeProgress, reports
from claims.services.disputes.progress import fee_shares
from claims.views.disputes.steps import DISPUTE, progress_of
from claims.views.fieldwork.pages import (
    APPRAISERS,
    crumbs_of,
)
from common.formats import format_number
from office.access import EVERYONE, allow, signed_in


@allow(*EVERYONE)
def dispute_page(request: HttpRequest, pk: int) -> HttpResponse:
    progress = progress_of(request, pk)
    dispute = progress.dispute
    if (appraisal := dispute.appraisal) is None:
        return redirect("claims:costs_appraisal", dispute.claim_id)
    final = appraisal.actas.filter(outcome=Acta.Outcome.FINAL, pk__gt=dispute.acta_id or 0).first()
    context = experts_context(request, progress) | {
        "crumbs": crumbs_of(dispute.claim, appraisal.parcel),
        "currency": dispute.claim.currency,
        "final": final
        if dispute.outcome not in ("", Dispute.Outcome.AMICABLE, Dispute.Outcome.ANNULLED)
        else None,
    }
    return render(request, "claims/disputes/dispute.html", context)


def experts_context(request: HttpRequest, progress: DisputeProgress) -> dict[str, Any]:
    acts = signed_in(request).has_role(*APPRAISERS)
    named = {*progress.experts, *(each.side for each in progress.former)}
    sides = [s for s in Side if s != Side.THIRD or s in named or progress.needs_third]
    return {
        "dispute": progress.dispute,
        "progress": progress,
        "acts": acts,
        "mends": signed_in(request).works_for_pool and not progress.dispute.closed_on,
        "may_demand": progress.may_demand and (acts or progress.unnamed == [Side.POOL]),
        "seats": [_seat(progress, side, acts) for side in sides],
    }


def _seat(progress: DisputeProgress, side: Side, acts: bool) -> dict[str, Any]:
    expert, report = progress.experts.get(side), progress.reports.get(side)
    dispute, decision = progress.dispute, progress.verdict
    is_open = not dispute.closed_on
    return {
        "side": side,
        "expert": expert,
        "former": [each for each in progress.former if each.side == side],
        "report": report,
        "figures": _reported(dispute, report) if report else (),
        "prevails": decision and side in decision.sides,
        "pays": who_pays(side, expert and fee_shares(expert), dispute.claim.currency),
        "may_name": is_open and not expert and (acts or side == Side.INSURED),
        "may_report": is_open and expert and acts,
        "may_concur": not decision and any(other != side for other in progress.reports),
    }


def _reported(dispute: Dispute, report: ExpertReport) -> list[tuple[str, str]]:
    losses = [
        (
            " · ".join(
                filter(None, [_("Loss (kg)"), Notice.reference_of(loss.notice_id), loss.part])
            ),
            format_number(loss.lost_kg),
        )
        for loss in reports.load(dispute.parcel_appraisal, report.findings).losses
    ]
    return losses + figure_pairs(report.findings["figures"], dispute.claim.currency)


urlpatterns = [path(DISPUTE, dispute_page, name="dispute")]
