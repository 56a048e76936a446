"""A claim's page, and what is done from it."""

from datetime import date
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.fieldwork.assignment import AssignmentForm, RequestForm, SuppliedForm, VisitForm
from claims.forms.notices.giving import ReasonForm
from claims.models import Claim, DocumentRequest, Notice, Visit
from claims.services.appraisals.cases import case_of
from claims.services.fieldwork import assignment, visits
from claims.services.notices import claims, requests
from claims.services.overview import timeline
from claims.services.overview.stages import Stage, stage_of
from claims.services.settlement.settling import TIME_TO_CORRECT
from claims.views.fieldwork.pages import APPRAISERS
from claims.views.notices.lists import stage_badge
from claims.views.notices.pages import todays
from common.errors import Refusal
from office.access import DESK, EVERYONE, allow, signed_in
from office.models import Role
from office.pages import form_page, run_action
from policies.models import Application
from tariffs.wording import explain, worded


def _claim(request: HttpRequest, pk: int) -> Claim:
    return get_object_or_404(Claim.objects.visible_to(signed_in(request)), pk=pk)


def _form(request: HttpRequest, claim: Claim, *form: Any, **page: Any) -> HttpResponseBase:
    crumbs = [(f"{claim} · {claim.application.insured}", claim)]
    return form_page(request, *form, back=claim, crumbs=crumbs, **page)


def _expected(claim: Claim, notices: list[Notice]) -> dict[str, Any]:
    """The indemnity on what has been appraised so far, or why there is none to show."""
    if claim.application.state != Application.State.IN_FORCE:
        return {"why_not": _("The insurance is not in force, so no indemnity is due.")}
    if all(notice.state == Notice.State.REJECTED for notice in notices):
        return {"why_not": _("No notice stands, so no indemnity is due.")}
    if not any(notice.state == Notice.State.APPRAISED for notice in notices):
        return {"why_not": _("The amount appears here once the adjuster appraises the loss.")}
    try:
        with worded():
            indemnity = case_of(claim).indemnity_so_far()
    except Refusal as refusal:
        return {"why_not": refusal.problems[0].message}
    if indemnity is None:
        return {"why_not": _("The amount appears here once every parcel is appraised.")}
    return {"total": indemnity.total, "steps": explain(indemnity.steps, claim.currency)}


def _open_until(claim: Claim, stage: Stage, today: date) -> date | None:
    """The last day on which the nightly run leaves a reopened claim for correction."""
    if stage != Stage.TO_SETTLE or claim.reopened_on is None:
        return None
    last = claim.reopened_on + TIME_TO_CORRECT
    return last if today <= last else None


@allow(*EVERYONE)
def claim_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, today = _claim(request, pk), timezone.localdate()
    notices = list(claim.notices.select_related("parcel").order_by("occurred_on", "pk"))
    stage = stage_of(claim)
    # Who was paid, a lender among them, and what became of the money is not for the adjuster.
    at_desk = signed_in(request).has_role(*DESK)
    context = {
        "claim": claim,
        "application": claim.application,
        "at_desk": at_desk,
        "stage": stage_badge(stage),
        "notices": notices,
        "phone": next((n.phone for n in notices[::-1] if n.phone), claim.application.insured.phone),
        "today": today,
        "tasks": timeline.tasks(claim, notices, today),
        "events": timeline.events(claim, notices, with_money=at_desk),
        "expected": _expected(claim, notices),
        "suspended": bool(requests.suspended([claim.pk], today)),
        "open_until": _open_until(claim, stage, today),
        "visits": claim.visits.filter(cancelled_at=None),
        "requests": claim.requests.all(),
    }
    return render(request, "claims/overview/claim.html", context)


@allow(Role.STAFF)
def assign(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim = _claim(request, pk)
    return _form(
        request,
        claim,
        AssignmentForm,
        lambda data: assignment.assign([claim], data["adjuster"], signed_in(request)),
        title=_("Assign an adjuster"),
        done=_("The claim is assigned."),
        initial={"adjuster": claim.adjuster_id},
    )


@allow(Role.STAFF)
def reopen(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, today = _claim(request, pk), timezone.localdate()
    return _form(
        request,
        claim,
        ReasonForm,
        lambda data: claims.reopen(claim=claim, today=today, by=signed_in(request), **data),
        title=_("Reopen the claim"),
        intro=_("What was settled stands. Any change leads to a settlement for the difference."),
        done=_("The claim is open again."),
    )


@allow(*APPRAISERS)
def arrange_visit(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, now = _claim(request, pk), timezone.localtime()
    hours = visits.warning_hours(claim.application.version.terms)
    owed = _("The insured is owed %(hours)s hours' warning, unless they agree to less.")
    return _form(
        request,
        claim,
        VisitForm,
        lambda data: visits.schedule_visit(claim=claim, now=now, by=signed_in(request), **data),
        title=_("Arrange a visit"),
        intro=owed % {"hours": hours} if hours else "",
        done=_("The visit is arranged."),
        initial=todays(claim, "warned_on") | {"warned_time": now.time()},
    )


@allow(*APPRAISERS)
def cancel_visit(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    visit = get_object_or_404(Visit.objects.visible_to(user), pk=pk)
    return run_action(
        request,
        lambda: visits.cancel_visit(visit=visit, now=timezone.now(), by=user),
        done=_("The visit is called off."),
        back=visit.claim,
    )


@allow(*APPRAISERS)
def ask(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, user, today = _claim(request, pk), signed_in(request), timezone.localdate()
    return _form(
        request,
        claim,
        RequestForm,
        lambda data: requests.request_documents(claim=claim, today=today, by=user, **data),
        title=_("Ask for documents"),
        done=_("The request is recorded."),
        initial=todays(claim, "requested_on"),
    )


@allow(*APPRAISERS)
def supplied(request: HttpRequest, pk: int) -> HttpResponseBase:
    user, today = signed_in(request), timezone.localdate()
    asked = get_object_or_404(DocumentRequest.objects.visible_to(user), pk=pk)
    return _form(
        request,
        asked.claim,
        SuppliedForm,
        lambda data: requests.record_supplied(request=asked, today=today, by=user, **data),
        title=_("Record as supplied"),
        intro=asked.wanted or asked.get_kind_display(),
        done=_("The documents are recorded as supplied."),
        initial=todays(asked.claim, "supplied_on"),
    )


urlpatterns = [
    path("expedientes/<int:pk>/", claim_page, name="claim"),
    path("expedientes/<int:pk>/asignar/", assign, name="assign_claim"),
    path("expedientes/<int:pk>/reabrir/", reopen, name="reopen"),
    path("expedientes/<int:pk>/visita/", arrange_visit, name="arrange_visit"),
    path("expedientes/<int:pk>/requerimiento/", ask, name="request_documents"),
    path("expedientes/visitas/<int:pk>/anular/", cancel_visit, name="cancel_visit"),
    path("expedientes/requerimientos/<int:pk>/aportado/", supplied, name="documents_supplied"),
]
