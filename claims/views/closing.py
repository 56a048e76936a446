"""Closing a line: what is still open, the figures, and the periods already closed."""

from typing import Any

from django.db.models import Exists, Min, OuterRef
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from claims.models import Close
from claims.models.closes import period_title
from claims.services.closing.accounts import (
    PeriodAccounts,
    as_closed,
    closes_of,
    open_entries,
    open_period_accounts,
)
from claims.services.closing.checklist import checklist
from claims.services.closing.documents import close_pdf, close_workbook, facts_of
from claims.services.closing.report import ReportTable, parts_of, shown
from claims.tasks.closing import ask_to_close
from common.pdf import pdf_response
from common.sheets.writers import download_response
from common.snapshot import snapshot
from office.access import allow, signed_in
from office.models import Role
from office.navigation import Built, Group, MenuItem, Section
from office.pages import run_action
from policies.models import Account, LedgerEntry
from tariffs.models import Line


@allow(Role.STAFF)
def closes(request: HttpRequest) -> HttpResponse:
    booked = LedgerEntry.objects.filter(period__line=OuterRef("pk"), period__closed_on=None)
    lines = Line.objects.exclude(current=None).annotate(
        has_entries=Exists(booked), closed_on=Min("periods__closed_on")
    )
    ordered = lines.order_by("-has_entries", "-plan_year", "name")
    return render(request, "claims/closing/lines.html", {"lines": ordered})


@allow(Role.STAFF)
def closing(request: HttpRequest, code: str) -> HttpResponseBase:
    line = _line(code)
    with snapshot():
        accounts = open_period_accounts(line)
        if "export" in request.GET:
            return _export(accounts, request.GET["export"])
        items = checklist(line, timezone.localdate())
    context = {
        "open": [item for item in items if item.open],
        "clear": [item for item in items if not item.open],
        "blocked": any(item.open and item.blocks for item in items),
    }
    return render(request, "claims/closing/open.html", _page(accounts) | context)


@allow(Role.MANAGER)
def close(request: HttpRequest, code: str, number: int) -> HttpResponseBase:
    line, user = _line(code), signed_in(request)
    return run_action(
        request,
        lambda: ask_to_close(line=line, number=number, today=timezone.localdate(), by=user),
        back=reverse("claims:closing", args=[code]),
    )


@allow(Role.STAFF)
def closed(request: HttpRequest, code: str, number: int) -> HttpResponseBase:
    accounts = as_closed(get_object_or_404(Close, line__code=code, period__number=number))
    if "export" in request.GET:
        return _export(accounts, request.GET["export"])
    return render(request, "claims/closing/period.html", _page(accounts))


def on_line_page(request: HttpRequest, line: Line) -> Built:
    if line.current_id is None:
        return None
    return "claims/closing/periods.html", _periods(line)


def _line(code: str) -> Line:
    return get_object_or_404(Line.objects.exclude(current=None), code=code)


def _export(accounts: PeriodAccounts, kind: str) -> HttpResponseBase:
    name = f"cierre-{accounts.line.code}-{accounts.number}"
    name += "" if accounts.close else "-provisional"
    if kind == "pdf":
        return pdf_response(close_pdf(accounts), name)
    return download_response(close_workbook(accounts), f"{name}.xlsx")


def _periods(line: Line) -> dict[str, Any]:
    done = closes_of(line)
    is_open = not done or open_entries(line).exists()
    return {
        "line": line,
        "closes": [(period_title(each.period.number), each) for each in done],
        "open_title": period_title(len(done) + 1) if is_open else "",
    }


def _page(accounts: PeriodAccounts) -> dict[str, Any]:
    figures = accounts.figures
    subsidies = (Account.STATE_SUBSIDY, Account.REGIONAL_SUBSIDY)
    return _periods(accounts.line) | {
        "title": period_title(accounts.number),
        "accounts": accounts,
        "figures": figures,
        "currency": accounts.line.currency,
        "subsidy": sum(map(figures.debit, subsidies)),
        "facts": facts_of(accounts),
        "parts": [_table(part) for part in parts_of(accounts)],
    }


def _table(part: ReportTable) -> dict[str, Any]:
    """Each cell with whether it is a figure."""
    figures = part.figure_columns
    headers, total, *rows = (
        [(shown(cell), at in figures) for at, cell in enumerate(row)]
        for row in (part.headers, part.total or (), *part.rows)
    )
    return part._asdict() | {"headers": headers, "total": total, "rows": rows}


urlpatterns = [
    path("cierres/", closes, name="closes"),
    path("cierres/<slug:code>/", closing, name="closing"),
    path("cierres/<slug:code>/<int:number>/", closed, name="closed"),
    path("cierres/<slug:code>/<int:number>/cerrar/", close, name="close"),
]
menu = [MenuItem(_("Campaign close"), "claims:closes", Group.REPORTS, "lock", order=60)]
sections = [Section(Line, "side", on_line_page, (Role.STAFF,), order=70)]
