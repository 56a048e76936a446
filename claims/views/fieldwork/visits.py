"""Assigning one claim to an adjuster, and arranging or calling off its visits."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.fieldwork.assignment import AssignmentForm, VisitForm
from claims.models import Visit
from claims.services.fieldwork import assignment, visits
from claims.views.fieldwork.pages import APPRAISERS, claim_form_page, visible_claim
from claims.views.notices.pages import todays
from office.access import allow, signed_in
from office.models import Role
from office.pages import run_action


@allow(Role.STAFF)
def assign(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim = visible_claim(request, pk)
    return claim_form_page(
        request,
        claim,
        AssignmentForm,
        lambda data: assignment.assign([claim], data["adjuster"], signed_in(request)),
        title=_("Assign an adjuster"),
        done=_("The claim is assigned."),
        initial={"adjuster": claim.adjuster_id},
    )


@allow(*APPRAISERS)
def arrange_visit(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, now = visible_claim(request, pk), timezone.localtime()
    hours = visits.warning_hours(claim.application.version.terms)
    owed = _("The insured is owed %(hours)s hours' warning, unless they agree to less.")
    return claim_form_page(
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


urlpatterns = [
    path("expedientes/<int:pk>/asignar/", assign, name="assign_claim"),
    path("expedientes/<int:pk>/visita/", arrange_visit, name="arrange_visit"),
    path("expedientes/visitas/<int:pk>/anular/", cancel_visit, name="cancel_visit"),
]
