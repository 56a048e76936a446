"""The list of lines, a line's page and the page of each of its versions."""

from typing import Any

import django_tables2 as tables
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from common.text import fold
from office.access import EVERYONE, allow
from office.lists import Link, ListPage, Table
from office.models import Role
from office.navigation import Group, MenuItem
from office.templatetags.components import badge
from tariffs import rules
from tariffs.catalogue.carrying import in_currency, in_year
from tariffs.catalogue.rate_map import rate_map
from tariffs.catalogue.rates import rate_changes
from tariffs.catalogue.showing import headlines, product_sheet, row_name, term_changes
from tariffs.methods import line_method
from tariffs.models import Line, LineVersion
from tariffs.services.checking import missing_terms
from tariffs.views.finding import crumbs, find_line, find_version
from tariffs.wording import method_label


class LineTable(Table):
    stacks = True
    name = tables.Column(verbose_name=_("Line"), linkify=lambda record: record["url"])
    plan_year = tables.Column(verbose_name=_("Plan year"))
    risks = tables.Column(verbose_name=_("Covered risks"), orderable=False)
    method = tables.Column(verbose_name=_("Indemnity method"))
    currency = tables.Column(verbose_name=_("Currency"))
    marks = tables.Column(verbose_name=_("State"), orderable=False)

    def render_plan_year(self, value: int) -> str:
        return str(value)

    def render_marks(self, value: list[tuple[object, str]]) -> str:
        return format_html_join(" ", "{}", [(badge(*mark),) for mark in value])


def marks(line: Line, *, has_draft: bool = False) -> list[tuple[object, str]]:
    found: list[tuple[object, str]] = []
    if line.current and rules.missing(line.current.book):
        found.append((_("Incomplete terms"), "warning"))
    elif line.current:
        found.append((_("Ready for declarations"), "success"))
    if has_draft:
        found.append((_("Draft"), "info"))
    if line.invented:
        found.append((_("Invented line"), "neutral"))
    return found


class LineList(ListPage):
    roles = EVERYONE
    title = _("Lines")
    table_class = LineTable
    search_fields = ("search_text",)
    search_hint = _("Name, crop, risk or year")
    empty_hint = _("The load_lines command brings in the published lines.")

    def get_queryset(self) -> list[dict[str, Any]]:
        drafts = LineVersion.objects.filter(published_at=None)
        if not self.user.has_role(Role.STAFF):
            drafts = drafts.none()
        lines = Line.objects.visible_to(self.user).select_related("current")
        return list(map(_row, lines.prefetch_related(Prefetch("versions", drafts, "drafts"))))

    def search(self, rows: Any, query: str) -> Any:
        return [row for row in rows if all(word in row["search_text"] for word in query.split())]

    def get_links(self) -> list[Link]:
        if not self.user.has_role(Role.STAFF):
            return []
        return [Link(_("New line"), reverse("tariffs:new_line"), "plus")]


def _row(line: Any) -> dict[str, Any]:
    terms = rules.Terms.model_validate((line.current or line.drafts[0]).terms_data)
    risks = ", ".join(map(row_name, terms.risks))
    return {
        "name": line.name,
        "url": line.get_absolute_url(),
        "plan_year": line.plan_year,
        "risks": risks,
        "method": method_label(terms.method),
        "currency": line.get_currency_code_display(),
        "marks": marks(line, has_draft=bool(line.drafts)),
        "search_text": fold(" ".join([str(line), line.code, risks, *map(row_name, terms.crops)])),
    }


def sheet_context(request: HttpRequest, version: LineVersion) -> dict[str, Any]:
    terms = version.terms
    return {
        "line": version.line,
        "version": version,
        "terms": terms,
        "method": method_label(terms.method),
        "has_tariff": not line_method(terms).why_no_tariff,
        "headlines": headlines(version.book),
        "sheet": product_sheet(terms),
        "missing": missing_terms(version.book),
        **rate_map(version.book, request.GET.get("mapa", "")),
    }


def changes_context(version: LineVersion) -> dict[str, Any]:
    """Against the version it was made from, which may be an earlier plan's."""
    base = version.based_on
    if base is None:
        return {}
    old, new = base.terms, version.terms
    changes = list(term_changes(old, new, with_sources=base.line_id == version.line_id))
    if base.line_id != version.line_id:
        # Every source of a rolled line differs; only those that staff then rewrote are news.
        rolled = in_currency(in_year(old, new.plan_year), new.currency)
        listed = {change.label for change in changes}
        changes += [change for change in term_changes(rolled, new) if change.label not in listed]
    return {
        "base": base,
        "term_changes": changes,
        "rate_changes": rate_changes(base.book.tariff, version.book.tariff, new),
    }


@allow(*EVERYONE)
def line(request: HttpRequest, code: str) -> HttpResponse:
    found = find_line(request, code)
    if found.current is None:
        return redirect("tariffs:draft", code)
    published = found.versions.exclude(published_at=None).select_related("published_by")
    plans = Line.objects.filter(family=found.family).exclude(pk=found.pk).exclude(current=None)
    context = {
        "crumbs": crumbs(found)[:1],
        "marks": marks(found),
        "versions": published.order_by("-number"),
        "other_plans": plans,
    }
    return render(request, "tariffs/line.html", context | sheet_context(request, found.current))


@allow(*EVERYONE)
def version(request: HttpRequest, code: str, number: int) -> HttpResponse:
    found = find_version(request, code, number)
    context = sheet_context(request, found) | changes_context(found)
    return render(request, "tariffs/version.html", context | {"crumbs": crumbs(found.line)})


urlpatterns = [
    path("lineas/", LineList.as_view(), name="lines"),
    path("lineas/<slug:code>/", line, name="line"),
    path("lineas/<slug:code>/versiones/<int:number>/", version, name="version"),
]
menu = [MenuItem(_("Lines"), "tariffs:lines", Group.TARIFFS, "books", order=10)]
