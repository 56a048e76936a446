"""Applications: all of them, a colectivo's, a tomador's and an insured's."""

import re
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from office.lists import (
    BulkAction,
    DayColumn,
    Link,
    ListPage,
    MoneyColumn,
    NumberColumn,
    StateColumn,
    Table,
)
from office.models import Role
from office.navigation import Group, MenuItem
from policies.models import Application, Insured, Tomador
from policies.views.declarations.colectivos import visible_colectivo
from tariffs.models import Line

_REFERENCE = re.compile(r"p-?(\d{1,12})", re.ASCII)


class ApplicationTable(Table):
    reference = tables.Column(
        _("Reference"), linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}}
    )
    name = tables.Column(_("insured"), accessor="insured__name", order_by="insured__search_text")
    nif = tables.Column()
    line = tables.Column()
    holder = tables.Column(_("tomador"), accessor="tomador__name", order_by="tomador__search_text")
    modality = tables.Column()
    state = StateColumn()
    signed_on = DayColumn()
    parcel_count = NumberColumn()
    capital = MoneyColumn()
    payable = MoneyColumn()
    cover_from = DayColumn()

    def value_line(self, value: Line) -> str:
        return str(value)


class StateFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label=_("State"), choices=Application.State.choices)
    unsigned = django_filters.ChoiceFilter(
        label=_("Signature"),
        choices=[("yes", _("Unsigned")), ("no", _("Signed"))],
        method=lambda rows, _name, value: rows.filter(signed_on__isnull=value == "yes"),
    )


class ApplicationFilter(StateFilter):
    line = django_filters.ModelChoiceFilter(
        label=_("Line"), queryset=Line.objects.exclude(current=None), to_field_name="code"
    )
    kind = django_filters.ChoiceFilter(
        label=_("Policy"),
        choices=[("collective", _("Collective")), ("individual", _("Individual"))],
        method=lambda rows, _name, value: rows.filter(colectivo__isnull=value == "individual"),
    )


class ApplicationList(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    title = _("Applications")
    table_class = ApplicationTable
    search_fields: tuple[str, ...] = ("insured__search_text",)
    search_hint = _("Name, NIF or reference")
    filterset_class: Any = ApplicationFilter
    empty_hint: object = _("Declarations appear here as they are entered or uploaded.")
    left_out: tuple[str, ...] = ("modality", "signed_on", "parcel_count", "cover_from")

    def get_queryset(self) -> QuerySet[Application]:
        rows = Application.objects.visible_to(self.user).defer("receipt_steps")
        return rows.select_related("line", "insured", "tomador").order_by("-pk")

    def get_links(self) -> list[Link]:
        return [Link(_("New declaration"), reverse("policies:start_declaration"), "plus")]

    def get_table(self, rows: Any) -> Table:
        own = () if self.user.works_for_pool else ("holder",)
        return ApplicationTable(rows, exclude=(*self.left_out, *own))

    def search(self, rows: Any, query: str) -> Any:
        found = _REFERENCE.fullmatch(query)
        return rows.filter(pk=found[1]) if found else super().search(rows, query)


class MemberList(ApplicationList):
    title = _("Members")
    filterset_class = StateFilter
    empty_title = _("No member has declared yet")
    empty_hint = _("Enter the first declaration, or upload the colectivo's sheet.")

    def get_queryset(self) -> QuerySet[Application]:
        colectivo = visible_colectivo(self.request, self.kwargs["pk"])
        version = colectivo.line.current
        unused = () if version and version.terms.modalities else ("modality",)
        self.left_out = ("line", "holder", "parcel_count", "capital", *unused)
        return super().get_queryset().filter(colectivo=colectivo).order_by("insured__search_text")

    def get_bulk_actions(self) -> list[BulkAction]:
        pk = self.kwargs["pk"]
        drafts = Application.objects.filter(colectivo=pk, state=Application.State.DRAFT)
        actions = []
        if drafts.filter(signed_on=None).exists():
            url = reverse("policies:sign_selected", args=[pk])
            actions.append(BulkAction(_("Date the signatures"), url))
        if drafts.exclude(version=F("line__current")).exists():
            url = reverse("policies:requote_drafts", args=[pk])
            question = _("What these members pay may change. Requote them?")
            actions.append(BulkAction(_("Requote on the current version"), url, question))
        return actions


class OwnPolicyList(ApplicationList):
    """The policies that a tomador holds outside any colectivo."""

    search_fields = ()
    filterset_class = None
    left_out = ("name", "nif", "holder", "modality", "signed_on", "parcel_count")

    def get_queryset(self) -> QuerySet[Application]:
        tomador = get_object_or_404(Tomador.objects.visible_to(self.user), pk=self.kwargs["pk"])
        return super().get_queryset().filter(tomador=tomador, colectivo=None)


class InsuredHistory(ApplicationList):
    """An insured's applications, found by NIF so that staff see every tomador's."""

    search_fields = ()
    filterset_class = None
    left_out = ("name", "nif", "signed_on", "parcel_count")

    def get_queryset(self) -> QuerySet[Application]:
        insured = get_object_or_404(Insured.objects.visible_to(self.user), pk=self.kwargs["pk"])
        return super().get_queryset().filter(nif=insured.nif).order_by("-line__plan_year", "-pk")


urlpatterns = [
    path("aplicaciones/", ApplicationList.as_view(), name="applications"),
    path("colectivos/<int:pk>/socios/", MemberList.as_view(), name="members"),
    path("tomadores/<int:pk>/polizas/", OwnPolicyList.as_view(), name="tomador_policies"),
    path("asegurados/<int:pk>/aplicaciones/", InsuredHistory.as_view(), name="insured_history"),
]
menu = [MenuItem(_("Applications"), "policies:applications", Group.POLICIES, "file-text", 20)]
