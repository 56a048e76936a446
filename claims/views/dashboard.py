"""Premium, claims, loss ratio and days to pay, by line, province and tomador."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from claims.forms.dashboard import ScopeForm
from claims.models.summaries import NO_PROVINCE
from claims.services.dashboard.freshness import lines_with_books, refresh
from claims.services.dashboard.reading import DashboardRow, Scope
from common.formats import format_number, format_units
from common.money import Currency
from common.sheets.writers import sheet_response
from office.access import allow
from office.models import Role
from office.navigation import Group, MenuItem, Section
from office.pages import run_action
from policies.models import Tomador
from tariffs.maps import ProvinceMap, province_map
from tariffs.models import Line

LARGEST_TOMADORES = 15
BARS = 10
MAPPED = {
    "premium": gettext_lazy("Premium"),
    "indemnities": gettext_lazy("Indemnities"),
    "loss_ratio": gettext_lazy("Loss ratio"),
    "days_to_pay": gettext_lazy("Days to pay"),
}


@allow(Role.STAFF)
def dashboard(request: HttpRequest) -> HttpResponse:
    if not (lines := lines_with_books()):
        return render(request, "claims/dashboard/empty.html")
    form = _form(request, lines)
    scope = form.scope()
    freshness = refresh(scope.lines, now=timezone.now())
    by_line, by_province = scope.by_line(), scope.by_province()
    by_tomador = list(scope.by_tomador(LARGEST_TOMADORES))
    mapped = asked if (asked := request.GET.get("map", "")) in MAPPED else "loss_ratio"
    # A line goes by its code: its name is too long for an axis.
    coded = [replace(row, name=row.key) for row in by_line]
    leading = by_province if len(by_line) == 1 else coded
    context = {
        "form": form,
        "scope": scope,
        "currency": scope.currency,
        "tomador": form.cleaned_data["tomador"],
        "freshness": freshness,
        "total": scope.total(),
        "by_line": by_line,
        "by_province": by_province,
        "by_tomador": by_tomador,
        "is_cut": len(by_tomador) == LARGEST_TOMADORES,
        "amounts_chart": _amounts_chart(leading[:BARS], scope.currency),
        "ratio_chart": _bars(leading[:BARS], {_("Loss ratio (%)"): lambda row: row.loss_ratio}),
        "map": _map(by_province, mapped, scope.currency),
        "mapped": mapped,
        "mappable": MAPPED,
    }
    return render(request, "claims/dashboard/page.html", context)


@allow(Role.STAFF)
def refresh_now(request: HttpRequest) -> HttpResponseBase:
    lines = _scope(request).lines
    back = f"{reverse('claims:dashboard')}?{request.GET.urlencode()}"
    return run_action(request, lambda: refresh(lines, now=timezone.now(), force=True), back=back)


@allow(Role.STAFF)
def export(request: HttpRequest, by: str) -> HttpResponseBase:
    scope = _scope(request)
    refresh(scope.lines, now=timezone.now())
    rows: Iterable[DashboardRow]
    if by == "lineas":
        rows, names = scope.by_line(), {"key": _("Code"), "name": _("Line")}
    elif by == "provincias":
        rows, names = scope.by_province(), {"name": _("Province")}
    elif by == "tomadores":
        rows, names = scope.by_tomador(), {"nif": _("NIF"), "name": _("Tomador"), "line": _("Line")}
    else:
        raise Http404
    headers = [*names.values(), _("Currency"), _("Applications"), _("Parcels")]
    headers += [_("Insured capital"), _("Premium"), _("Indemnities"), _("Paid so far")]
    headers += [_("Claims with an indemnity"), _("Loss ratio (%)"), _("Days to pay")]
    cells = (
        [
            *(getattr(row, name) for name in names), scope.currency.value,
            row.applications, row.parcels,
            *map(scope.currency.from_units, (row.capital, row.premium, row.indemnities, row.paid)),
            row.claims, row.loss_ratio, row.days_to_pay,
        ]
        for row in rows
    )  # fmt: skip
    return sheet_response(f"resultados-{by}", headers, cells, request.GET.get("export", "xlsx"))


def tomador_button(request: HttpRequest, tomador: Tomador) -> tuple[str, dict[str, Any]]:
    return "claims/dashboard/button.html", {"query": urlencode({"tomador": tomador.pk})}


def _form(request: HttpRequest, lines: list[Line]) -> ScopeForm:
    form = ScopeForm(request.GET, lines=lines)
    if not (lines and form.is_valid()):
        raise Http404
    return form


def _scope(request: HttpRequest) -> Scope:
    return _form(request, lines_with_books()).scope()


def _amounts_chart(rows: list[DashboardRow], currency: Currency) -> dict[str, Any]:
    amount, symbol = currency.from_units, currency.symbol
    series = {
        f"{_('Premium')} ({symbol})": lambda row: amount(row.premium),
        f"{_('Indemnities')} ({symbol})": lambda row: amount(row.indemnities),
    }
    return _bars(rows, series)


def _bars(rows: list[DashboardRow], series: dict[str, Any]) -> dict[str, Any]:
    datasets = [
        {
            "label": label,
            "data": [None if (value := read(row)) is None else float(value) for row in rows],
            "maxBarThickness": 26,
        }
        for label, read in series.items()
    ]
    data = {"labels": [row.name for row in rows], "datasets": datasets}
    options = {
        "indexAxis": "y",
        "plugins": {"legend": {"display": len(series) > 1}},
        "scales": {"x": {"ticks": {"format": {"notation": "compact"}}}},
    }
    return {"type": "bar", "data": data, "options": options}


def _map(rows: list[DashboardRow], measure: str, currency: Currency) -> ProvinceMap:
    def show(value: Any) -> str:
        if measure in ("premium", "indemnities"):
            return format_units(value, currency)
        return format_number(value, 1) + (" %" if measure == "loss_ratio" else "")

    values = {row.key: getattr(row, measure) for row in rows if row.key != NO_PROVINCE}
    known = {province: value for province, value in values.items() if value is not None}
    return province_map(known, label=MAPPED[measure], absent=_("No figure"), show=show)


urlpatterns = [
    path("resultados/", dashboard, name="dashboard"),
    path("resultados/actualizar/", refresh_now, name="refresh_dashboard"),
    path("resultados/exportar/<slug:by>/", export, name="export_dashboard"),
]
menu = [MenuItem(gettext_lazy("Dashboard"), "claims:dashboard", Group.REPORTS, "chart-bar", 10)]
sections = [Section(Tomador, "actions", tomador_button, (Role.STAFF,), order=80)]
