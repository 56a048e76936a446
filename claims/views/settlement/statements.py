"""Settlements: their list, each member's statement, and printing them."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Count, Q, QuerySet, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from claims.models import Settlement
from claims.services.settlement.documents import statement_documents
from claims.services.settlement.printouts import Statements
from claims.services.settlement.statements import statements
from common import counting
from common.errors import Refusal
from common.formats import format_number
from common.pdf import pdf_response
from office.access import DESK, allow, signed_in
from office.lists import (
    AsideColumn,
    BulkAction,
    DayColumn,
    DayFilter,
    ListPage,
    MoneyColumn,
    Table,
    selected_ids,
)
from office.models import Role
from office.navigation import Group, MenuItem, Panel, Section
from office.pages import run_action
from policies.models import Colectivo
from policies.services.printing import VOLUME
from policies.views.declarations.colectivos import visible_colectivo
from policies.views.printing import serve
from tariffs.models import Line

NEWEST_SHOWN = 6


def visible(request: HttpRequest) -> QuerySet[Settlement]:
    return Settlement.objects.visible_to(signed_in(request))


def for_listing(settlements: QuerySet[Settlement]) -> QuerySet[Settlement]:
    rows = settlements.select_related("line", "tomador", "claim__application__insured")
    return rows.defer("steps", "parcels", "claim__application__receipt_steps").order_by("-pk")


class SettlementTable(Table):
    id = tables.Column(_("settlement"), linkify=True, attrs={"td": {"class": "text-nowrap"}})
    insured = tables.Column(
        _("insured"),
        "claim__application__insured",
        order_by="claim__application__insured__search_text",
    )
    nif = tables.Column(_("NIF"), "claim__application__nif")
    tomador = AsideColumn(order_by="tomador__search_text")
    line = AsideColumn()
    booked_on = DayColumn()
    indemnity = MoneyColumn()
    amount = MoneyColumn(_("Settled this time"))

    def render_id(self, record: Settlement) -> str:
        return str(record)


class SettlementFilter(django_filters.FilterSet):
    line = django_filters.ModelChoiceFilter(queryset=Line.objects.all(), label=_("Line"))
    since = DayFilter("booked_on", "gte", label=_("Settled since"))
    until = DayFilter("booked_on", "lte", label=_("Settled until"))


class SettlementList(ListPage):
    roles: tuple[str, ...] = DESK
    title = _("Settlements")
    table_class = SettlementTable
    search_fields = ("claim__application__insured__search_text", "tomador__search_text")
    search_hint = _("Member, NIF or tomador")
    filterset_class: Any = SettlementFilter
    empty_hint = _("A claim is listed here, with its statement, once the Agrupación settles it.")

    def get_queryset(self) -> QuerySet[Settlement]:
        return for_listing(visible(self.request))

    def get_table(self, rows: Any) -> Table:
        return self.table_class(rows, exclude=() if self.user.works_for_pool else ("tomador",))

    def get_bulk_actions(self) -> list[BulkAction]:
        url = reverse("claims:print_statements")
        return [BulkAction(_("Print the statements"), url, repeatable=True)]


@allow(*DESK)
def statement_page(request: HttpRequest, pk: int) -> HttpResponse:
    statement = next(statements(visible(request).filter(pk=pk)), None)
    if statement is None:
        raise Http404
    context = {
        "statement": statement,
        "settlement": statement.settlement,
        "application": statement.application,
        "currency": statement.currency,
    }
    return render(request, "claims/settlement/statement.html", context)


@allow(*DESK)
def statement_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    settlement = get_object_or_404(visible(request), pk=pk)
    documents = statement_documents(visible(request).filter(pk=pk))
    return pdf_response(documents, f"{_('settlement')} {settlement}")


@allow(*DESK)
def print_selected(request: HttpRequest) -> HttpResponseBase:
    def download() -> HttpResponseBase:
        chosen = visible(request).filter(pk__in=selected_ids(request))
        if not (count := chosen.count()):
            raise Refusal(str(Statements.if_empty))
        if count > VOLUME:
            text = _(
                "One file holds up to %(most)s statements. Print them from the list, in parts."
            )
            raise Refusal(text % {"most": format_number(VOLUME)})
        return pdf_response(statement_documents(chosen), str(_("Settlements")), inline=False)

    return run_action(request, download, back="claims:settlements")


@allow(*DESK)
def print_colectivo(request: HttpRequest, pk: int) -> HttpResponseBase:
    return serve(request, Statements(visible_colectivo(request, pk)))


def newly_settled(request: HttpRequest) -> tuple[str, dict[str, Any]] | None:
    newest = list(for_listing(visible(request))[:NEWEST_SHOWN])
    return ("claims/settlement/newest_panel.html", {"settlements": newest}) if newest else None


def colectivo_section(
    request: HttpRequest, colectivo: Colectivo
) -> tuple[str, dict[str, Any]] | None:
    """A very large colectivo's are added up only on request."""
    own = visible(request).filter(tomador=colectivo.tomador_id, line=colectivo.line_id)
    most = None if "sumar" in request.GET else counting.MANY + 1
    sums = own.values("number", "amount")[:most].aggregate(
        seen=Count("*"), claims=Count("number", filter=Q(number=1)), total=Sum("amount")
    )
    if not sums["seen"]:
        return None
    if sums["seen"] == most:
        sums = {"claims": counting.AtLeast(min(sums["claims"], counting.MANY)), "total": None}
    return "claims/settlement/colectivo_section.html", {"colectivo": colectivo, **sums}


urlpatterns = [
    path("liquidaciones/", SettlementList.as_view(), name="settlements"),
    path("liquidaciones/<int:pk>/", statement_page, name="settlement"),
    path("liquidaciones/<int:pk>/pdf/", statement_file, name="settlement_pdf"),
    path("liquidaciones/imprimir/", print_selected, name="print_statements"),
    path("liquidaciones/colectivo/<int:pk>/", print_colectivo, name="colectivo_statements"),
]
menu = [MenuItem(_("Settlements"), "claims:settlements", Group.CLAIMS, "report-money", order=80)]
panels = [Panel(newly_settled, (Role.CLERK,), order=60)]
sections = [Section(Colectivo, "side", colectivo_section, DESK, order=70)]
