"""A tomador's API tokens, on its page."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from office.access import allow, signed_in
from office.models import Role
from office.navigation import Section
from office.pages import form_page, run_action
from policies.forms.parties.api_tokens import TokenForm
from policies.models import ApiToken, Tomador
from policies.services.parties.api_tokens import issue_token, revoke_token


def _tokens(request: HttpRequest, tomador: Tomador) -> tuple[str, dict[str, Any]] | None:
    if tomador.kind == Tomador.Kind.INDIVIDUAL:
        return None
    tokens = tomador.api_tokens.filter(revoked_at=None).select_related("entered_by")
    return "policies/parties/tokens.html", {"tomador": tomador, "tokens": tokens.order_by("pk")}


@allow(Role.CLERK, Role.STAFF)
@never_cache
def new_token(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    tomador = get_object_or_404(Tomador.objects.visible_to(user), pk=pk)
    crumbs = [(tomador, tomador.get_absolute_url())]

    def issue(data: dict[str, Any]) -> HttpResponse:
        token, secret = issue_token(tomador=tomador, by=user, **data)
        context = {"token": token, "secret": secret, "crumbs": crumbs}
        return render(request, "policies/parties/secret.html", context)

    return form_page(
        request,
        TokenForm,
        issue,
        title=_("New API token"),
        intro=_("Whoever holds it can read and enter this tomador's records, as a clerk does."),
        back=tomador,
        crumbs=crumbs,
    )


@allow(Role.CLERK, Role.STAFF)
def revoke(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    token = get_object_or_404(ApiToken.objects.visible_to(user), pk=pk)
    return run_action(
        request,
        lambda: revoke_token(token=token, now=timezone.now(), by=user),
        done=_("The token is revoked."),
        back=token.tomador,
    )


urlpatterns = [
    path("tomadores/<int:pk>/claves/nueva/", new_token, name="new_token"),
    path("claves/<int:pk>/revocar/", revoke, name="revoke_token"),
]
sections = [Section(Tomador, "side", _tokens, (Role.CLERK, Role.STAFF), order=80)]
