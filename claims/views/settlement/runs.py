"""Staff preview a settlement, start it, watch it, and read what it did."""

from collections import Counter
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Count, OuterRef, QuerySet, Subquery, Sum
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from claims.forms.settlement import RunForm
from claims.models import RunChunk, RunItem, Settlement, SettlementRun
from claims.services.settlement import readiness, runs
from claims.services.settlement.awards import why_listed
from claims.views.settlement.statements import SettlementList
from office.access import allow, signed_in
from office.lists import (
    AsideColumn,
    DayColumn,
    Link,
    ListPage,
    MomentColumn,
    MoneyColumn,
    NumberColumn,
    StateColumn,
    Table,
)
from office.models import Role
from office.navigation import Group, MenuItem
from office.pages import form_page, run_action


class RunTable(Table):
    id = tables.Column(_("settlement run"), linkify=True)
    line = AsideColumn()
    on = DayColumn()
    origin = AsideColumn()
    state = StateColumn()
    settled = NumberColumn(_("claims settled"))
    set_aside = NumberColumn(_("claims set aside"))
    amount = MoneyColumn(_("amount"))
    entered_at = MomentColumn(_("Started at"), attrs={"td": {"class": "fs-5 text-secondary"}})

    def render_id(self, record: SettlementRun) -> str:
        return str(record)


def _total(name: str) -> Subquery:
    chunks = RunChunk.objects.filter(run=OuterRef("pk")).values("run")
    return Subquery(chunks.annotate(sum=Sum(name)).values("sum"))


class RunList(ListPage):
    roles = (Role.STAFF,)
    title = _("Settlement runs")
    intro = _("What is ready is settled every night. Start a run to settle a line sooner.")
    table_class = RunTable
    filterset_fields = ("line", "state", "origin")
    empty_hint = _("Start a run to see what would be paid before anything is settled.")

    def get_queryset(self) -> QuerySet[SettlementRun]:
        real = SettlementRun.objects.filter(is_preview=False).select_related("line")
        return real.annotate(**{name: _total(name) for name in ("settled", "set_aside", "amount")})

    def get_links(self) -> list[Link]:
        return [Link(_("Settle a line"), reverse("claims:new_run"), "player-play")]


class ItemTable(Table):
    claim = tables.Column(linkify=True, attrs={"td": {"class": "text-nowrap"}})
    insured = tables.Column(
        _("insured"),
        "claim__application__insured",
        order_by="claim__application__insured__search_text",
    )
    nif = tables.Column(_("NIF"), "claim__application__nif")
    tomador = AsideColumn(
        _("tomador"),
        "claim__application__tomador",
        order_by="claim__application__tomador__search_text",
    )
    outcome = StateColumn()
    amount = MoneyColumn(currency="run__currency")
    reason = tables.Column(_("Why"), empty_values=(), orderable=False)

    def render_reason(self, record: RunItem) -> str:
        return why_listed(record)


class ItemFilter(django_filters.FilterSet):
    outcome = django_filters.ChoiceFilter(choices=RunItem.Outcome.choices, label=_("Result"))
    hold = django_filters.ChoiceFilter(
        choices=[(hold.code, hold.text) for hold in (readiness.UNPAID, *readiness.HOLDS)],
        label=_("Why"),
        method="held_by",
    )

    def held_by(self, items: QuerySet[RunItem], _name: str, code: str) -> QuerySet[RunItem]:
        return items.filter(holds__regex=rf"(^| ){code}( |$)")


class ItemList(ListPage):
    roles = (Role.STAFF,)
    table_class = ItemTable
    search_fields = (
        "claim__application__insured__search_text",
        "claim__application__tomador__search_text",
    )
    search_hint = _("Member, NIF or tomador")
    filterset_class = ItemFilter

    def get_title(self) -> str:
        return _("Claims in run %(run)s") % {"run": _run(self.kwargs["pk"])}

    def get_queryset(self) -> QuerySet[RunItem]:
        items = _run(self.kwargs["pk"]).items.select_related(
            "claim__application__insured", "claim__application__tomador"
        )
        return items.defer("claim__application__receipt_steps").order_by("claim")


class RunSettlementList(SettlementList):
    roles = (Role.STAFF,)
    filterset_class = None

    def get_queryset(self) -> QuerySet[Settlement]:
        return super().get_queryset().filter(run=_run(self.kwargs["pk"])).order_by("pk")

    def get_table(self, rows: Any) -> Table:
        return self.table_class(rows, exclude=("line", "booked_on"))


def _run(pk: int, **conditions: object) -> SettlementRun:
    return get_object_or_404(SettlementRun.objects.select_related("line"), pk=pk, **conditions)


@allow(Role.STAFF)
def new_run(request: HttpRequest) -> HttpResponseBase:
    today = timezone.localdate()
    return form_page(
        request,
        RunForm,
        lambda data: runs.start_preview(**data, today=today, by=signed_in(request)),
        title=_("Settle a line"),
        intro=_("You will first see what would be paid, and what is held back and why."),
        submit=_("See the preview"),
        back="claims:runs",
        crumbs=[(_("Settlement runs"), "claims:runs")],
        initial={"on": today, "line": request.GET.get("line")},
    )


def _progress(run: SettlementRun) -> dict[str, Any]:
    totals = run.totals()
    percent = 100 * totals["done"] // totals["total"] if totals["total"] else 100
    return {"run": run, "totals": totals, "percent": percent, "currency": run.currency}


def _holds(run: SettlementRun) -> list[tuple[str, str, int]]:
    """Each reason's code and text, and how many claims it holds back, the commonest first."""
    counts: Counter[str] = Counter()
    for codes, count in run.items.exclude(holds="").values_list("holds").annotate(Count("pk")):
        counts.update(dict.fromkeys(codes.split(), count))
    return [(code, readiness.reasons([code])[0], count) for code, count in counts.most_common()]


@allow(Role.STAFF)
def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(pk)
    context = _progress(run) | {"is_ahead": run.on > timezone.localdate()}
    if context["totals"]["held"] and not run.is_running:
        context["holds"] = _holds(run)
    return render(request, "claims/settlement/run.html", context)


@allow(Role.STAFF)
def run_progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(pk)
    if not run.is_running:
        return HttpResponseClientRefresh()
    return render(request, "claims/settlement/run_progress.html", _progress(run))


@allow(Role.STAFF)
def confirm(request: HttpRequest, pk: int) -> HttpResponseBase:
    preview = _run(pk, is_preview=True)
    return run_action(
        request,
        lambda: runs.start_run(
            line=preview.line, on=preview.on, today=timezone.localdate(), by=signed_in(request)
        ),
        back=preview,
    )


@allow(Role.STAFF)
def stop(request: HttpRequest, pk: int) -> HttpResponseBase:
    run = _run(pk)
    return run_action(request, lambda: runs.stop_run(run=run, by=signed_in(request)), back=run)


@allow(Role.STAFF)
def resume(request: HttpRequest, pk: int) -> HttpResponseBase:
    run = _run(pk)
    return run_action(request, lambda: runs.resume_run(run=run, by=signed_in(request)), back=run)


@allow(Role.STAFF)
def abandon(request: HttpRequest, pk: int) -> HttpResponseBase:
    run = _run(pk)
    return run_action(request, lambda: runs.abandon_run(run=run, by=signed_in(request)), back=run)


urlpatterns = [
    path("liquidar/", RunList.as_view(), name="runs"),
    path("liquidar/nuevo/", new_run, name="new_run"),
    path("liquidar/<int:pk>/", run_page, name="run"),
    path("liquidar/<int:pk>/avance/", run_progress, name="run_progress"),
    path("liquidar/<int:pk>/expedientes/", ItemList.as_view(), name="run_items"),
    path("liquidar/<int:pk>/liquidaciones/", RunSettlementList.as_view(), name="run_settlements"),
    path("liquidar/<int:pk>/confirmar/", confirm, name="confirm_run"),
    path("liquidar/<int:pk>/detener/", stop, name="stop_run"),
    path("liquidar/<int:pk>/reanudar/", resume, name="resume_run"),
    path("liquidar/<int:pk>/abandonar/", abandon, name="abandon_run"),
]
menu = [MenuItem(_("Settlement runs"), "claims:runs", Group.CLAIMS, "player-play", order=75)]
