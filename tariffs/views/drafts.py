"""A line's draft: its page, the editing of its terms, and its publication."""

from decimal import Decimal
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import path, reverse
from django.utils.translation import gettext as _

from common.money import Currency
from office.access import signed_in
from office.pages import form_page, run_action
from office.queues import Queue
from tariffs.catalogue.groups import IDENTITY, group_of, groups_for
from tariffs.catalogue.showing import figure, row_name
from tariffs.catalogue.texts import column_label
from tariffs.forms.drafts import PublishForm
from tariffs.forms.terms import NEW_ROW, TermsForm
from tariffs.models import LineVersion
from tariffs.rules import Unit, find_row
from tariffs.services import drafts
from tariffs.services.checking import check_draft
from tariffs.views.finding import crumbs, with_draft
from tariffs.views.lines import changes_context, sheet_context
from tariffs.wording import term_label


def _mend_url(draft: LineVersion, term: str) -> str:
    if term == "tariff":
        return f"{draft.get_absolute_url()}#tarifa"
    if not term:
        return ""
    address = reverse("tariffs:edit_terms", args=[draft.line.code, group_of(term).slug])
    return f"{address}#term-{term}"


def _check_context(draft: LineVersion) -> dict[str, Any]:
    found = check_draft(draft)._asdict()
    return {
        "check": {
            kind: [(finding.message, _mend_url(draft, finding.term)) for finding in findings]
            for kind, findings in found.items()
        }
    }


def _flag(draft: LineVersion, flag: dict[str, Any]) -> dict[str, Any]:
    row = find_row(getattr(draft.terms, flag["term"]), flag["row"]) if flag["row"] else None
    names = [term_label(flag["term"]), row and row_name(row), column_label(flag["column"])]
    unit = Unit(flag["unit"])
    return {
        "number": flag["number"],
        "what": " · ".join(filter(None, names)),
        "was": figure(Decimal(flag["was"]), unit, Currency(flag["was_in"])),
        "now": figure(Decimal(flag["value"]), unit, draft.terms.currency),
        "url": _mend_url(draft, flag["term"]),
    }


@with_draft
def draft_page(request: HttpRequest, draft: LineVersion) -> HttpResponseBase:
    context = {
        "crumbs": crumbs(draft.line),
        "editable": True,
        "flags": [_flag(draft, flag) for flag in draft.unreviewed],
        **sheet_context(request, draft),
        **_check_context(draft),
    }
    return render(request, "tariffs/draft.html", context)


@with_draft
def edit_terms(request: HttpRequest, draft: LineVersion, slug: str) -> HttpResponseBase:
    group = next((group for group in groups_for(draft.terms) if group.slug == slug), None)
    if group is None or (group.keys == IDENTITY and draft.line.current_id):
        raise Http404

    def save(data: dict[str, Any]) -> LineVersion:
        given = {name: data[name] for name in ("values", "sources", "seen")}
        return drafts.edit_terms(draft=draft, by=signed_in(request), **given)

    return form_page(
        request,
        TermsForm,
        save,
        title=group.title,
        done=_("The draft is saved."),
        back=draft,
        crumbs=crumbs(draft.line, draft),
        template="tariffs/edit_terms.html",
        context={"new_row": NEW_ROW},
        draft=draft,
        group=group,
    )


@with_draft
def confirm(request: HttpRequest, draft: LineVersion) -> HttpResponseBase:
    sent = request.POST.getlist("number")
    numbers = [flag["number"] for flag in draft.unreviewed if str(flag["number"]) in sent]
    return run_action(
        request,
        lambda: drafts.confirm_amounts(
            draft=draft, numbers=numbers, seen=request.POST.get("seen", ""), by=signed_in(request)
        ),
        back=draft,
    )


@with_draft
def publish(request: HttpRequest, draft: LineVersion) -> HttpResponseBase:
    shown = sheet_context(request, draft) | changes_context(draft) | _check_context(draft)
    return form_page(
        request,
        PublishForm,
        lambda data: drafts.publish(draft=draft, by=signed_in(request), **data).line,
        title=_("Review and publish"),
        done=_("The version is published. New declarations use it from now on."),
        back=draft,
        crumbs=crumbs(draft.line, draft),
        template="tariffs/publish.html",
        context=shown,
        draft=draft,
    )


@with_draft
def discard(request: HttpRequest, draft: LineVersion) -> HttpResponseBase:
    seen = request.POST.get("seen", "")
    return run_action(
        request,
        lambda: drafts.discard(draft=draft, seen=seen, by=signed_in(request)),
        done=_("The draft is discarded."),
        back=draft.line if draft.line.current_id else "tariffs:lines",
    )


urlpatterns = [
    path("lineas/<slug:code>/borrador/", draft_page, name="draft"),
    path("lineas/<slug:code>/borrador/condiciones/<slug:slug>/", edit_terms, name="edit_terms"),
    path("lineas/<slug:code>/borrador/confirmar/", confirm, name="confirm_amounts"),
    path("lineas/<slug:code>/borrador/publicar/", publish, name="publish"),
    path("lineas/<slug:code>/borrador/descartar/", discard, name="discard"),
]
queues = [
    Queue(
        _("Lines with a draft to publish"),
        lambda: [LineVersion.objects.filter(published_at=None)],
        "tariffs:lines",
        order=80,
    )
]
