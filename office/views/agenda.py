"""The agenda: its page, its panel, and the deadlines on a record's own page."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_filters import ChoiceFilter, FilterSet

from common.counting import count_at_a_glance
from common.formats import format_date
from office.access import EVERYONE, signed_in
from office.deadline_sources import Owner, Status, kinds
from office.lists import DayColumn, Link, ListPage, Table
from office.models import Deadline, Role
from office.navigation import Built, Panel
from office.services.reminders import countdown
from office.templatetags.components import badge

SOON = timedelta(days=7)
IN_PANEL = 5
# Staff have many more panels, and work from the whole agenda.
IN_STAFF_PANEL = 3
IN_SECTION = 12


def standing(deadline: Deadline, today: date) -> tuple[str, str]:
    """A badge's label and tone."""
    if deadline.state == Status.OPEN:
        left = deadline.due_on - today
        tone = "danger" if left.days < 0 else "warning" if left <= SOON else "info"
        return countdown(deadline.due_on, today), tone
    if deadline.met_on:
        late = deadline.was_met_late
        text = _("Met late, on %(day)s") if late else _("Met on %(day)s")
        return text % {"day": format_date(deadline.met_on)}, "warning" if late else "success"
    return deadline.get_state_display(), Deadline.STATE_TONES[deadline.state]


def _items(deadlines: Iterable[Deadline]) -> list[dict[str, Any]]:
    today = timezone.localdate()
    return [
        {"deadline": each, "badge": standing(each, today), "consequence": each.consequence(today)}
        for each in deadlines
    ]


class DeadlineTable(Table):
    stacks = True

    due_on = DayColumn()
    state = tables.Column(orderable=False)
    kind = tables.Column(_("Deadline"), linkify=True)
    subject = tables.Column(order_by="search_text")
    side = tables.Column()
    article = tables.Column(orderable=False)

    def render_state(self, record: Deadline) -> str:
        today = timezone.localdate()
        note = '{}<span class="d-block small text-secondary">{}</span>'
        return format_html(note, badge(*standing(record, today)), record.consequence(today))

    def value_state(self, record: Deadline) -> str:
        return standing(record, timezone.localdate())[0]

    def render_kind(self, record: Deadline) -> str:
        return record.title

    def render_side(self, record: Deadline) -> str:
        return record.owner

    def render_article(self, record: Deadline) -> str:
        return record.citation


def _kind_choices() -> list[tuple[str, str]]:
    """One choice for the kinds that read the same."""
    codes: dict[str, list[str]] = {}
    for code, (kind, _source) in kinds().items():
        codes.setdefault(str(kind.title), []).append(code)
    return [(",".join(same), title) for title, same in sorted(codes.items())]


class DeadlineFilter(FilterSet):
    when = ChoiceFilter(
        label=_("Last day"),
        method="by_day",
        choices=[("overdue", _("Overdue")), ("soon", _("Within seven days"))],
    )
    kind = ChoiceFilter(label=_("Deadline"), method="by_kind", choices=_kind_choices)
    side = ChoiceFilter(label=_("Who must act"), choices=Owner.choices)
    state = ChoiceFilter(
        label=_("State"), choices=Status.choices[1:], empty_label=Status.OPEN.label
    )

    def by_day(self, rows: QuerySet[Deadline], _name: str, value: str) -> QuerySet[Deadline]:
        today = timezone.localdate()
        if value == "overdue":
            return rows.filter(due_on__lt=today)
        return rows.filter(due_on__range=(today, today + SOON))

    def by_kind(self, rows: QuerySet[Deadline], _name: str, value: str) -> QuerySet[Deadline]:
        return rows.filter(kind__in=value.split(","))


class Agenda(ListPage):
    roles = EVERYONE
    title = _("Agenda")
    table_class = DeadlineTable
    search_fields = ("search_text",)
    search_hint = _("Name or reference")
    filterset_class = DeadlineFilter
    empty_title = _("No deadline is open")
    empty_hint = _("Deadlines open and close by themselves, as the facts are recorded.")

    def get_queryset(self) -> QuerySet[Deadline]:
        rows = Deadline.objects.visible_to(self.user).select_related("assignee")
        return rows if self.request.GET.get("state") else rows.open()

    def get_links(self) -> list[Link]:
        return [Link(_("Add to my calendar"), reverse("office:feed_settings"), "calendar")]


def panel(request: HttpRequest) -> Built:
    today = timezone.localdate()
    user = signed_in(request)
    agenda = Deadline.objects.visible_to(user).open()
    parts = [agenda]
    if user.role == Role.CLERK:
        # What the Agrupación owes must not push out what the clerk has to do.
        parts = [agenda.filter(side=side) for side in (Owner.INSURED, Owner.POOL)]
    first = [each for part in parts for each in part.select_related("assignee")[:IN_PANEL]]
    if not first:
        return None
    return "office/deadlines/panel.html", {
        "items": _items(first[: IN_STAFF_PANEL if user.works_for_pool else IN_PANEL]),
        "overdue": count_at_a_glance(agenda.filter(due_on__lt=today)),
        "soon": count_at_a_glance(agenda.filter(due_on__range=(today, today + SOON))),
    }


def section(deadlines: QuerySet[Deadline]) -> Built:
    """For a `Section` of a record that the user may see. What is open comes first."""
    rows = deadlines.exclude(state=Status.DROPPED).select_related("assignee")
    shown = list(
        rows.alias(closed=~Q(state=Status.OPEN)).order_by("closed", "due_on", "pk")[:IN_SECTION]
    )
    if not shown:
        return None
    more = rows.count() - IN_SECTION if len(shown) == IN_SECTION else 0
    return "office/deadlines/section.html", {"items": _items(shown), "more": more}


def record_section(_request: HttpRequest, record: Any) -> Built:
    return section(Deadline.objects.of(record))


urlpatterns = [path("agenda/", Agenda.as_view(), name="agenda")]
panels = [Panel(panel, EVERYONE, order=5)]
