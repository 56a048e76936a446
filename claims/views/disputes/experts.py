"""Naming a dispute's experts, and demanding the other side's."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path
from django.utils.translation import gettext as _

from claims.forms.disputes import DemandForm, ExpertForm
from claims.models import Side
from claims.services import disputes
from claims.views.disputes.steps import DISPUTE, progress_of, step_page
from claims.views.fieldwork.pages import (
    APPRAISERS,
)
from office.access import EVERYONE, allow, signed_in


@allow(*EVERYONE)
def name_expert(request: HttpRequest, pk: int, side: str) -> HttpResponseBase:
    progress = progress_of(request, pk, side)
    if side != Side.INSURED and not signed_in(request).has_role(*APPRAISERS):
        raise PermissionDenied
    return step_page(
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
    progress = progress_of(request, pk)
    return step_page(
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


urlpatterns = [
    path(f"{DISPUTE}<slug:side>/designar/", name_expert, name="name_expert"),
    path(f"{DISPUTE}requerir/", demand, name="demand_expert"),
]
