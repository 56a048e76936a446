"""A form's second step: see what it would do, then confirm."""

from collections.abc import Callable, Iterable
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase

from common.chunks import chunks
from office.forms.base import FormMixin
from office.pages import Place, Unconfirmed, form_page
from policies.models import Application
from policies.services.declarations.corrections import Effect, preview
from policies.services.declarations.totals import losing_cover, totals_of

_SHOWN_AT_MOST = 50


def confirming_page(
    request: HttpRequest,
    form_class: Callable[..., FormMixin],
    save: Callable[[dict[str, Any]], object],
    *,
    title: object,
    back: Place,
    always: bool = False,
    details: Callable[[Any], dict[str, Any]] | None = None,
    crumbs: Iterable[tuple[object, Place]] = (),
    template: str = "policies/declarations/confirming.html",
    **page: Any,
) -> HttpResponseBase:
    """`form_page` for a service that corrects. It is kept once its effect has been seen.

    One that moves nothing is saved at once, unless `always`. `details` adds to the page from what
    `save` returned, before that is undone; its `seal` must also be unchanged on confirming.
    """
    shown: dict[str, Any] = {}

    def seen(effect: Effect) -> bool:
        shown.update(details(effect.result) if details else {})
        shown.update(
            seal=effect.seal + shown.get("seal", ""),
            moves=effect.moves[:_SHOWN_AT_MOST],
            totals=totals_of(effect.moves) if len(effect.moves) > 1 else None,
            **_with_claims(losing_cover(effect.moves)),
            further_moves=len(effect.moves[_SHOWN_AT_MOST:]),
        )
        return request.POST.get("confirm") == shown["seal"] or not (always or effect.moves)

    def attempt(data: dict[str, Any]) -> object:
        effect = preview(lambda: save(data), keep=seen)
        return effect.result if effect.kept else Unconfirmed(shown)

    page["context"] = {"ask": always} | page.get("context", {})
    return form_page(
        request, form_class, attempt,
        title=title, back=back, crumbs=crumbs, template=template, **page,
    )  # fmt: skip


def _with_claims(uncovered: list[int]) -> dict[str, Any]:
    """Those of these applications that have a loss declared, and how many they are."""
    declared = Application.objects.filter(loss_declared=True).order_by("pk")
    keys = [
        pk
        for chunk in chunks(sorted(uncovered))
        for pk in declared.filter(pk__in=chunk).values_list("pk", flat=True)
    ]
    return {"uncovered": declared.filter(pk__in=keys[:_SHOWN_AT_MOST]), "claim_count": len(keys)}
