"""Where requests and endorsements are found: their lists, the home page and the application's."""

from typing import Any

import django_tables2 as tables
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.access import DESK, signed_in
from office.lists import DayColumn, Link, ListPage, MoneyColumn, StateColumn, Table
from office.models import Role
from office.navigation import Built, Group, MenuItem, Section
from office.queues import Queue
from policies.models import Application, ChangeRequest, Endorsement
from policies.services.endorsements.corrections import can_correct
from policies.services.endorsements.higher_yields import can_raise_yield
from policies.services.endorsements.reductions import reduction_window
from policies.services.endorsements.requests import may_date_requests
from policies.services.endorsements.substitutions import can_substitute
from policies.services.remesas.payment_terms import binding_close

_MOST_URGENT = (
    F("decided_on").desc(nulls_first=True),
    F("answer_due_on").asc(nulls_last=True),
    "pk",
)


class ChangeTable(Table):
    id = tables.Column(_("Reference"), linkify=True, attrs={"td": {"class": "text-nowrap"}})
    insured = tables.Column(
        _("insured"),
        accessor="application__insured__name",
        order_by="application__insured__search_text",
    )
    kind = tables.Column()

    def render_id(self, record: object) -> str:
        return str(record)


class RequestTable(ChangeTable):
    state = StateColumn()
    received_on = DayColumn()
    answer_due_on = DayColumn()
    withdraw_until = DayColumn()


class EndorsementTable(ChangeTable):
    made_on = DayColumn()
    difference = MoneyColumn(currency="application__currency")


class ChangeList(ListPage):
    roles = DESK
    search_fields = ("application__insured__search_text",)
    search_hint = _("Name or NIF")


class RequestList(ChangeList):
    title = _("Requests for changes")
    table_class = RequestTable
    filterset_fields = ("state", "kind")
    empty_hint = _("A capital reduction or a higher yield is asked for on the application's page.")

    def get_queryset(self) -> QuerySet[ChangeRequest]:
        rows = ChangeRequest.objects.visible_to(self.user)
        return rows.select_related("application__insured").order_by(*_MOST_URGENT)

    def get_links(self) -> list[Link]:
        return [Link(_("Endorsements"), reverse("policies:endorsements"))]


class EndorsementList(ChangeList):
    title = _("Endorsements")
    table_class = EndorsementTable
    filterset_fields = ("kind",)
    empty_hint = _("An endorsement is made on the application's page.")

    def get_queryset(self) -> QuerySet[Endorsement]:
        rows = Endorsement.objects.visible_to(self.user)
        return rows.select_related("application__insured", "application__line").order_by("-pk")


def _offers(request: HttpRequest, application: Application) -> list[dict[str, Any]]:
    """What this user could start now, each with its last day if it has one."""
    user, today = signed_in(request), timezone.localdate()
    found: list[tuple[str, object, Any]] = []
    if not application.change_requests.filter(state=ChangeRequest.State.PENDING).exists():
        if window := reduction_window(application):
            found.append(("ask_reduction", _("Ask to reduce the capital"), window.ask_by))
        if can_raise_yield(application):
            last_day = binding_close(application)
            found.append(("ask_higher_yield", _("Ask for a higher yield"), last_day))
    if user.has_role(Role.STAFF):
        if can_correct(application):
            found.append(("correct_error", _("Correct a calculation error"), None))
        if can_substitute(application):
            found.append(("substitute_crop", _("Substitute a crop"), None))
    return [
        {"url": reverse(f"policies:{name}", args=[application.pk]), "label": label, "by": last}
        for name, label, last in found
        if last is None or today <= last or may_date_requests(application, user, today)
    ]


def changes(request: HttpRequest, application: Application) -> Built:
    context = {
        "offers": _offers(request, application),
        "requests": list(application.change_requests.order_by("-pk")),
        "endorsements": list(application.endorsements.order_by("-number")),
        "origin": Endorsement.objects.filter(successor=application).first(),
    }
    if not any(context.values()):
        return None
    return "policies/endorsements/section.html", context | {"application": application}


urlpatterns = [
    path("solicitudes/", RequestList.as_view(), name="change_requests"),
    path("suplementos/", EndorsementList.as_view(), name="endorsements"),
]
menu = [MenuItem(_("Requests for changes"), "policies:change_requests", Group.POLICIES, "edit", 60)]
queues = [
    Queue(
        _("Requests awaiting an answer"),
        lambda: [ChangeRequest.objects.filter(state=ChangeRequest.State.PENDING)],
        "policies:change_requests",
        "?state=pending",
        order=15,
    )
]
sections = [Section(Application, "side", changes, DESK, order=30)]
