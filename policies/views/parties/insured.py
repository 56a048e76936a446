"""The insured, across years and lines."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils.translation import gettext_lazy as _

from office.access import allow, signed_in
from office.lists import ListPage, Table
from office.models import Role
from office.navigation import Group, MenuItem
from office.pages import form_page
from policies.forms.parties.details import PartyForm
from policies.models import Insured
from policies.services.parties.details import update_party


class InsuredTable(Table):
    name = tables.Column(linkify=True, order_by="search_text")
    nif = tables.Column()
    holder = tables.Column(_("tomador"), accessor="tomador__name", order_by="tomador__search_text")
    address = tables.Column()
    phone = tables.Column()
    email = tables.Column()


class InsuredList(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    title = _("Insured people")
    table_class = InsuredTable
    search_fields = ("search_text",)
    search_hint = _("Name or NIF")
    empty_hint = _("An insured is added with their first declaration.")

    def get_queryset(self) -> QuerySet[Insured]:
        visible = Insured.objects.visible_to(self.user)
        return visible.select_related("tomador").order_by("search_text")

    def get_table(self, rows: Any) -> Table:
        return InsuredTable(rows, exclude=() if self.user.works_for_pool else ("holder",))


@allow(Role.CLERK, Role.STAFF)
def insured_page(request: HttpRequest, pk: int) -> HttpResponse:
    visible = Insured.objects.visible_to(signed_in(request)).select_related("tomador")
    insured = get_object_or_404(visible, pk=pk)
    context = {"insured": insured, "elsewhere": visible.filter(nif=insured.nif).exclude(pk=pk)}
    return render(request, "policies/parties/insured.html", context)


@allow(Role.CLERK, Role.STAFF)
def edit_insured(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    insured = get_object_or_404(Insured.objects.visible_to(user), pk=pk)
    return form_page(
        request,
        PartyForm,
        lambda data: update_party(party=insured, by=user, **data),
        title=_("Edit details"),
        done=_("The details are saved."),
        back=insured,
        crumbs=[(insured, insured)],
        party=insured,
    )


urlpatterns = [
    path("asegurados/", InsuredList.as_view(), name="insured_list"),
    path("asegurados/<int:pk>/", insured_page, name="insured"),
    path("asegurados/<int:pk>/editar/", edit_insured, name="edit_insured"),
]
menu = [MenuItem(_("Insured people"), "policies:insured_list", Group.POLICIES, "id", 30)]
