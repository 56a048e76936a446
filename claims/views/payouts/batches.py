"""Payout batches: preparing, approving and downloading."""

from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count, QuerySet, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from claims.forms.payouts import ApproveForm, PrepareForm
from claims.models import BatchFile, PaidTo, PayoutBatch, Transfer
from claims.services.payouts import controls, review
from claims.services.payouts.approving import why_not_approve
from claims.services.payouts.files import batch_file, kinds_of, read_file
from claims.services.payouts.forecast import forecast
from claims.services.payouts.jobs import start_approving, start_preparing
from claims.services.payouts.owed import owed_totals
from claims.services.payouts.preparing import discard_batch
from common.downloads import file_response
from common.errors import Refusal
from common.sheets.writers import CONTENT_TYPES
from office.access import allow, signed_in
from office.lists import DayColumn, Link, ListPage, MoneyColumn, NumberColumn, StateColumn, Table
from office.models import Role
from office.navigation import Group, MenuItem, Panel
from office.pages import form_page, run_action
from office.services import audit
from office.services.persons import Persons, grace_ends

_TYPES = {"xml": "application/xml", "pdf": "application/pdf", **CONTENT_TYPES}
# The approval page of a batch with more items opens first, and fetches its forecast.
MOST_CHECKED_AT_ONCE = 2000


class BatchTable(Table):
    reference = tables.Column(_("reference"), linkify=True, order_by="pk")
    state = StateColumn()
    prepared_by = tables.Column()
    approved_by = tables.Column()
    paid_on = DayColumn()
    transfer_count = NumberColumn()
    amount = MoneyColumn()


class BatchList(ListPage):
    roles = (Role.STAFF,)
    title = _("Payout batches")
    table_class = BatchTable
    filterset_fields = ("state", "currency_code")
    empty_hint = _("Prepare a batch once claims are settled or premium refunds are due.")

    def get_queryset(self) -> QuerySet[PayoutBatch]:
        return PayoutBatch.objects.select_related("prepared_by", "approved_by").order_by("-pk")

    def get_links(self) -> list[Link]:
        return [Link(_("Prepare a batch"), reverse("claims:prepare_batch"), "plus")]


@allow(Role.STAFF)
def prepare(request: HttpRequest) -> HttpResponseBase:
    def save(data: dict[str, Any]) -> object:
        line, tomador_id = data.pop("line"), data.pop("tomador")
        return start_preparing(
            by=signed_in(request), line_id=line.pk if line else None, tomador_id=tomador_id, **data
        )

    return form_page(
        request,
        PrepareForm,
        save,
        title=_("Prepare a batch"),
        intro=_("It takes all that is owed and not held. Nothing is paid until it is approved."),
        submit=_("Prepare the batch"),
        back="claims:owed",
        crumbs=[(BatchList.title, "claims:batches")],
        initial={"currency": request.GET.get("currency") or _currency_owed()},
    )


def _currency_owed() -> str:
    return next((owed.currency.value for owed in owed_totals() if not owed.awaiting), "")


@allow(Role.STAFF)
def batch_page(request: HttpRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(PayoutBatch, pk=pk)
    transfers, is_open = batch.transfers.all(), batch.state == PayoutBatch.State.PREPARED
    if batch.state == PayoutBatch.State.APPROVED:
        transfers = transfers.filter(state__in=Transfer.ORDERED)
    parts = transfers.values_list("paid_to").annotate(Count("pk"), Sum("amount"))
    context = {
        "batch": batch,
        "currency": batch.currency,
        "parts": [(PaidTo(to).label, *sums) for to, *sums in parts.order_by("paid_to")],
        "returned": transfers.filter(state=Transfer.State.RETURNED).aggregate(sum=Sum("amount")),
        "kinds": kinds_of(batch),
        "why_not": is_open and why_not_approve(batch, signed_in(request)),
        "involved": batch.transfers.filter(approver_involved=True).aggregate(sum=Sum("amount")),
    }
    return render(request, "claims/payouts/batch.html", context)


@allow(Role.MANAGER)
def approve(request: HttpRequest, pk: int) -> HttpResponseBase:
    batch, today = get_object_or_404(PayoutBatch, pk=pk), timezone.localdate()
    user = signed_in(request)
    part = controls.involvement(batch, user)
    context = _office() | {
        "batch": batch,
        "part": part,
        "why_not": controls.why_not(batch, user, part),
        "own": part.transfers and review.own_accounts(batch, part),
        "is_large": batch.items.count() > MOST_CHECKED_AT_ONCE,
        # The template calls these, so an approval that goes through does not wait for them.
        "forecast": lambda: forecast(batch, part),
        "topics": lambda: review.topics(batch),
    }
    return form_page(
        request,
        ApproveForm,
        lambda data: start_approving(batch=batch, today=today, by=user, **data),
        title=_("Approve the batch"),
        intro=_(
            "Whatever changes before you approve is left out too. An approval cannot be undone."
        ),
        submit=_("Approve the batch"),
        back=batch,
        crumbs=[(batch, batch)],
        template="claims/payouts/approve.html",
        context=context,
        alone=part.needs_reason,
        initial={"paid_on": today},
    )


@allow(Role.MANAGER)
def forecast_part(request: HttpRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(PayoutBatch, pk=pk)
    part = controls.involvement(batch, signed_in(request))
    context = {"batch": batch, "forecast": forecast(batch, part)}
    return render(request, "claims/payouts/forecast.html", context)


@allow(Role.STAFF)
def discard(request: HttpRequest, pk: int) -> HttpResponseBase:
    batch, user = get_object_or_404(PayoutBatch, pk=pk), signed_in(request)
    return run_action(
        request, lambda: discard_batch(batch=batch, by=user), done=_("Batch discarded"), back=batch
    )


@allow(Role.STAFF)
def download(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    batch = get_object_or_404(PayoutBatch, pk=pk)
    if kind not in kinds_of(batch):
        raise Http404
    try:
        stored = batch_file(batch, BatchFile.Kind(kind))
        content = read_file(stored)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(batch)
    audit.record(signed_in(request), gettext_noop("%(file)s downloaded"), batch, file=str(stored))
    return file_response(content, str(stored), _TYPES[kind])


def to_approve(request: HttpRequest) -> tuple[str, dict[str, Any]] | None:
    prepared = PayoutBatch.objects.filter(state=PayoutBatch.State.PREPARED)
    batches = list(prepared.exclude(prepared_by=signed_in(request)).select_related("prepared_by"))
    return ("claims/payouts/approve_panel.html", {"batches": batches}) if batches else None


def _office() -> dict[str, Any]:
    return {"single": not Persons().has_two_managers(), "grace_ends": grace_ends}


def single_manager(_request: HttpRequest) -> tuple[str, dict[str, Any]] | None:
    office = _office()
    return ("claims/payouts/single_manager.html", office) if office["single"] else None


urlpatterns = [
    path("ordenes-de-pago/", BatchList.as_view(), name="batches"),
    path("ordenes-de-pago/nueva/", prepare, name="prepare_batch"),
    path("ordenes-de-pago/<int:pk>/", batch_page, name="batch"),
    path("ordenes-de-pago/<int:pk>/aprobar/", approve, name="approve_batch"),
    path("ordenes-de-pago/<int:pk>/aprobar/importe/", forecast_part, name="batch_forecast"),
    path("ordenes-de-pago/<int:pk>/descartar/", discard, name="discard_batch"),
    path("ordenes-de-pago/<int:pk>/fichero/<slug:kind>/", download, name="batch_file"),
]
menu = [MenuItem(_("Payout batches"), "claims:batches", Group.MONEY, "building-bank", order=62)]
panels = [
    Panel(to_approve, (Role.MANAGER,), order=3),
    Panel(single_manager, (Role.MANAGER,), order=46),
]
