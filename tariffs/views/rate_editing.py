"""Changing a draft's tariff: a rate at a time, or by uploading the sheet."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _

from common.errors import Problem, Refusal
from office.access import signed_in
from office.pages import form_page, run_action
from tariffs.catalogue.rates import code_choices, rate_changes
from tariffs.forms.drafts import DraftForm, RateForm, UploadForm
from tariffs.models import LineVersion
from tariffs.services import rates
from tariffs.services.rate_sheets import resolve_rate, typed_cells
from tariffs.views.finding import crumbs, with_draft

_MOST_PROBLEMS_SHOWN = 500


def _tariff_url(draft: LineVersion) -> str:
    return f"{draft.get_absolute_url()}#tarifa"


@with_draft
def edit_rate(request: HttpRequest, draft: LineVersion, pk: int | None = None) -> HttpResponseBase:
    stored = get_object_or_404(draft.rates, pk=pk).as_rate() if pk is not None else None

    def save(data: dict[str, Any]) -> None:
        rate = resolve_rate(data, code_choices(draft.terms))
        rates.set_rate(
            draft=draft, rate=rate, replaces=pk, seen=data["seen"], by=signed_in(request)
        )

    return form_page(
        request,
        RateForm,
        save,
        title=_("Change a rate") if stored else _("Add a rate"),
        done=_("The draft is saved."),
        back=_tariff_url(draft),
        crumbs=crumbs(draft.line, draft),
        template="tariffs/edit_rate.html",
        context={"draft": draft, "pk": pk},
        initial=typed_cells(stored) | {"province": stored.province} if stored else {},
        draft=draft,
    )


@with_draft
def remove_rate(request: HttpRequest, draft: LineVersion, pk: int) -> HttpResponseBase:
    seen = request.POST.get("seen", "")
    return run_action(
        request,
        lambda: rates.remove_rate(draft=draft, pk=pk, seen=seen, by=signed_in(request)),
        done=_("The draft is saved."),
        back=draft,
    )


@with_draft
def upload(request: HttpRequest, draft: LineVersion) -> HttpResponseBase:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    problems: list[Problem] = []
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            by = signed_in(request)
            return redirect(rates.read_upload(draft=draft, source=file, file_name=file.name, by=by))
        except Refusal as refusal:
            problems = refusal.problems
    context = {
        "title": _("Upload a tariff"),
        "submit": _("See the changes"),
        "form": form,
        "draft": draft,
        "back": _tariff_url(draft),
        "crumbs": crumbs(draft.line, draft),
        "problems": problems[:_MOST_PROBLEMS_SHOWN],
        "problem_count": len(problems),
        "has_rows": any(problem.row for problem in problems),
    }
    return render(request, "tariffs/upload.html", context)


@with_draft
def preview(request: HttpRequest, draft: LineVersion, pk: int) -> HttpResponseBase:
    found = get_object_or_404(draft.uploads, pk=pk)
    uploaded = found.rates
    return form_page(
        request,
        DraftForm,
        lambda data: rates.replace_rates(
            draft=draft, rates=uploaded, by=signed_in(request), **data
        ),
        title=_("Changes in %(file)s") % {"file": found.file_name},
        submit=_("Put this tariff in the draft"),
        done=_("The draft is saved."),
        back=_tariff_url(draft),
        crumbs=crumbs(draft.line, draft),
        template="tariffs/upload_preview.html",
        context={
            "rate_changes": rate_changes(draft.book.tariff, uploaded, draft.terms),
            "understood": found.understood,
        },
        draft=draft,
    )


urlpatterns = [
    path("lineas/<slug:code>/borrador/tasas/nueva/", edit_rate, name="add_rate"),
    path("lineas/<slug:code>/borrador/tasas/<int:pk>/", edit_rate, name="edit_rate"),
    path("lineas/<slug:code>/borrador/tasas/<int:pk>/quitar/", remove_rate, name="remove_rate"),
    path("lineas/<slug:code>/borrador/hoja/", upload, name="upload_tariff"),
    path("lineas/<slug:code>/borrador/hoja/<int:pk>/", preview, name="upload_preview"),
]
