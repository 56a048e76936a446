"""Renewing a colectivo: the preview with each member's differences, and its confirmation."""

from decimal import Decimal
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django_htmx.http import HttpResponseClientRedirect

from common.formats import format_number, format_units
from common.text import fold
from office.lists import ListPage, MoneyColumn, NumberColumn, Table
from office.models import Role
from office.navigation import Section
from office.pages import run_action
from policies.models import Colectivo
from policies.services.declarations import renewal_jobs
from policies.services.declarations.renewal import (
    Renewal,
    earlier_colectivo,
    later_lines,
    preview_renewal,
    renew,
)
from policies.views.declarations.colectivos import visible_colectivo
from tariffs.models import Line


def _compared(now: str, before: str) -> str:
    was = _("was %(figure)s") % {"figure": before}
    return format_html('{}<div class="small text-secondary">{}</div>', now, was)


class RenewalTable(Table):
    name = tables.Column(_("insured"), accessor="entry__insured__name")
    nif = tables.Column(_("NIF"), accessor="entry__insured__nif")
    old_rate = NumberColumn(_("Rate before"), accessor="before__rate", places=2)
    new_rate = NumberColumn(_("Rate now"), accessor="after__rate", places=2)
    old_premium = MoneyColumn(_("Premium before"), accessor="before__premium")
    new_premium = MoneyColumn(_("Premium now"), accessor="after__premium")
    old_payable = MoneyColumn(_("Payable before"), accessor="before__payable")
    new_payable = MoneyColumn(_("Payable now"), accessor="after__payable")
    difference = MoneyColumn(_("Difference"))
    notes = tables.Column(_("Remarks"), accessor="obstacle", empty_values=())

    class Meta:
        orderable = False

    def render_notes(self, record: Renewal) -> str:
        tone = "danger" if record.obstacle else "warning"
        return format_html('<span class="small text-{}">{}</span>', tone, self.value_notes(record))

    def value_notes(self, record: Renewal) -> str:
        if record.obstacle or not record.converted:
            return record.obstacle
        prices = "; ".join(
            f"{format_number(old)} → {format_number(new)}" for old, new in record.converted
        )
        unit = record.currency.symbol
        return _("Price converted: %(prices)s %(unit)s/kg") % {"prices": prices, "unit": unit}


class CompactTable(RenewalTable):
    """The renewal's table on screen, with each earlier figure under the new one."""

    class Meta:
        orderable = False
        exclude = ("old_rate", "old_premium", "old_payable")

    def render_new_rate(self, value: Decimal, record: Renewal) -> str:
        return _compared(format_number(value, 2), format_number(record.before.rate, 2))

    def render_new_premium(self, value: int, record: Renewal) -> str:
        amounts = value, record.before.premium
        return _compared(*(format_units(each, record.currency) for each in amounts))

    def render_new_payable(self, value: int, record: Renewal) -> str:
        amounts = value, record.before.payable
        return _compared(*(format_units(each, record.currency) for each in amounts))


class RenewalPreview(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    template_name = "policies/declarations/renewal.html"
    search_fields = ("entry__insured",)
    search_hint = _("Name or NIF")
    empty_title = _("Nobody is left to renew.")

    @cached_property
    def source(self) -> Colectivo:
        return visible_colectivo(self.request, self.kwargs["pk"])

    @cached_property
    def line(self) -> Line:
        for line in later_lines(self.source):
            if line.code == self.kwargs["code"]:
                return line
        raise Http404

    @cached_property
    def renewals(self) -> list[Renewal]:
        return preview_renewal(source=self.source, line=self.line, today=timezone.localdate())

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if renewal_jobs.is_large(self.source):
            kept = renewal_jobs.kept_preview(source=self.source, line=self.line)
            if kept is None:
                title = gettext_noop("Work out a renewal")
                return self._start(renewal_jobs.PREVIEW_JOB, title, request.path)
            self.renewals = kept
        return super().get(request, *args, **kwargs)

    def _start(self, kind: str, title: str, next_url: str = "") -> HttpResponseBase:
        job = renewal_jobs.start(
            kind, source=self.source, line=self.line, by=self.user, title=title, next_url=next_url
        )
        if self.request.headers.get("HX-Request"):
            return HttpResponseClientRedirect(job.get_absolute_url())
        return redirect(job)

    def get_title(self) -> str:
        return _("Renew in %(line)s") % {"line": self.line}

    def get_queryset(self) -> list[Renewal]:
        return self.renewals

    def search(self, rows: list[Renewal], query: str) -> list[Renewal]:
        texts = (fold(f"{row.entry.insured.nif} {row.entry.insured.name}") for row in rows)
        named = zip(rows, texts, strict=True)
        return [row for row, text in named if all(word in text for word in query.split())]

    def get_table(self, rows: Any) -> Table:
        return RenewalTable(rows) if "export" in self.request.GET else CompactTable(rows)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        pairs = [(each.before, each.after) for each in self.renewals if each.after]
        return context | {
            "crumbs": [(self.source, self.source.get_absolute_url())],
            "currency": self.line.currency,
            "renewed": len(pairs),
            "left_out": len(self.renewals) - len(pairs),
            "before": sum(before.payable for before, _after in pairs),
            "after": sum(after.payable for _before, after in pairs),
        }

    def post(self, request: HttpRequest, **_kwargs: Any) -> HttpResponseBase:
        source, line = self.source, self.line
        if renewal_jobs.is_large(source):
            return self._start(renewal_jobs.RENEW_JOB, gettext_noop("Renew a colectivo"))
        return run_action(
            request,
            lambda: renew(source=source, line=line, today=timezone.localdate(), by=self.user),
            done=_("The drafts are entered. Check each with its member, then date the signatures."),
            back=request.path,
        )


def renewal_offers(request: HttpRequest, colectivo: Colectivo) -> tuple[str, dict] | None:
    earlier = None if colectivo.closed_on else earlier_colectivo(colectivo)
    later = later_lines(colectivo)
    context = {"colectivo": colectivo, "earlier": earlier, "later": later}
    return ("policies/declarations/renewal_offers.html", context) if earlier or later else None


urlpatterns = [
    path("colectivos/<int:pk>/renovar/<slug:code>/", RenewalPreview.as_view(), name="renewal")
]
sections = [Section(Colectivo, "side", renewal_offers, (Role.CLERK, Role.STAFF), order=60)]
