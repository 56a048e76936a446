"""Replacing an expert, and withdrawing a report or a demand."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _

from claims.forms.disputes import ReplacementForm
from claims.forms.notices.giving import ReasonForm
from claims.models import Expert
from claims.services.disputes import DisputeProgress, mending
from claims.views.disputes.steps import DISPUTE, progress_of, step_page
from office.access import allow
from office.models import Role


def _named(request: HttpRequest, pk: int, expert_pk: int) -> tuple[DisputeProgress, Expert]:
    progress = progress_of(request, pk)
    return progress, get_object_or_404(progress.dispute.experts, pk=expert_pk)


@allow(Role.STAFF)
def replace_expert(request: HttpRequest, pk: int, expert_pk: int) -> HttpResponseBase:
    progress, expert = _named(request, pk, expert_pk)
    return step_page(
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
    return step_page(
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
    return step_page(
        request,
        progress_of(request, pk),
        ReasonForm,
        mending.withdraw_demand,
        title=_("Withdraw the demand"),
        done=_("The details are saved."),
    )


urlpatterns = [
    path(f"{DISPUTE}peritos/<int:expert_pk>/sustituir/", replace_expert, name="replace_expert"),
    path(
        f"{DISPUTE}peritos/<int:expert_pk>/retirar-dictamen/",
        withdraw_report,
        name="withdraw_report",
    ),
    path(f"{DISPUTE}requerir/retirar/", withdraw_demand, name="withdraw_demand"),
]
