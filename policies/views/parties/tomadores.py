"""Tomadores and their clerks."""

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from office.access import allow, signed_in
from office.forms.users import NewUserForm
from office.lists import Link, ListPage, Table
from office.models import Role
from office.navigation import Group, MenuItem
from office.pages import form_page
from policies.forms.parties.details import NewTomadorForm, PartyForm
from policies.models import Tomador
from policies.services.parties.details import update_party
from policies.services.parties.insured import Details
from policies.services.parties.tomadores import add_clerk, register_tomador


class TomadorTable(Table):
    name = tables.Column(linkify=True, order_by="search_text")
    nif = tables.Column()
    kind = tables.Column()
    phone = tables.Column()
    email = tables.Column()


class TomadorList(ListPage):
    roles = (Role.STAFF,)
    title = _("Tomadores")
    table_class = TomadorTable
    search_fields = ("search_text",)
    search_hint = _("Name or NIF")
    filterset_fields = ("kind",)
    empty_hint = _("Register a cooperative, and then give its clerks their accounts.")

    def get_queryset(self) -> QuerySet[Tomador]:
        return Tomador.objects.visible_to(self.user).order_by("search_text")

    def get_links(self) -> list[Link]:
        return [Link(_("Register a tomador"), reverse("policies:new_tomador"), "plus")]


def _visible(request: HttpRequest, pk: int) -> Tomador:
    return get_object_or_404(Tomador.objects.visible_to(signed_in(request)), pk=pk)


@allow(Role.CLERK, Role.STAFF)
def tomador_page(request: HttpRequest, pk: int) -> HttpResponse:
    tomador = _visible(request, pk)
    people = tomador.clerks.filter(user__is_program=False)
    clerks = people.select_related("user").order_by("user__search_text")
    own = tomador.applications.filter(colectivo=None).exists()
    context = {"tomador": tomador, "clerks": clerks, "has_own_policies": own}
    return render(request, "policies/parties/tomador.html", context)


@allow(Role.CLERK)
def own_tomador(request: HttpRequest) -> HttpResponse:
    return redirect(get_object_or_404(Tomador.objects.visible_to(signed_in(request))))


@allow(Role.STAFF)
def new_tomador(request: HttpRequest) -> HttpResponseBase:
    return form_page(
        request,
        NewTomadorForm,
        lambda data: register_tomador(
            details=Details._make(data[name] for name in Details._fields),
            kind=data["kind"],
            by=signed_in(request),
        ),
        title=_("Register a tomador"),
        intro=_("An individual policyholder is registered with their first policy, not here."),
        done=_("The tomador is registered. Now add its clerks."),
        back="policies:tomadores",
        crumbs=[(_("Tomadores"), "policies:tomadores")],
    )


@allow(Role.CLERK, Role.STAFF)
def edit_tomador(request: HttpRequest, pk: int) -> HttpResponseBase:
    tomador = _visible(request, pk)
    return form_page(
        request,
        PartyForm,
        lambda data: update_party(party=tomador, by=signed_in(request), **data),
        title=_("Edit details"),
        done=_("The details are saved."),
        back=tomador,
        crumbs=[(tomador, tomador)],
        party=tomador,
    )


@allow(Role.STAFF)
def new_clerk(request: HttpRequest, pk: int) -> HttpResponseBase:
    tomador = _visible(request, pk)
    return form_page(
        request,
        NewUserForm,
        lambda data: add_clerk(tomador=tomador, by=signed_in(request), **data),
        title=_("Add a clerk"),
        intro=_("They will see this tomador's records, and no others."),
        done=_("The account is created."),
        back=tomador,
        crumbs=[(tomador, tomador)],
    )


urlpatterns = [
    path("tomadores/", TomadorList.as_view(), name="tomadores"),
    path("mi-entidad/", own_tomador, name="own_tomador"),
    path("tomadores/nuevo/", new_tomador, name="new_tomador"),
    path("tomadores/<int:pk>/", tomador_page, name="tomador"),
    path("tomadores/<int:pk>/editar/", edit_tomador, name="edit_tomador"),
    path("tomadores/<int:pk>/usuarios/nuevo/", new_clerk, name="new_clerk"),
]
menu = [
    MenuItem(_("Tomadores"), "policies:tomadores", Group.POLICIES, "building-community", 40),
    MenuItem(_("My organisation"), "policies:own_tomador", Group.OFFICE, "building-community", 40),
]
