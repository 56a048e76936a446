"""The managers' list of rises in an indemnity, and their decision on each."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.formats import format_units
from office.access import allow, signed_in
from office.lists import ListPage, MomentColumn, Table
from office.models import Role
from office.navigation import Built, Group, MenuItem, Panel
from office.pages import form_page
from office.services.persons import answers_alone
from policies.forms.endorsements import RiseForm
from policies.models import Application, Endorsement
from policies.services.endorsements import differences
from policies.services.endorsements.approval import approve_rise, made_any, refuse_rise, waiting_on
from policies.services.endorsements.rises import waiting_rises

OLDEST_SHOWN = 5


def _indemnity(record: Endorsement, version: dict[str, Any]) -> str:
    units = version["indemnity"]
    return "—" if units is None else format_units(units, record.application.currency)


def _listed() -> QuerySet[Endorsement]:
    related = ("application__insured", "application__line", "entered_by")
    return waiting_rises().select_related(*related).order_by("pk")


class RiseTable(Table):
    id = tables.Column(
        _("Reference"),
        linkify=lambda record: reverse("policies:decide_rise", args=[record.application_id]),
    )
    insured = tables.Column(_("insured"), "application__insured", orderable=False)
    entered_by = tables.Column()
    entered_at = MomentColumn()
    before = tables.Column(_("Before"), orderable=False)
    after = tables.Column(_("After"), orderable=False)

    def render_id(self, record: Endorsement) -> str:
        return str(record)

    def render_before(self, record: Endorsement) -> str:
        return _indemnity(record, record.before)

    def render_after(self, record: Endorsement) -> str:
        return _indemnity(record, record.after)


class RiseList(ListPage):
    roles = (Role.MANAGER,)
    title = _("Rises to approve")
    table_class = RiseTable
    empty_title = _("No rise in an indemnity is waiting")

    def get_queryset(self) -> QuerySet[Endorsement]:
        return _listed()


@allow(Role.MANAGER)
def decide(request: HttpRequest, pk: int) -> HttpResponseBase:
    application, user = get_object_or_404(Application, pk=pk), signed_in(request)
    rises = waiting_on(application)
    is_own = made_any(user, rises)
    alone = is_own and answers_alone(user)

    def save(data: dict[str, Any]) -> None:
        given = {"application": application, "revision": data["revision"], "by": user}
        if data["decision"] == "approve":
            approve_rise(alone=data.get("alone", ""), **given)
        else:
            refuse_rise(reason=data["reason"], today=timezone.localdate(), **given)

    return form_page(
        request,
        RiseForm,
        save,
        title=_("Decide on a rise"),
        intro=_("The claim waits until you decide. A refusal puts the figures and premium back."),
        done=_("Your decision is recorded."),
        back="policies:rises",
        crumbs=[(RiseList.title, "policies:rises")],
        template="policies/endorsements/rise.html",
        context={
            "application": application,
            "rises": [(each, differences.differences(each)) for each in rises],
            "barred": is_own and not alone,
        },
        alone=alone,
        initial={"revision": application.revision},
    )


def to_approve(_request: HttpRequest) -> Built:
    rises = list(_listed()[:OLDEST_SHOWN])
    return ("policies/endorsements/rises_panel.html", {"rises": rises}) if rises else None


urlpatterns = [
    path("suplementos/por-aprobar/", RiseList.as_view(), name="rises"),
    path("aplicaciones/<int:pk>/aumento/", decide, name="decide_rise"),
]
menu = [MenuItem(RiseList.title, "policies:rises", Group.MONEY, "shield-check", 82)]
panels = [Panel(to_approve, (Role.MANAGER,), order=3)]
