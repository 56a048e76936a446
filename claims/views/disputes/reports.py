"""The experts' reports, and the final acta that follows from them."""

from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.appraisals import ReportForm
from claims.forms.disputes import ClosingForm, ConcurForm
from claims.models import Notice, Side
from claims.services import disputes
from claims.services.appraisals import ParcelFindings
from claims.services.appraisals.drafts import load_drafts
from claims.services.disputes import reports
from claims.services.fieldwork.inspections import standing_notices
from claims.views.appraisals.findings import shown_figures
from claims.views.disputes.steps import DISPUTE, over_a_parcel, step_page
from claims.views.fieldwork.pages import (
    APPRAISERS,
    asks_for_preview,
    field_page,
    preview,
)
from office.access import allow, signed_in


@allow(*APPRAISERS)
def report(request: HttpRequest, pk: int, side: str) -> HttpResponseBase:
    progress = over_a_parcel(request, pk, side)
    dispute, expert, last = progress.dispute, progress.experts.get(side), progress.reports.get(side)
    if expert is None:
        raise Http404
    claim, parcel = dispute.claim, dispute.parcel_appraisal.parcel
    held = (
        reports.load(dispute.parcel_appraisal, last.findings)
        if last
        else ParcelFindings(claim.pk, parcel.pk, {})
    )
    (draft,) = load_drafts([held])
    start = {"reported_on": progress.today, "revision": len(expert.reports.all())}
    options: dict[str, Any] = {
        "terms": draft.terms,
        "parcel": parcel,
        "notices": standing_notices(claim).filter(parcel=parcel, state=Notice.State.APPRAISED),
        "losses": draft.losses,
        "initial": shown_figures(draft.after) | start,
    }
    if asks_for_preview(request):
        return preview(request, claim, ReportForm(request.POST, **options))
    return field_page(
        request,
        claim,
        parcel,
        ReportForm,
        lambda data: disputes.record_report(
            dispute=dispute, side=side, today=timezone.localdate(), by=signed_in(request), **data
        ),
        title=_("Report of %(name)s") % {"name": expert.name},
        done=_("The report is recorded."),
        back=dispute,
        context={"previews": True},
        **options,
    )


@allow(*APPRAISERS)
def concur(request: HttpRequest, pk: int, side: str) -> HttpResponseBase:
    progress = over_a_parcel(request, pk, side)
    return step_page(
        request,
        progress,
        ConcurForm,
        lambda **data: disputes.concur(side=side, **data),
        title=Side(side).label,
        done=_("The report is recorded."),
        others=[progress.experts[other] for other in progress.reports if other != side],
        initial={"reported_on": progress.today},
    )


@allow(*APPRAISERS)
def close(request: HttpRequest, pk: int) -> HttpResponseBase:
    progress = over_a_parcel(request, pk)

    def act(**data: Any) -> None:
        fees = {side: data.pop(side) for side in progress.experts}
        disputes.close_dispute(fees=fees, **data)

    return step_page(
        request,
        progress,
        ClosingForm,
        act,
        title=_("Draw up the final acta"),
        intro=_("The figures that prevail replace the appraisal, and bind both sides."),
        done=_("The appraisal is final."),
        sides=list(progress.experts),
        currency=progress.dispute.claim.currency,
        initial={"closed_on": progress.today},
    )


urlpatterns = [
    path(f"{DISPUTE}<slug:side>/dictamen/", report, name="expert_report"),
    path(f"{DISPUTE}<slug:side>/adherirse/", concur, name="expert_concurs"),
    path(f"{DISPUTE}acta-final/", close, name="close_dispute"),
]
