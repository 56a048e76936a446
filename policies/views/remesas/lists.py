"""The remesas, and the applications of one."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from common.formats import format_units
from office.lists import (
    BulkAction,
    DayColumn,
    ListPage,
    MoneyColumn,
    StateColumn,
    Table,
)
from office.models import Role
from office.navigation import Group, MenuItem
from policies.models import Application, Parcel, Remesa
from policies.services.remesas.debts import debt_of
from policies.views.remesas.pages import visible_remesa
from policies.views.remesas.sending import MemberTable, members


class DocumentTable(Table):
    """The columns that every list of documents starts with."""

    reference = tables.Column(
        _("Reference"), linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}}
    )
    holder = tables.Column(_("tomador"), accessor="tomador__name", order_by="tomador__search_text")
    line = tables.Column(_("line"), order_by=("line__name", "line__plan_year"))
    booked_on = DayColumn()
    state = StateColumn()

    def value_line(self, value: object) -> str:
        return str(value)


class DocumentList(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    model: Any
    search_fields: tuple[str, ...] = ("tomador__search_text", "line__code")
    search_hint: object = _("Reference or tomador")

    def get_queryset(self) -> QuerySet[Any]:
        rows = self.model.objects.visible_to(self.user)
        return rows.select_related("line", "tomador").order_by("-pk")

    def search(self, rows: Any, query: str) -> Any:
        """A reference such as CO-000012 is not stored: it is the key, after two letters."""
        if numbered := re.fullmatch(r"[a-z]{2}-([0-9]{1,12})", query.strip()):
            return rows.filter(pk=int(numbered[1]))
        return super().search(rows, query)

    def get_table(self, rows: Any) -> Table:
        return self.table_class(rows, exclude=() if self.user.works_for_pool else ("holder",))


class RemesaTable(DocumentTable):
    payable = MoneyColumn()
    outstanding = MoneyColumn()

    def render_payable(self, record: Remesa) -> str:
        """A balance has no amount of its own, so its kind is shown."""
        if record.kind == Remesa.Kind.APPLICATIONS:
            return format_units(record.payable, record.currency)
        return record.get_kind_display()


class RemesaList(DocumentList):
    model = Remesa
    title = _("Remesas")
    table_class = RemesaTable
    search_fields = ("reference", "tomador__search_text", "line__code")
    filterset_fields = ("state", "kind")
    empty_hint = _("Send a colectivo's drafts to make the first one.")


class CoverTable(MemberTable):
    state = StateColumn()
    paid_on = DayColumn()
    cover_from = DayColumn()
    last_day = DayColumn(_("last covered day"), orderable=False)


class RemesaMembers(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    table_class = CoverTable
    search_fields = ("insured__search_text",)
    search_hint = _("Name or NIF")
    filterset_fields = ("state",)

    @cached_property
    def remesa(self) -> Remesa:
        return visible_remesa(self.request, self.kwargs["pk"])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if self.get_bulk_actions():
            self.per_page = 500  # Ticks do not outlast their page.
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return context | {"crumbs": [(self.remesa, self.remesa.get_absolute_url())]}

    def get_title(self) -> str:
        return _("Applications of remesa %(remesa)s") % {"remesa": self.remesa}

    def get_queryset(self) -> QuerySet[Application]:
        ends = Parcel.objects.filter(application=OuterRef("pk"), application__state="in_force")
        last = ends.order_by("-cover_until").values("cover_until")[:1]
        return members(self.remesa.applications.annotate(last_day=Subquery(last)))

    def get_bulk_actions(self) -> Sequence[BulkAction]:
        waiting = self.remesa.state in (Remesa.State.SHORT, Remesa.State.VOID, Remesa.State.PAID)
        if not (waiting and self.user.has_role(Role.STAFF) and _has_spendable(self.remesa)):
            return ()
        url = reverse("policies:pay_chosen", args=[self.remesa.pk])
        confirm = _("Put these applications in force with the money on account?")
        return [BulkAction(_("Pay these with the money on account"), url, confirm)]


def _has_spendable(remesa: Remesa) -> bool:
    unpaid = remesa.applications.filter(paid_on=None)
    return bool(debt_of([remesa]).held) and unpaid.exists()


urlpatterns = [
    path("remesas/", RemesaList.as_view(), name="remesas"),
    path("remesas/<int:pk>/aplicaciones/", RemesaMembers.as_view(), name="remesa_applications"),
]
menu = [MenuItem(_("Remesas"), "policies:remesas", Group.MONEY, "send", order=10)]
