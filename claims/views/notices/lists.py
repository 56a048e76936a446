"""The lists of claims and of notices."""

import re
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from claims.models import Claim, Notice, Storm
from claims.services.notices.admission import judge
from claims.services.notices.following import covered_after_all
from claims.services.notices.rejections import ground_text
from claims.services.overview.stages import TONES, Stage, at_stage, with_stage
from office.access import EVERYONE
from office.lists import (
    AsideColumn,
    DayColumn,
    DayFilter,
    Link,
    ListPage,
    MoneyColumn,
    StateColumn,
    Table,
)
from office.models import Role
from office.navigation import Group, MenuItem
from office.templatetags.components import badge
from policies.models import Colectivo
from tariffs.models import Line

_REFERENCE = re.compile(r"([a-z])-?(\d{1,12})")
_LINES = Line.objects.exclude(current=None)
_SEARCH_HINT = _("Name, NIF or reference")


def stage_badge(stage: str) -> str:
    return badge(Stage(stage).label, TONES[Stage(stage)])


class ByReference(ListPage):
    """A search for `E-000012` finds that record. `references` maps each letter to its key."""

    references: dict[str, str] = {}

    def search(self, rows: Any, query: str) -> Any:
        found = _REFERENCE.fullmatch(query)
        if found and found[1] in self.references and ("-" in query or len(query) < 9):
            return rows.filter(**{self.references[found[1]]: int(found[2])})
        return super().search(rows, query)


class ClaimTable(Table):
    stacks = True

    reference = tables.Column(
        _("claim"), linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}}
    )
    insured = tables.Column(
        _("insured"), accessor="application__insured", order_by="application__insured__search_text"
    )
    stage = tables.Column(_("state"), orderable=False)
    tomador = AsideColumn(
        _("tomador"), accessor="application__tomador", order_by="application__tomador__name"
    )
    line = AsideColumn(_("line"), accessor="application__line")
    adjuster = AsideColumn(_("adjuster"), order_by="adjuster__search_text")
    settled = MoneyColumn(
        _("settled so far"), attrs={"th": {"class": "text-end"}, "td": {"class": "num"}}
    )

    def render_stage(self, value: str) -> str:
        return stage_badge(value)

    def value_stage(self, value: str) -> str:
        return str(Stage(value).label)


class ClaimFilters(filters.FilterSet):
    stage = filters.ChoiceFilter(
        label=_("State"),
        choices=Stage.choices,
        method=lambda rows, _name, stage: at_stage(rows, stage),
    )
    line = filters.ModelChoiceFilter(
        "application__line", label=_("Line"), queryset=_LINES, empty_label=_("Any")
    )


class ClaimList(ByReference):
    roles = EVERYONE
    title = _("Claim files")
    table_class = ClaimTable
    filterset_class: Any = ClaimFilters
    search_fields = ("application__insured__search_text", "application__tomador__search_text")
    search_hint = _SEARCH_HINT
    references = {"e": "pk", "p": "application_id", "s": "notices"}
    empty_hint = _("A claim opens with the first notice of a loss on an application.")

    def get_queryset(self) -> QuerySet[Claim]:
        claims = Claim.objects.visible_to(self.user).select_related(
            "adjuster", "application__insured", "application__tomador", "application__line"
        )
        return with_stage(claims.defer("application__receipt_steps")).order_by("-pk")

    def get_table(self, rows: Any) -> Table:
        return ClaimTable(rows, exclude=("tomador",) if self.user.has_role(Role.CLERK) else ())


class ColectivoClaims(ClaimList):
    roles = (Role.CLERK, Role.STAFF)
    filterset_class = None

    def get_queryset(self) -> QuerySet[Claim]:
        colectivo = get_object_or_404(Colectivo.objects.visible_to(self.user), pk=self.kwargs["pk"])
        return super().get_queryset().filter(application__colectivo=colectivo)

    def get_table(self, rows: Any) -> Table:
        return ClaimTable(rows, exclude=("tomador", "line"))


class NoticeTable(Table):
    stacks = True
    reference = tables.Column(
        _("Notice no."), linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}}
    )
    insured = tables.Column(
        _("insured"),
        accessor="claim__application__insured",
        order_by="claim__application__insured__search_text",
    )
    parcel = tables.Column(_("parcel"), order_by=("parcel__municipality", "parcel__number"))
    cause = tables.Column(_("cause"), order_by="risk")
    occurred_on = DayColumn(_("date of the loss"))
    notified_on = DayColumn(_("notice received on"))
    state = StateColumn(_("state"))
    finding = tables.Column(_("Cover and timing"), orderable=False, empty_values=())

    def render_finding(self, record: Notice) -> str:
        if record.state == Notice.State.WITHDRAWN:
            return record.withdrawal_reason
        if record.state == Notice.State.REJECTED:
            return ground_text(record)
        verdict = judge(record, record.claim.application.version.terms)
        if not verdict.in_cover:
            return verdict.cover.text
        return str(_("In cover and on time.")) if verdict.on_time else verdict.timing.text


class NoticeFilters(filters.FilterSet):
    state = filters.ChoiceFilter(label=_("State"), choices=Notice.State.choices)
    line = filters.ModelChoiceFilter(
        "claim__application__line", label=_("Line"), queryset=_LINES, empty_label=_("Any")
    )
    occurred_on = DayFilter(label=_("Date of the loss"))
    review = filters.ChoiceFilter(
        label=_("To review"), choices=Notice.Review.choices, method="in_review"
    )

    def in_review(self, rows: QuerySet[Notice], _name: str, value: str) -> QuerySet[Notice]:
        if value == Notice.Review.LAPSED:
            return rows.filter(pk__in=covered_after_all())
        return rows.filter(review=value)


class NoticeList(ByReference):
    roles: tuple[str, ...] = EVERYONE
    title = _("Notices of loss")
    table_class: type[Table] = NoticeTable
    filterset_class: Any = NoticeFilters
    search_fields = (
        "claim__application__insured__search_text",
        "claim__application__tomador__search_text",
    )
    search_hint = _SEARCH_HINT
    references = {"s": "pk", "e": "claim_id", "p": "claim__application_id"}
    empty_hint = _("Notices are given from an application, or for a whole storm at once.")

    def get_queryset(self) -> QuerySet[Notice]:
        notices = Notice.objects.visible_to(self.user).select_related(
            "parcel__appraisal", "claim__application__insured", "claim__adjuster"
        )
        notices = notices.defer("claim__application__receipt_steps")
        return notices.prefetch_related("claim__application__version").order_by("-pk")

    def get_links(self) -> list[Link]:
        link = Link(_("Report a storm"), reverse("claims:choose_colectivo"), "cloud-storm")
        return [link] if self.user.has_role(Role.CLERK, Role.STAFF) else []


class StormNotices(NoticeList):
    roles = (Role.CLERK, Role.STAFF)
    filterset_class = None
    filterset_fields = ("state",)

    def get_queryset(self) -> QuerySet[Notice]:
        storm = get_object_or_404(Storm.objects.visible_to(self.user), pk=self.kwargs["pk"])
        return super().get_queryset().filter(storm=storm).order_by("pk")

    def get_table(self, rows: Any) -> Table:
        return NoticeTable(rows, exclude=("cause", "occurred_on"))


urlpatterns = [
    path("expedientes/", ClaimList.as_view(), name="claims"),
    path("expedientes/colectivo/<int:pk>/", ColectivoClaims.as_view(), name="colectivo_claims"),
    path("siniestros/", NoticeList.as_view(), name="notices"),
    path("tormentas/<int:pk>/siniestros/", StormNotices.as_view(), name="storm_notices"),
]
menu = [
    MenuItem(
        NoticeList.title, "claims:notices", Group.CLAIMS, "alert-triangle", 15, StormNotices.roles
    ),
    MenuItem(ClaimList.title, "claims:claims", Group.CLAIMS, "folder", 20),
]
