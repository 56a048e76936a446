"""The list of colectivos, and each one's page."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.access import allow, signed_in
from office.lists import Link, ListPage, MoneyColumn, NumberColumn, Table
from office.models import Role
from office.navigation import Group, MenuItem
from office.pages import form_page
from policies.forms.declarations.colectivos import ColectivoForm
from policies.models import Colectivo, Tomador
from policies.services.declarations import open_colectivo
from policies.services.declarations.colectivo_totals import with_figures
from policies.services.declarations.colectivos import closing_day, summary_of


class ColectivoTable(Table):
    line = tables.Column(linkify=lambda record: record.get_absolute_url())
    reference = tables.Column(_("Reference"), order_by="pk")
    tomador = tables.Column(order_by="tomador__search_text")
    members = NumberColumn(_("Members"))
    drafts = NumberColumn(_("Drafts"))
    capital = MoneyColumn(_("insured capital"), currency="line__currency")
    payable = MoneyColumn(_("payable"), currency="line__currency")

    def value_line(self, value: object) -> str:
        return str(value)

    def value_tomador(self, value: object) -> str:
        return str(value)


def with_totals(colectivos: QuerySet[Colectivo]) -> QuerySet[Colectivo]:
    rows = with_figures(colectivos.select_related("line", "tomador"))
    return rows.order_by("-line__plan_year", "line__name", "tomador__search_text")


class ColectivoList(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    title = _("Colectivos")
    table_class = ColectivoTable
    search_fields = ("tomador__search_text", "line__code")
    search_hint = _("Tomador or line")
    empty_hint = _("Open a colectivo in a line, and then enter its members' declarations.")

    def get_queryset(self) -> QuerySet[Colectivo]:
        rows = Colectivo.objects.visible_to(self.user)
        if pk := self.kwargs.get("pk"):
            rows = rows.filter(
                tomador=get_object_or_404(Tomador.objects.visible_to(self.user), pk=pk)
            )
        return with_totals(rows)

    def get_table(self, rows: Any) -> Table:
        several = self.user.works_for_pool and not self.kwargs
        return ColectivoTable(rows, exclude=() if several else ("tomador",))

    def get_links(self) -> list[Link]:
        return [Link(_("Open a colectivo"), reverse("policies:new_colectivo"), "plus")]


def visible_colectivo(request: HttpRequest, pk: int) -> Colectivo:
    visible = Colectivo.objects.visible_to(signed_in(request))
    return get_object_or_404(visible.select_related("line__current", "tomador"), pk=pk)


@allow(Role.CLERK, Role.STAFF)
def colectivo_page(request: HttpRequest, pk: int) -> HttpResponse:
    colectivo = visible_colectivo(request, pk)
    closes_on = closing_day(colectivo)
    context = {
        "colectivo": colectivo,
        "currency": colectivo.line.currency,
        "summary": summary_of(colectivo),
        "closes_on": closes_on,
        "days_left": (closes_on - timezone.localdate()).days if closes_on else None,
    }
    return render(request, "policies/declarations/colectivo.html", context)


@allow(Role.CLERK, Role.STAFF)
def new_colectivo(request: HttpRequest) -> HttpResponseBase:
    user = signed_in(request)
    return form_page(
        request,
        ColectivoForm,
        lambda data: open_colectivo(by=user, **data),
        title=_("Open a colectivo"),
        intro=_("A tomador has one colectivo in each line. If it is already open, you go to it."),
        submit=_("Open the colectivo"),
        back="policies:colectivos",
        crumbs=[(_("Colectivos"), "policies:colectivos")],
        initial={name: request.GET.get(name) for name in ("line", "tomador")},
        user=user,
    )


urlpatterns = [
    path("colectivos/", ColectivoList.as_view(), name="colectivos"),
    path("colectivos/nuevo/", new_colectivo, name="new_colectivo"),
    path("colectivos/<int:pk>/", colectivo_page, name="colectivo"),
    path("tomadores/<int:pk>/colectivos/", ColectivoList.as_view(), name="tomador_colectivos"),
]
menu = [MenuItem(_("Colectivos"), "policies:colectivos", Group.POLICIES, "users-group", 10)]
