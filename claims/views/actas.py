"""Serving, reopening and withdrawing an acta, of a parcel or of a cooperative's costs."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.actas import ServingForm
from claims.forms.notices.giving import ReasonForm
from claims.models import Appraisal, CostsAppraisal
from claims.services.actas import reopening, serving
from claims.views.cooperatives.valuation import under_valuation, visible_claim
from claims.views.fieldwork.pages import APPRAISERS, PARCEL_PATH, crumbs_of, visible_parcel
from claims.views.notices.pages import todays
from office.access import allow, signed_in
from office.models import Role
from office.pages import form_page
from policies.views.declarations.confirming import confirming_page


def _found(request: HttpRequest, pk: int, number: int | None) -> tuple[Any, dict[str, Any]]:
    """The parcel's appraisal or, with no number, that of the costs; and where its page is."""
    if number is None:
        claim = visible_claim(request, pk)
        return get_object_or_404(CostsAppraisal, claim=claim), under_valuation(claim)
    claim, parcel = visible_parcel(request, pk, number)
    appraisal = get_object_or_404(Appraisal, parcel=parcel)
    return appraisal, {"back": appraisal, "crumbs": crumbs_of(claim, parcel)}


@allow(*APPRAISERS)
def serve(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponseBase:
    (appraisal, place), now = _found(request, pk, number), timezone.localtime()
    return form_page(
        request,
        ServingForm,
        lambda data: serving.serve_acta(
            appraisal=appraisal, now=now, by=signed_in(request), **data
        ),
        title=_("Record that the acta was served"),
        intro=_(
            "If the insured will not sign, send them the acta by a means that leaves proof. With "
            "no answer 48 hours after it reaches them, it is taken as accepted."
        ),
        done=_("The serving is recorded."),
        initial=todays(appraisal.claim, "served_on") | {"served_time": now.time()},
        **place,
    )


def _correct(
    request: HttpRequest, pk: int, number: int | None, service: Any, **page: Any
) -> HttpResponseBase:
    (appraisal, place), today = _found(request, pk, number), timezone.localdate()
    return confirming_page(
        request,
        ReasonForm,
        lambda data: service(appraisal=appraisal, today=today, by=signed_in(request), **data),
        **place | page,
    )


@allow(Role.STAFF)
def reopen(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponseBase:
    return _correct(
        request, pk, number, reopening.reopen_acta,
        title=_("Reopen the acta"),
        intro=_(
            "Takes back a signature, a disagreement, the experts' acta or a serving. The figures "
            "stay and await the insured's answer again. The earlier acta stays on record."
        ),
        done=_("The acta awaits the insured's answer again."),
    )  # fmt: skip


@allow(*APPRAISERS)
def withdraw(request: HttpRequest, pk: int, number: int) -> HttpResponseBase:
    return _correct(
        request, pk, number, reopening.withdraw_appraisal,
        title=_("Withdraw the appraisal"),
        intro=_("For one entered on the wrong parcel. Its notices will await an appraisal again."),
        done=_("This appraisal is withdrawn."),
    )  # fmt: skip


_COSTS = "expedientes/<int:pk>/costes/"
urlpatterns = [
    path(f"{PARCEL_PATH}acta/notificar/", serve, name="serve_acta"),
    path(f"{PARCEL_PATH}acta/reabrir/", reopen, name="reopen_acta"),
    path(f"{PARCEL_PATH}tasacion/retirar/", withdraw, name="withdraw_appraisal"),
    path(f"{_COSTS}acta/notificar/", serve, name="serve_costs_acta"),
    path(f"{_COSTS}acta/reabrir/", reopen, name="reopen_costs_acta"),
]
