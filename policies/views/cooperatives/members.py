"""A cooperative's list of members."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from common.sheets import download_response, sheet_response, write_template
from office.access import DESK, allow, signed_in
from office.lists import Link, ListPage, MoneyColumn, NumberColumn, Table
from office.pages import form_page, run_action
from policies.forms.cooperatives import MemberForm
from policies.models import CooperativeCover, CooperativeMember
from policies.services.cooperatives import members
from policies.services.cooperatives.sheet_previews import members_sheet
from policies.views.cooperatives.covers import under, visible_cover
from policies.views.cooperatives.sheets import sheet_page


def _edit_url(record: CooperativeMember) -> str | None:
    args = [record.cover.application_id, record.pk]
    return reverse("policies:cooperative_member", args=args) if record.cover.is_editable else None


class MemberTable(Table):
    name = tables.Column(linkify=_edit_url, order_by="search_text")
    nif = tables.Column()
    option = tables.Column(_("Option"))
    area_ha = NumberColumn("ha")
    declared_kg = NumberColumn("kg")
    capital = MoneyColumn(_("Capital"))
    premium = MoneyColumn()


class MemberList(ListPage):
    roles = DESK
    title = _("Members' list")
    table_class = MemberTable
    search_fields = ("search_text",)
    search_hint = _("Name or NIF")
    exportable = False
    empty_hint = _("Upload the members' list, or add them one by one.")

    @cached_property
    def cover(self) -> CooperativeCover:
        return visible_cover(self.request, self.kwargs["pk"])

    def get_queryset(self) -> QuerySet[CooperativeMember]:
        return self.cover.members.all()

    def get_links(self) -> Sequence[Link]:
        return [Link(self.cover, self.cover.get_absolute_url(), "arrow-left")]


@allow(*DESK)
def edit_member(request: HttpRequest, pk: int, member_pk: int | None = None) -> HttpResponseBase:
    cover = visible_cover(request, pk)
    currency = cover.application.currency
    member = get_object_or_404(cover.members, pk=member_pk) if member_pk else None

    def save(data: dict[str, Any]) -> object:
        given = members.ListedMember.of(data)
        members.save_member(cover=cover, given=given, member=member, by=signed_in(request))
        return redirect("policies:new_cooperative_member", pk) if "more" in request.POST else None

    return form_page(
        request,
        MemberForm,
        save,
        title=member or _("Add a member"),
        done=_("The member is on the list."),
        template="policies/cooperatives/member.html",
        context={"member": member, "cover": cover},
        currency=currency,
        initial=members.listed(member, currency)._asdict() if member else None,
        **under(cover.application),
    )


@allow(*DESK)
def remove_member(request: HttpRequest, pk: int, member_pk: int) -> HttpResponseBase:
    cover = visible_cover(request, pk)
    member = get_object_or_404(cover.members, pk=member_pk)
    return run_action(
        request,
        lambda: members.remove_member(member=member, by=signed_in(request)),
        done=_("The member is off the list."),
        back=cover,
    )


@allow(*DESK)
def upload_members(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover = visible_cover(request, pk)
    return sheet_page(
        request,
        members_sheet(cover, signed_in(request)),
        sheet_url=reverse("policies:cooperative_members_template", args=[pk]),
        title=_("Upload the members' list"),
        intro=_("One row for each member, insured or not. The sheet replaces the whole list."),
        **under(cover.application),
    )


@allow(*DESK)
def template(request: HttpRequest, pk: int) -> HttpResponseBase:
    visible_cover(request, pk)
    return download_response(write_template(members.COLUMNS, "Socios"), "socios.xlsx")


@allow(*DESK)
def export(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover = visible_cover(request, pk)
    rows = (members.listed(each, cover.application.currency) for each in cover.members.all())
    return sheet_response(f"socios-{cover}", members.COLUMNS, rows, request.GET.get("format", ""))


_LIST = "cooperativas/<int:pk>/socios/"
urlpatterns = [
    path(_LIST, MemberList.as_view(), name="cooperative_members"),
    path(f"{_LIST}nuevo/", edit_member, name="new_cooperative_member"),
    path(f"{_LIST}<int:member_pk>/", edit_member, name="cooperative_member"),
    path(f"{_LIST}<int:member_pk>/quitar/", remove_member, name="remove_cooperative_member"),
    path(f"{_LIST}subir/", upload_members, name="upload_cooperative_members"),
    path(f"{_LIST}plantilla/", template, name="cooperative_members_template"),
    path(f"{_LIST}exportar/", export, name="export_cooperative_members"),
]
