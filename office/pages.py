"""The two ways a view calls a service: from a form, and from a button."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import render, resolve_url
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from common.errors import Refusal
from office.forms.base import FormMixin, describe

# A record with `get_absolute_url`, a URL name or a URL.
Place = Any


class Unconfirmed(NamedTuple):
    """What a form's `save` returns to show the form again, with more on its page."""

    context: dict[str, Any]


def form_page(
    request: HttpRequest,
    form_class: Callable[..., FormMixin],
    save: Callable[[dict[str, Any]], object],
    *,
    title: object,
    back: Place,
    done: object = "",
    submit: object = "",
    intro: object = "",
    crumbs: Iterable[tuple[object, Place]] = (),
    template: str = "office/form.html",
    context: dict[str, Any] | None = None,
    **form_kwargs: Any,
) -> HttpResponseBase:
    """Show a form and hand its cleaned data to `save`. A refusal keeps what was typed.

    Afterwards the user gets what `save` returned, if that is a response or a record with a
    page, and otherwise goes `back`, as the Cancel button does.
    """
    if request.method != "POST":
        form = form_class(**form_kwargs)
    elif (form := form_class(data=request.POST, files=request.FILES, **form_kwargs)).is_valid():
        try:
            result = save(form.cleaned_data)
            if not isinstance(result, Unconfirmed):
                return _go_on(request, result, done, back)
            context = (context or {}) | result.context
        except Refusal as refusal:
            form.add_refusal(refusal)
    page = {
        "form": form,
        "title": title,
        "submit": submit,
        "intro": intro,
        "back": resolve_url(back),
        "crumbs": [(label, resolve_url(place)) for label, place in crumbs],
    }
    return render(request, template, page | (context or {}))


def run_action(
    request: HttpRequest, act: Callable[[], object], *, back: Place, done: object = ""
) -> HttpResponseBase:
    """Answer a POST button: like `form_page`, but a refusal goes `back` as messages."""
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    try:
        return _go_on(request, act(), done, back)
    except Refusal as refusal:
        return show_refusal(request, refusal, back=back)


def show_refusal(request: HttpRequest, refusal: Refusal, *, back: Place) -> HttpResponse:
    """Go `back`, with the refusal's problems as messages."""
    for problem in refusal.problems[:10]:
        messages.error(request, describe(problem))
    if rest := len(refusal.problems[10:]):
        messages.error(request, _("Further problems: %(count)s.") % {"count": rest})
    return HttpResponseRedirect(resolve_url(back))


def redirect_to_next(request: HttpRequest) -> HttpResponse:
    """Go to the request's `next` if it is a page of this site, else home."""
    url = request.POST.get("next") or request.GET.get("next", "")
    safe = url_has_allowed_host_and_scheme(url, allowed_hosts=None)
    return HttpResponseRedirect(url if safe else resolve_url("office:home"))


def _go_on(request: HttpRequest, result: object, done: object, back: Place) -> HttpResponseBase:
    if done:
        messages.success(request, str(done))
    if isinstance(result, HttpResponseBase):
        return result
    place: Place = result if hasattr(result, "get_absolute_url") else back
    return HttpResponseRedirect(resolve_url(place))
