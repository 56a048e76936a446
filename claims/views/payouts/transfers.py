"""Transfers, with their breakdown by member, and their returns."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from claims.forms.payouts import ReleaseForm, ReturnForm, UndoReturnForm
from claims.models import BatchItem, Claim, Settlement, Transfer
from claims.services.payouts.documents import breakdown
from claims.services.payouts.dues import dues
from claims.services.payouts.printouts import TransferBreakdown
from claims.services.payouts.returns import release_account, return_transfer, undo_return
from office.access import DESK, allow, signed_in
from office.lists import DayColumn, ListPage, MoneyColumn, StateColumn, Table
from office.models import Role, User
from office.navigation import Built, Group, MenuItem, Section
from office.pages import form_page
from office.services import audit
from policies.models import Tomador
from policies.views.printing import serve

NEWEST_SHOWN = 5
_UNBROKEN = {"td": {"class": "text-nowrap"}}


def visible(user: User) -> QuerySet[Transfer]:
    """A clerk learns of a transfer only once it is ordered."""
    rows = Transfer.objects.visible_to(user).select_related("batch", "tomador")
    return rows if user.works_for_pool else rows.filter(state__in=Transfer.ORDERED)


class TransferTable(Table):
    reference = tables.Column(_("reference"), linkify=True, order_by="pk", attrs=_UNBROKEN)
    paid_on = DayColumn(_("payment day"), "batch__paid_on")
    name = tables.Column(order_by="search_text")
    paid_to = tables.Column()
    iban_shown = tables.Column(_("IBAN"), order_by="iban", default=_("By cheque"), attrs=_UNBROKEN)
    state = StateColumn()
    amount = MoneyColumn()


class TransferList(ListPage):
    roles: tuple[str, ...] = DESK
    title = _("Payouts made")
    table_class = TransferTable
    search_fields = ("search_text", "tomador__nif")
    search_hint = _("Payee, NIF, IBAN or reference")
    filterset_fields = ("state", "paid_to")
    empty_hint = _("Indemnities and premium refunds are listed here once the Agrupación pays them.")

    def get_queryset(self) -> QuerySet[Transfer]:
        return visible(self.user).filter(state__in=Transfer.ORDERED).order_by("-pk")


class BatchTransfers(TransferList):
    roles = (Role.STAFF,)
    title = _("Payees")
    empty_hint = _("All of it is netted against premium owed.")

    def get_queryset(self) -> QuerySet[Transfer]:
        return visible(self.user).filter(batch=self.kwargs["pk"]).order_by("-amount")

    def get_table(self, rows: Any) -> Table:
        return self.table_class(rows, exclude=("paid_on",))


class ItemTable(Table):
    id = tables.Column(
        _("reference"),
        linkify=lambda record: (record.claim or record.refund).get_absolute_url(),
        attrs=_UNBROKEN,
    )
    insured = tables.Column(
        _("insured"),
        "claim__application__insured",
        order_by="claim__application__insured__search_text",
    )
    nif = tables.Column(_("NIF"), "claim__application__nif")
    line = tables.Column()
    indemnity = MoneyColumn(currency="line__currency")
    elsewhere = MoneyColumn(_("Paid apart"), currency="line__currency", orderable=False)
    amount = MoneyColumn(_("In this payment"), currency="line__currency")

    def render_id(self, record: BatchItem) -> str:
        return str(record)


class TransferItemList(ListPage):
    roles = DESK
    title = _("Breakdown of a payment")
    table_class = ItemTable
    search_fields = ("claim__application__insured__search_text",)
    search_hint = _("Name or NIF")

    def get_queryset(self) -> QuerySet[BatchItem]:
        self.transfer = get_object_or_404(visible(self.user), pk=self.kwargs["pk"])
        items = breakdown(self.transfer)
        dropped = self.transfer.state == Transfer.State.DROPPED
        return items if dropped else items.filter(left_out=False)

    def get_table(self, rows: Any) -> Table:
        of_members = ("insured", "nif", "indemnity", "elsewhere")
        is_refund = self.transfer.paid_to == "refund"
        return self.table_class(rows, exclude=of_members if is_refund else ())


class LeftOutItemList(ListPage):
    roles = (Role.STAFF,)
    title = _("Left out on approval")
    table_class = ItemTable

    def get_queryset(self) -> QuerySet[BatchItem]:
        items = BatchItem.objects.filter(batch=self.kwargs["pk"], left_out=True)
        return items.select_related("line", "refund", "claim__application__insured")

    def get_table(self, rows: Any) -> Table:
        return self.table_class(rows, exclude=("indemnity", "elsewhere"))


def _transfer(request: HttpRequest, pk: int) -> Transfer:
    return get_object_or_404(visible(signed_in(request)), pk=pk)


@allow(*DESK)
def transfer_page(request: HttpRequest, pk: int) -> HttpResponse:
    transfer = _transfer(request, pk)
    context = {"transfer": transfer, "ever_returned": audit.history(transfer).exists()}
    return render(request, "claims/payouts/transfer.html", context)


@allow(*DESK)
def transfer_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    return serve(request, TransferBreakdown(_transfer(request, pk)))


@allow(Role.STAFF)
def record_return(request: HttpRequest, pk: int) -> HttpResponseBase:
    transfer, today = _transfer(request, pk), timezone.localdate()
    return form_page(
        request,
        ReturnForm,
        lambda data: return_transfer(transfer=transfer, today=today, by=signed_in(request), **data),
        title=_("Record a return"),
        intro=_("All that it paid will be owed again. Do this only once the money is back."),
        submit=_("Record a return"),
        back=transfer,
        crumbs=[(f"{transfer} · {transfer.name}", transfer)],
        initial={"returned_on": today},
    )


@allow(Role.STAFF)
def take_back_return(request: HttpRequest, pk: int) -> HttpResponseBase:
    transfer = _transfer(request, pk)
    return form_page(
        request,
        UndoReturnForm,
        lambda data: undo_return(transfer=transfer, by=signed_in(request), **data),
        title=_("Undo the return"),
        intro=_("Only if the money never came back. The transfer counts as paid again."),
        submit=_("Undo the return"),
        back=transfer,
        crumbs=[(f"{transfer} · {transfer.name}", transfer)],
    )


@allow(Role.STAFF)
def release(request: HttpRequest, pk: int) -> HttpResponseBase:
    transfer = _transfer(request, pk)
    return form_page(
        request,
        ReleaseForm,
        lambda data: release_account(transfer=transfer, by=signed_in(request), **data),
        title=_("Use this account again"),
        back=transfer,
        crumbs=[(f"{transfer} · {transfer.name}", transfer)],
    )


def claim_section(request: HttpRequest, record: Claim | Settlement) -> Built:
    claim = record if isinstance(record, Claim) else record.claim
    if not (claim.settled or claim.paid_on or claim.payouts.exists()):
        return None
    context = {
        "claim": claim,
        "currency": claim.currency,
        "owed": claim.unpaid,
        "dues": dues([claim.pk])[claim.pk] if claim.unpaid or claim.recoverable else [],
        "nettings": claim.application.nettings.filter(reversal=None).order_by("pk"),
        "payouts": claim.payouts.filter(undoes=None).select_related("transfer").order_by("pk"),
        "recoveries": claim.recoveries.order_by("pk"),
    }
    return "claims/payouts/claim_section.html", context


def tomador_section(request: HttpRequest, tomador: Tomador) -> Built:
    own = visible(signed_in(request)).filter(tomador=tomador, state__in=Transfer.ORDERED)
    newest = list(own.order_by("-pk")[:NEWEST_SHOWN])
    context = {"transfers": newest, "tomador": tomador}
    return ("claims/payouts/tomador_section.html", context) if newest else None


urlpatterns = [
    path("pagos-realizados/", TransferList.as_view(), name="transfers"),
    path("pagos-realizados/<int:pk>/", transfer_page, name="transfer"),
    path("pagos-realizados/<int:pk>/desglose/", TransferItemList.as_view(), name="breakdown"),
    path("pagos-realizados/<int:pk>/pdf/", transfer_file, name="transfer_pdf"),
    path("pagos-realizados/<int:pk>/devolucion/", record_return, name="return_transfer"),
    path("pagos-realizados/<int:pk>/devolucion/anular/", take_back_return, name="undo_return"),
    path("pagos-realizados/<int:pk>/cuenta/", release, name="release_account"),
    path("ordenes-de-pago/<int:pk>/perceptores/", BatchTransfers.as_view(), name="batch_transfers"),
    path("ordenes-de-pago/<int:pk>/excluido/", LeftOutItemList.as_view(), name="left_out"),
]
menu = [MenuItem(_("Payouts made"), "claims:transfers", Group.MONEY, "cash", order=64)]
sections = [
    Section(Claim, "side", claim_section, DESK, order=60),
    Section(Settlement, "side", claim_section, DESK),
    Section(Tomador, "side", tomador_section, DESK, order=60),
]
