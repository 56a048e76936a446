"""Uploading a sheet about a cooperative's members: the file, then its preview."""

import hashlib
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.sheets import Sheet, read_sheet
from office.access import signed_in
from office.forms.base import Form, FormMixin, describe
from office.pages import form_page
from policies.forms.cooperatives import MemberSheetForm
from policies.services.cooperatives.sheet_previews import MOST_CHANGES_LISTED, MemberSheet
from policies.services.declarations.corrections import Effect, preview

_PROBLEMS_SHOWN = 200


def sheet_page(
    request: HttpRequest,
    kind: MemberSheet,
    *,
    sheet_url: str,
    intro: object,
    confirming_form: Callable[..., FormMixin] = Form,
    **page: Any,
) -> HttpResponseBase:
    """A form for the file, with a table of its errors. A sound one goes on to its preview."""
    if (held := request.GET.get("hoja", "")).isdecimal():
        return _preview_page(request, kind, int(held[:18]), confirming_form, page)
    context: dict[str, Any] = {"sheet_url": sheet_url, "has_rows": True}

    def save(data: dict[str, Any]) -> HttpResponseBase:
        try:
            _trial(kind, read_sheet(data["sheet"], kind.columns))
        except Refusal as refusal:
            if not any(problem.row for problem in refusal.problems):
                raise
            context["problems"] = refusal.problems[:_PROBLEMS_SHOWN]
            text = _("Nothing was saved. Errors in the sheet: %(count)s.")
            raise Refusal(text % {"count": len(refusal.problems)}, "sheet") from refusal
        upload = kind.hold(data["sheet"], signed_in(request))
        return HttpResponseRedirect(f"{request.path}?hoja={upload.pk}")

    return form_page(
        request, MemberSheetForm, save, submit=_("Check the sheet"), intro=intro,
        template="policies/cooperatives/upload.html", context=context, **page,
    )  # fmt: skip


def _trial(kind: MemberSheet, sheet: Sheet) -> Effect:
    """The import, undone. Any reason will do, since the real one is asked for afterwards."""
    return preview(lambda: kind.take_in(sheet, "—"))


def _seal(effect: Effect) -> str:
    return hashlib.sha256(f"{effect.seal}{effect.result['changes']}".encode()).hexdigest()


def _preview_page(
    request: HttpRequest,
    kind: MemberSheet,
    pk: int,
    form_class: Callable[..., FormMixin],
    page: dict[str, Any],
) -> HttpResponseBase:
    upload = get_object_or_404(kind.held(signed_in(request)), pk=pk)
    try:
        trial = _trial(kind, sheet := kind.open(upload))
    except Refusal as refusal:
        for problem in refusal.problems[:10]:
            messages.error(request, describe(problem))
        return HttpResponseRedirect(request.path)

    def as_seen(effect: Effect) -> bool:
        return _seal(effect) == request.POST.get("seal")

    def save(data: dict[str, Any]) -> None:
        if not trial.result["changes"] and not as_seen(trial):
            return  # Confirmed twice.
        if not preview(lambda: kind.take_in(sheet, data.get("reason", "")), keep=as_seen).kept:
            raise Refusal(_("The records have changed since this preview. Look at it again."))

    changes = trial.result["changes"]
    context = trial.result | {
        "upload": upload,
        "changes": changes[:MOST_CHANGES_LISTED],
        "more_changes": len(changes[MOST_CHANGES_LISTED:]),
        "ignored": sheet.ignored,
        "moves": trial.moves,
        "seal": _seal(trial),
    }
    return form_page(
        request, form_class, save, done=_("The sheet is loaded."),
        template="policies/cooperatives/sheet_preview.html", context=context, **page,
    )  # fmt: skip
