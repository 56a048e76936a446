"""Following a disputed appraisal, step by step."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.appraisals import ReportForm
from claims.forms.disputes import ClosingForm, ConcurForm, DemandForm, ExpertForm, ReplacementForm
from claims.forms.notices.giving import ReasonForm
from claims.models import Acta, Dispute, Expert, ExpertReport, Notice, Side
from claims.services import disputes
from claims.services.appraisals import ParcelFindings
from claims.services.appraisals.documents import who_pays
from claims.services.appraisals.drafts import load_drafts
from claims.services.appraisals.wording import figure_pairs
from claims.services.disputes import DisputeProgress, mending, reports
from claims.services.disputes.progress import fee_shares
from claims.services.fieldwork.inspections import standing_notices
from claims.views.appraisals.findings import shown_figures
from claims.views.fieldwork.pages import (
    APPRAISERS,
    asks_for_preview,
    crumbs_of,
    field_page,
    preview,
)
from common.formats import format_number
from office.access import EVERYONE, allow, signed_in
from office.models import Role
from office.pages import form_page


def _progress(request: HttpRequest, pk: int, side: str = Side.INSURED) -> DisputeProgress:
    dispute = get_object_or_404(Dispute.objects.visible_to(signed_in(request)), pk=pk)
    if side not in Side.values:
        raise Http404
    return DisputeProgress(dispute, dispute.closed_on or timezone.localdate())


def _over_a_parcel(request: HttpRequest, pk: int, side: str = Side.INSURED) -> DisputeProgress:
    progress = _progress(request, pk, side)
    if progress.dispute.appraisal_id is None:
        raise Http404
    return progress


@allow(*EVERYONE)
def dispute_page(request: HttpRequest, pk: int) -> HttpResponse:
    progress = _progress(request, pk)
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


def _step(
    request: HttpRequest, progress: DisputeProgress, form_class: Any, act: Any, **page: Any
) -> HttpResponseBase:
    dispute = progress.dispute

    def save(data: dict[str, Any]) -> None:
        act(dispute=dispute, today=timezone.localdate(), by=signed_in(request), **data)

    claim, appraisal = dispute.claim, dispute.appraisal
    above = (
        crumbs_of(claim, appraisal.parcel)
        if appraisal
        else [(str(claim), claim.get_absolute_url())]
    )
    crumbs = [*above, (dispute, dispute)]
    return form_page(request, form_class, save, back=dispute, crumbs=crumbs, **page)


@allow(*EVERYONE)
def name_expert(request: HttpRequest, pk: int, side: str) -> HttpResponseBase:
    progress = _progress(request, pk, side)
    if side != Side.INSURED and not signed_in(request).has_role(*APPRAISERS):
        raise PermissionDenied
    return _step(
        request,
        progress,
        ExpertForm,
        lambda **data: disputes.name_expert(side=side, **data),
        title=Side(side).label,
        intro=_("Once named, only the Agrupación can replace an expert, giving the reason."),
        done=_("The expert is named."),
        side=side,
        initial={"named_on": progress.today},
    )


@allow(*EVERYONE)
def demand(request: HttpRequest, pk: int) -> HttpResponseBase:
    progress = _progress(request, pk)
    return _step(
        request,
        progress,
        DemandForm,
        disputes.demand_expert,
        title=_("Demand the other side's expert"),
        intro=_(
            "If it names none within the term, it accepts the report of the one already named."
        ),
        done=_("The demand is recorded."),
        initial={"demanded_on": progress.today},
    )


@allow(*APPRAISERS)
def report(request: HttpRequest, pk: int, side: str) -> HttpResponseBase:
    progress = _over_a_parcel(request, pk, side)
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
    progress = _over_a_parcel(request, pk, side)
    return _step(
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
    progress = _over_a_parcel(request, pk)

    def act(**data: Any) -> None:
        fees = {side: data.pop(side) for side in progress.experts}
        disputes.close_dispute(fees=fees, **data)

    return _step(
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


def _named(request: HttpRequest, pk: int, expert_pk: int) -> tuple[DisputeProgress, Expert]:
    progress = _progress(request, pk)
    return progress, get_object_or_404(progress.dispute.experts, pk=expert_pk)


@allow(Role.STAFF)
def replace_expert(request: HttpRequest, pk: int, expert_pk: int) -> HttpResponseBase:
    progress, expert = _named(request, pk, expert_pk)
    return _step(
        request,
        progress,
        ReplacementForm,
        lambda dispute, **data: mending.replace_expert(expert=expert, **data),
        title=_("Replace or withdraw %(name)s") % {"name": expert.name},
        intro=_("Their reports will no longer count. They stay on record, with the reason."),
        done=_("The details are saved."),
        initial={"named_on": progress.today},
    )


@allow(Role.STAFF)
def withdraw_report(request: HttpRequest, pk: int, expert_pk: int) -> HttpResponseBase:
    progress, expert = _named(request, pk, expert_pk)
    return _step(
        request,
        progress,
        ReasonForm,
        lambda dispute, **data: mending.withdraw_report(expert=expert, **data),
        title=_("Withdraw the report"),
        intro=_("Report of %(name)s") % {"name": expert.name},
        done=_("The details are saved."),
    )


@allow(Role.STAFF)
def withdraw_demand(request: HttpRequest, pk: int) -> HttpResponseBase:
    return _step(
        request,
        _progress(request, pk),
        ReasonForm,
        mending.withdraw_demand,
        title=_("Withdraw the demand"),
        done=_("The details are saved."),
    )


_DISPUTE = "expedientes/contradictorias/<int:pk>/"
urlpatterns = [
    path(_DISPUTE, dispute_page, name="dispute"),
    path(f"{_DISPUTE}requerir/", demand, name="demand_expert"),
    path(f"{_DISPUTE}acta-final/", close, name="close_dispute"),
    path(f"{_DISPUTE}<slug:side>/designar/", name_expert, name="name_expert"),
    path(f"{_DISPUTE}<slug:side>/dictamen/", report, name="expert_report"),
    path(f"{_DISPUTE}<slug:side>/adherirse/", concur, name="expert_concurs"),
    path(f"{_DISPUTE}requerir/retirar/", withdraw_demand, name="withdraw_demand"),
    path(f"{_DISPUTE}peritos/<int:expert_pk>/sustituir/", replace_expert, name="replace_expert"),
    path(
        f"{_DISPUTE}peritos/<int:expert_pk>/retirar-dictamen/",
        withdraw_report,
        name="withdraw_report",
    ),
]
