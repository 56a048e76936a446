"""A parcel's page within its claim, its actas, and the insured's answer."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.db.models import Count, Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.fieldwork.inspections import AnswerForm
from claims.methods import claim_method
from claims.models import Acta, Appraisal, Claim, Inspection, Notice
from claims.services.appraisals import served
from claims.services.appraisals.acta_contents import content_of
from claims.services.appraisals.actas import record_answer
from claims.services.appraisals.documents import acta_document, standing_acta
from claims.services.appraisals.wording import (
    check_pairs,
    figure_pairs,
    inspection_pairs,
    loss_rows,
)
from claims.services.fieldwork.inspections import standing_notices
from claims.views.fieldwork.pages import PARCEL_PATH, crumbs_of, field_page, visible_parcel
from common.errors import Refusal
from common.formats import format_money
from common.pdf import pdf_response
from office.access import EVERYONE, allow, signed_in
from office.navigation import Section
from tariffs.wording import explain


@allow(*EVERYONE)
def parcel_file(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    claim, parcel = visible_parcel(request, pk, number)
    notices = list(standing_notices(claim).filter(parcel=parcel))
    appraisal, inspection = getattr(parcel, "appraisal", None), parcel.inspections.last()
    actas = appraisal.actas.reverse() if appraisal else ()
    if appraisal and appraisal.agreement == Appraisal.Agreement.WITHDRAWN:
        appraisal = None
    method = claim_method(claim.application.version.terms)
    waiting = [notice for notice in notices if notice.state == Notice.State.OPEN]
    context = {
        "claim": claim,
        "parcel": parcel,
        "crumbs": crumbs_of(claim, parcel)[:1],
        "currency": claim.currency,
        "notices": notices,
        "method": method,
        "appraisable": bool(notices or method.rules.pays_by_farm) and not claim.is_settled,
        "to_inspect": any(notice.inspected_on is None for notice in waiting),
        "to_appraise": bool(waiting) or appraisal is None,
        "appraisal": appraisal,
        "actas": actas,
        "inspection": inspection,
        "seen": inspection_pairs(inspection) if inspection else (),
        "photos": parcel.photos.all(),
    }
    if appraisal:
        context |= _appraised(appraisal)
    return render(request, "claims/appraisals/parcel.html", context)


def _appraised(appraisal: Appraisal) -> dict[str, Any]:
    papers: dict[str, Any] = {
        "dispute": appraisal.disputes.last(),
        "served": served.running().filter(appraisal=appraisal).first(),
        "tacit": served.taken_as_accepted(appraisal.claim, appraisal),
    }
    try:
        content = content_of(appraisal)
    except Refusal as refusal:
        return papers | {"fault": str(refusal)}
    figures, currency = content["figures"], content["currency"]
    return papers | {
        "figures": figure_pairs(figures, currency, content["ground_name"]),
        "checks": check_pairs(figures),
        "losses": list(loss_rows(content)),
        "amount": None if content["amount"] is None else Decimal(content["amount"]),
        "steps": explain(content["steps"], currency),
    }


def _visible_appraisal(request: HttpRequest, pk: int, number: int) -> Appraisal:
    claim, parcel = visible_parcel(request, pk, number)
    return get_object_or_404(
        claim.appraisals.exclude(agreement=Appraisal.Agreement.WITHDRAWN), parcel=parcel
    )


@allow(*EVERYONE)
def current_acta(request: HttpRequest, pk: int, number: int) -> HttpResponseBase:
    appraisal = _visible_appraisal(request, pk, number)
    try:
        acta = standing_acta(appraisal)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(appraisal)
    return pdf_response(acta_document(acta), str(acta))


@allow(*EVERYONE)
def signed_acta(request: HttpRequest, pk: int) -> HttpResponseBase:
    acta = get_object_or_404(Acta.objects.visible_to(signed_in(request)), pk=pk)
    return pdf_response(acta_document(acta), str(acta))


@allow(*EVERYONE)
def answer(request: HttpRequest, pk: int, number: int) -> HttpResponseBase:
    appraisal = _visible_appraisal(request, pk, number)
    claim, today = appraisal.claim, timezone.localdate()
    amount = _appraised(appraisal).get("amount")
    intro = _("The acta gives an indemnity of %(amount)s.")
    return field_page(
        request,
        claim,
        appraisal.parcel,
        AnswerForm,
        lambda data: record_answer(appraisal=appraisal, today=today, by=signed_in(request), **data),
        title=_("The insured's answer"),
        intro="" if amount is None else intro % {"amount": format_money(amount, claim.currency)},
        done=_("The answer is recorded, and the acta is kept as it was signed."),
        initial={
            "revision": appraisal.revision,
            "signed_on": today,
            "signer": claim.application.insured.name,
        },
    )


def _parcels(request: HttpRequest, claim: Claim) -> tuple[str, dict[str, Any]] | None:
    noticed = standing_notices(claim).filter(parcel=OuterRef("pk"))
    parcels = claim.application.parcels.select_related("appraisal").annotate(
        waiting=Exists(noticed.filter(state=Notice.State.OPEN)),
        inspected=Exists(Inspection.objects.filter(parcel=OuterRef("pk"))),
        photo_count=Count("photos"),
    )
    if not claim.application.version.terms.method.rules.pays_by_farm:
        parcels = parcels.filter(Q(Exists(noticed)) | Q(appraisal__isnull=False))
    if rows := list(parcels.order_by("number")):
        return "claims/appraisals/parcels.html", {"claim": claim, "parcels": rows}
    return None


sections = [Section(Claim, "main", _parcels, EVERYONE, order=10)]

urlpatterns = [
    path(PARCEL_PATH, parcel_file, name="parcel_file"),
    path(f"{PARCEL_PATH}acta/", current_acta, name="current_acta"),
    path(f"{PARCEL_PATH}conformidad/", answer, name="answer_acta"),
    path("expedientes/actas/<int:pk>/", signed_acta, name="acta"),
]
