"""What the pages of a dispute share: finding it, and the form of one step."""

from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from claims.models import Dispute, Side
from claims.services.disputes import DisputeProgress
from claims.views.fieldwork.pages import (
    crumbs_of,
)
from office.access import signed_in
from office.pages import form_page

DISPUTE = "expedientes/contradictorias/<int:pk>/"


def progress_of(request: HttpRequest, pk: int, side: str = Side.INSURED) -> DisputeProgress:
    dispute = get_object_or_404(Dispute.objects.visible_to(signed_in(request)), pk=pk)
    if side not in Side.values:
        raise Http404
    return DisputeProgress(dispute, dispute.closed_on or timezone.localdate())


def over_a_parcel(request: HttpRequest, pk: int, side: str = Side.INSURED) -> DisputeProgress:
    progress = progress_of(request, pk, side)
    if progress.dispute.appraisal_id is None:
        raise Http404
    return progress


def step_page(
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
