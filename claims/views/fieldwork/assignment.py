"""The open notices, most pressing first, beside each adjuster's load."""

from datetime import date
from typing import Any

from django.db.models import Count, F, Min, Q, QuerySet
from django.urls import path, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from claims.forms.fieldwork.open_notices import (
    PRESSING_DAYS,
    OpenNoticeFilters,
    comarca_choice,
    storm_choice,
)
from claims.models import Notice
from claims.models.notices import UNINSPECTED
from claims.services.fieldwork.assignment import loads, open_notices
from claims.views.notices.lists import NoticeList, NoticeTable
from common.formats import format_date
from office.lists import AsideColumn, BulkAction, DayColumn, Link
from office.models import Role
from office.navigation import Group, MenuItem
from office.templatetags.components import badge

_GROUPS_SHOWN = 8


def days_left_badge(due_on: date | None, today: date) -> str:
    if due_on is None:
        return badge(_("No inspection owed"))
    left = (due_on - today).days
    if left < 0:
        return badge(_("Past its term"), "danger")
    label = _("Days left: %(count)s") % {"count": left} if left else _("Last day")
    return badge(label, "warning" if left <= PRESSING_DAYS else "success")


def _inspected_badge() -> str:
    return badge(_("Damage inspected"), "info")


class OpenNoticeTable(NoticeTable):
    comarca = AsideColumn(
        gettext_lazy("comarca"),
        accessor="parcel__comarca_name",
        order_by=("parcel__province", "parcel__comarca"),
    )
    inspect_by = DayColumn(gettext_lazy("inspect by"), empty_values=())
    adjuster = AsideColumn(gettext_lazy("adjuster"), accessor="claim__adjuster")

    class Meta:
        exclude = ("notified_on", "state", "finding")

    def render_inspect_by(self, record: Notice) -> str:
        if record.inspected_on:
            return _inspected_badge()
        left = days_left_badge(record.inspect_by, timezone.localdate())
        return format_html("<div>{}</div>{}", format_date(record.inspect_by), left)

    def value_inspect_by(self, record: Notice) -> date | None:
        return record.inspect_by


class OpenNoticeList(NoticeList):
    roles = (Role.STAFF,)
    title = gettext_lazy("Assignment of adjusters")
    table_class = OpenNoticeTable
    filterset_class = OpenNoticeFilters
    template_name = "claims/fieldwork/assignment.html"
    empty_title = gettext_lazy("No notice awaits appraisal")

    def get_queryset(self) -> QuerySet[Notice]:
        notices = super().get_queryset().filter(state=Notice.State.OPEN)
        pending_first = F("inspected_on").asc(nulls_first=True)
        return notices.order_by(pending_first, F("inspect_by").asc(nulls_last=True))

    def get_links(self) -> list[Link]:
        return []

    def get_bulk_actions(self) -> list[BulkAction]:
        return [
            BulkAction(_("Assign an adjuster"), reverse("claims:assign")),
            BulkAction(_("Arrange visits"), reverse("claims:arrange_visits")),
            BulkAction(_("Record an extension"), reverse("claims:extend")),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        today = timezone.localdate()
        return super().get_context_data(groups=_groups(today), loads=loads(today), **kwargs)


def _groups(today: date) -> list[dict[str, Any]]:
    """Each storm in each comarca: those with unassigned notices first, then by their term."""
    rows = (
        open_notices()
        .values("parcel__province", "parcel__comarca", "risk", "occurred_on")
        .annotate(
            count=Count("pk"),
            unassigned=Count("pk", filter=Q(claim__adjuster=None)),
            due_on=Min("inspect_by", filter=UNINSPECTED),
            unseen=Count("pk", filter=UNINSPECTED),
        )
    )
    groups = []
    by_urgency = sorted(rows, key=lambda row: (not row["unassigned"], row["due_on"] or date.max))
    for row in by_urgency[:_GROUPS_SHOWN]:
        comarca_key, comarca = comarca_choice(row["parcel__province"], row["parcel__comarca"])
        storm_key, storm = storm_choice(row["risk"], row["occurred_on"])
        left = days_left_badge(row["due_on"], today) if row["unseen"] else _inspected_badge()
        groups.append(
            {
                "comarca": comarca,
                "storm": storm,
                "query": urlencode({"comarca": comarca_key, "storm": storm_key}),
                "count": row["count"],
                "unassigned": row["unassigned"],
                "left": left,
            }
        )
    return groups


urlpatterns = [path("asignacion/", OpenNoticeList.as_view(), name="assignment")]
menu = [MenuItem(OpenNoticeList.title, "claims:assignment", Group.CLAIMS, "user-check", 25)]
