"""Staff's view of everyone's accounts."""

import django_tables2 as tables
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from office.access import allow, signed_in
from office.forms.users import NewOfficeUserForm, UserForm
from office.lists import Link, ListPage, MomentColumn, Table
from office.models import Role, User
from office.navigation import Group, MenuItem
from office.pages import form_page, run_action
from office.services import persons, users
from office.templatetags.components import badge


def _edit_url(record: User, table: Table) -> str | None:
    allowed = users.may_manage(table.request.user, record)
    return reverse("office:user", args=[record.pk]) if allowed else None


class UserTable(Table):
    username = tables.Column(_("Username"), linkify=_edit_url)
    name = tables.Column(_("Name"), accessor="get_full_name", order_by="search_text")
    role = tables.Column(_("Role"))
    email = tables.Column(_("E-mail"))
    last_login = MomentColumn(_("Last sign-in"))
    is_active = tables.Column(_("Access"))

    def render_is_active(self, record: User) -> str:
        if not record.is_active:
            return badge(_("Deactivated"))
        if not record.has_usable_password():
            return badge(_("Invited"), "warning")
        return badge(_("Can sign in"), "success")


class UserList(ListPage):
    roles = (Role.STAFF,)
    title = _("Users")
    table_class = UserTable
    search_fields = ("search_text",)
    search_hint = _("Name, username or e-mail")
    filterset_fields = ("role",)

    def get_queryset(self) -> QuerySet[User]:
        return User.objects.filter(is_program=False).order_by("-is_active", "search_text")

    def get_links(self) -> list[Link]:
        return [Link(_("New user"), reverse("office:new_user"), "plus")]


def managed_user(request: HttpRequest, pk: int) -> User:
    user = get_object_or_404(User, pk=pk)
    if not users.may_manage(signed_in(request), user):
        raise PermissionDenied
    return user


@allow(Role.STAFF)
def new_user(request: HttpRequest) -> HttpResponseBase:
    by = signed_in(request)
    return form_page(
        request,
        NewOfficeUserForm,
        lambda data: users.create_user(by=by, **data),
        title=_("New user"),
        intro=_("A cooperative's clerks are added from the page of their tomador."),
        done=_("The account is created."),
        back="office:users",
        crumbs=[(_("Users"), "office:users")],
        by=by,
    )


@allow(Role.STAFF)
def edit_user(request: HttpRequest, pk: int) -> HttpResponseBase:
    by, user = signed_in(request), managed_user(request, pk)
    return form_page(
        request,
        UserForm,
        lambda data: users.update_user(user=user, by=by, **data),
        title=str(user),
        done=_("The account is saved."),
        back="office:users",
        crumbs=[(_("Users"), "office:users")],
        template="office/user.html",
        context={
            "account": user,
            "controls": persons.standing_controls(user),
            "may_vouch": persons.may_vouch(by, user),
        },
        user=user,
        by=by,
    )


@allow(Role.STAFF)
def invite_user(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = managed_user(request, pk)
    return run_action(
        request,
        lambda: users.invite(user=user, by=signed_in(request)),
        done=_("The invitation is sent."),
        back=reverse("office:user", args=[pk]),
    )


@allow(Role.MANAGER)
def vouch_for(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = managed_user(request, pk)
    return run_action(
        request,
        lambda: persons.vouch_for(user=user, by=signed_in(request)),
        done=_("The login is now independent."),
        back=reverse("office:user", args=[pk]),
    )


urlpatterns = [
    path("usuarios/", UserList.as_view(), name="users"),
    path("usuarios/nuevo/", new_user, name="new_user"),
    path("usuarios/<int:pk>/", edit_user, name="user"),
    path("usuarios/<int:pk>/invitar/", invite_user, name="invite_user"),
    path("usuarios/<int:pk>/avalar/", vouch_for, name="vouch_for"),
]
menu = [
    MenuItem(_("Users"), "office:users", Group.OFFICE, "users", order=10),
    MenuItem(_("Stored data"), "admin:index", Group.OFFICE, "database", order=90),
]
