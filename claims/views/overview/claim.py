"""A claim's page, and what is done from it."""

from datetime import date
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.fieldwork.assignment import (
    DocumentRequestForm,
    DocumentsSuppliedForm,
)
from claims.forms.notices.giving import ReasonForm
from claims.models import Claim, DocumentRequest, Notice
from claims.services.appraisals.cases import case_of
from claims.services.notices import claims, requests
from claims.services.overview import timeline
from claims.services.overview.stages import Stage, stage_of
from claims.services.settlement.settling import TIME_TO_CORRECT
from claims.views.fieldwork.pages import APPRAISERS, claim_form_page, visible_claim
from claims.views.notices.lists import stage_badge
from claims.views.notices.pages import todays
from common.errors import Refusal
from office.access import DESK, EVERYONE, allow, signed_in
from office.models import Role
from policies.models import Application
from tariffs.wording import explain, worded


def _expected(claim: Claim, notices: list[Notice]) -> dict[str, Any]:
    """The indemnity on what has been appraised so far, or why there is none to show."""
    if claim.application.state != Application.State.IN_FORCE:
        return {"why_not": _("The insurance is not in force, so no indemnity is due.")}
    if all(notice.state in Notice.DROPPED for notice in notices):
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
    claim, today = visible_claim(request, pk), timezone.localdate()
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
def reopen(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, today = visible_claim(request, pk), timezone.localdate()
    return claim_form_page(
        request,
        claim,
        ReasonForm,
        lambda data: claims.reopen(claim=claim, today=today, by=signed_in(request), **data),
        title=_("Reopen the claim"),
        intro=_("What was settled stands. Any change leads to a settlement for the difference."),
        done=_("The claim is open again."),
    )


@allow(*APPRAISERS)
def request_documents(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, user, today = visible_claim(request, pk), signed_in(request), timezone.localdate()
    return claim_form_page(
        request,
        claim,
        DocumentRequestForm,
        lambda data: requests.request_documents(claim=claim, today=today, by=user, **data),
        title=_("Ask for documents"),
        done=_("The request is recorded."),
        initial=todays(claim, "requested_on"),
    )


@allow(*APPRAISERS)
def documents_supplied(request: HttpRequest, pk: int) -> HttpResponseBase:
    user, today = signed_in(request), timezone.localdate()
    asked = get_object_or_404(DocumentRequest.objects.visible_to(user), pk=pk)
    return claim_form_page(
        request,
        asked.claim,
        DocumentsSuppliedForm,
        lambda data: requests.record_supplied(request=asked, today=today, by=user, **data),
        title=_("Record as supplied"),
        intro=asked.wanted or asked.get_kind_display(),
        done=_("The documents are recorded as supplied."),
        initial=todays(asked.claim, "supplied_on"),
    )


@allow(*APPRAISERS)
def withdraw_documents(request: HttpRequest, pk: int) -> HttpResponseBase:
    user, today = signed_in(request), timezone.localdate()
    asked = get_object_or_404(DocumentRequest.objects.visible_to(user), pk=pk)
    return claim_form_page(
        request,
        asked.claim,
        ReasonForm,
        lambda data: requests.withdraw_request(request=asked, today=today, by=user, **data),
        title=_("Withdraw the request"),
        intro=_(
            "The claim will no longer wait for this: %(what)s. If its lack forfeits the "
            "indemnity, record the forfeit in the appraisal."
        )
        % {"what": (asked.wanted or asked.get_kind_display()).rstrip(".")},
        done=_("The details are saved."),
    )


@allow(Role.STAFF)
def await_documents(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    asked = get_object_or_404(DocumentRequest.objects.visible_to(user), pk=pk)
    return claim_form_page(
        request,
        asked.claim,
        ReasonForm,
        lambda data: requests.await_again(request=asked, by=user, **data),
        title=_("Await them again"),
        intro=asked.wanted or asked.get_kind_display(),
        done=_("The details are saved."),
    )


urlpatterns = [
    path(
        "expedientes/requerimientos/<int:pk>/retirar/",
        withdraw_documents,
        name="withdraw_documents",
    ),
    path("expedientes/requerimientos/<int:pk>/pendiente/", await_documents, name="await_documents"),
    path("expedientes/<int:pk>/", claim_page, name="claim"),
    path("expedientes/<int:pk>/reabrir/", reopen, name="reopen"),
    path("expedientes/<int:pk>/requerimiento/", request_documents, name="request_documents"),
    path(
        "expedientes/requerimientos/<int:pk>/aportado/",
        documents_supplied,
        name="documents_supplied",
    ),
]
