"""The members' harvests in a cooperative's claim."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import django_tables2 as tables
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from claims.forms.cooperatives import ResultForm, ResultsSheetForm
from claims.models import Claim
from claims.services.cooperatives.results import (
    FINAL_KG_HINT,
    HarvestResult,
    members_of,
    record_result,
    result_of,
)
from claims.services.cooperatives.results_sheet import COLUMNS, results_sheet
from claims.views.cooperatives.valuation import (
    PARTIES,
    VALUERS,
    is_signed,
    under_valuation,
    visible_claim,
)
from common.formats import format_number, format_yes_no
from common.sheets import sheet_response
from office.access import allow, signed_in
from office.lists import Link, ListPage, NumberColumn, Table
from office.models import Role
from policies.models import CooperativeMember
from policies.views.cooperatives.sheets import sheet_page
from policies.views.declarations.confirming import confirming_page


class ResultTable(Table):
    stacks = True
    option = tables.Column(_("Option"))
    declared_kg = NumberColumn(_("Declared (kg)"))
    result__expected_kg = NumberColumn(_("Expected (kg)"))
    result__final_kg = NumberColumn(_("Final (kg)"))
    result__indemnifiable = tables.Column(_("Indemnifiable"))

    def render_result__indemnifiable(self, value: bool) -> object:
        return format_yes_no(value)


class ResultList(ListPage):
    roles = PARTIES
    title = _("Members' harvests")
    table_class = ResultTable
    search_fields = ("search_text",)
    exportable = False

    @cached_property
    def claim(self) -> Claim:
        return visible_claim(self.request, self.kwargs["pk"])

    def get_queryset(self) -> Any:
        return members_of(self.claim)

    def get_table(self, rows: Any) -> Table:
        def edit_url(record: CooperativeMember) -> str:
            return reverse("claims:member_result", args=[self.claim.pk, record.pk])

        may_value = self.user.role != Role.CLERK and not self.claim.is_settled
        name = tables.Column(linkify=edit_url if may_value else False, order_by="search_text")
        return ResultTable(rows, extra_columns=[("name", name)], sequence=("name", "..."))

    def get_links(self) -> Sequence[Link]:
        return [Link(self.claim, under_valuation(self.claim)["back"], "arrow-left")]


@allow(*VALUERS)
def edit_result(request: HttpRequest, pk: int, member_pk: int) -> HttpResponseBase:
    claim, user = visible_claim(request, pk), signed_in(request)
    member = get_object_or_404(members_of(claim), pk=member_pk)

    def save(data: dict[str, Any]) -> None:
        result = HarvestResult._make(data[name] for name in HarvestResult._fields)
        reason = data.get("reason", "")
        record_result(claim=claim, member=member, result=result, reason=reason, by=user)

    return confirming_page(
        request,
        ResultForm,
        save,
        signed=is_signed(claim),
        title=member,
        intro=_("This member declared %(kg)s kg.") % {"kg": format_number(member.declared_kg)},
        done=_("The details are saved."),
        initial=result_of(member)._asdict(),
        **under_valuation(claim),
    )


@allow(*VALUERS)
def upload_results(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim = visible_claim(request, pk)
    return sheet_page(
        request,
        results_sheet(claim, signed_in(request)),
        confirming_form=partial(ResultsSheetForm, signed=is_signed(claim)),
        sheet_url=reverse("claims:export_member_results", args=[pk]),
        title=_("Upload the members' harvests"),
        intro=f"{_('Copy the kilos from the actas of their own policies.')} {FINAL_KG_HINT}",
        **under_valuation(claim),
    )


@allow(*PARTIES)
def export(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim = visible_claim(request, pk)
    rows = map(_row, members_of(claim))
    name = f"cosechas-{claim}"
    return sheet_response(name, COLUMNS, rows, request.GET.get("format", ""))


def _row(member: CooperativeMember) -> tuple[object, ...]:
    """With no final kilos the answer is left blank, so that whoever adds them must give it."""
    expected, final, indemnifiable = result_of(member)
    answer = None if final is None else indemnifiable
    return member.nif, member.name, member.option, member.declared_kg, expected, final, answer


_LIST = "expedientes/<int:pk>/costes/socios/"
urlpatterns = [
    path(_LIST, ResultList.as_view(), name="member_results"),
    path(f"{_LIST}<int:member_pk>/", edit_result, name="member_result"),
    path(f"{_LIST}subir/", upload_results, name="upload_member_results"),
    path(f"{_LIST}exportar/", export, name="export_member_results"),
]
