"""A parcel's immediate inspection: its form and its PDF."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.fieldwork.inspections import InspectionForm
from claims.models import Inspection
from claims.models.inspections import INSPECTED
from claims.services.appraisals.documents import inspection_document
from claims.services.fieldwork.inspections import record_inspection, standing_notices
from claims.views.fieldwork.pages import APPRAISERS, PARCEL_PATH, field_page, visible_parcel
from common.pdf import pdf_response
from office.access import EVERYONE, allow, signed_in


@allow(*APPRAISERS)
def inspect(request: HttpRequest, pk: int, number: int) -> HttpResponseBase:
    claim, parcel = visible_parcel(request, pk, number)
    today, latest = timezone.localdate(), parcel.inspections.last()
    initial: dict[str, Any] = {"revision": 0, "inspected_on": today}
    if latest:
        initial = {name: getattr(latest, name) for name in INSPECTED} | {"revision": latest.number}
        if standing_notices(claim).filter(parcel=parcel, inspected_on=None).exists():
            initial |= {"inspected_on": today, "damage_pct": None, "insured_agrees": None}
    return field_page(
        request,
        claim,
        parcel,
        InspectionForm,
        lambda data: record_inspection(
            claim=claim, parcel=parcel, today=today, by=signed_in(request), **data
        ),
        title=_("Immediate inspection"),
        done=_("The inspection is recorded."),
        terms=claim.application.version.terms,
        initial=initial,
    )


@allow(*EVERYONE)
def inspection_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    inspection = get_object_or_404(Inspection.objects.visible_to(signed_in(request)), pk=pk)
    return pdf_response(inspection_document(inspection), str(inspection))


urlpatterns = [
    path(f"{PARCEL_PATH}inspeccion/", inspect, name="inspect"),
    path("expedientes/inspecciones/<int:pk>/", inspection_pdf, name="inspection_pdf"),
]
