"""What stands between a colectivo's drafts and their sending, and the ways to clear it."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common.counting import GLANCE, count_up_to
from common.formats import format_number
from office.access import allow, signed_in
from office.lists import selected_ids
from office.models import Role
from office.navigation import Section
from office.pages import form_page, run_action
from policies.forms.declarations.form import SigningForm
from policies.models import Colectivo
from policies.services.declarations.drafts import drafts_of, requote_on_current, sign_drafts
from policies.services.remesas.doubts import review_drafts
from policies.services.remesas.sending import blocks_to_sending
from policies.views.declarations.colectivos import visible_colectivo


@allow(Role.CLERK, Role.STAFF)
def sign_selected(request: HttpRequest, pk: int) -> HttpResponseBase:
    def to_form() -> HttpResponseBase:
        query = urlencode({"selected": selected_ids(request)}, doseq=True)
        return redirect(f"{reverse('policies:sign_drafts', args=[pk])}?{query}")

    return run_action(request, to_form, back=visible_colectivo(request, pk))


@allow(Role.CLERK, Role.STAFF)
def sign(request: HttpRequest, pk: int) -> HttpResponseBase:
    """The drafts that the address names, or else all the unsigned ones."""
    colectivo = visible_colectivo(request, pk)
    chosen = request.GET.getlist("selected")
    ids = [int(each) for each in chosen if each.isdecimal() and len(each) < 19] if chosen else None
    unsigned = drafts_of(colectivo, ids).filter(signed_on=None)

    def save(data: dict[str, Any]) -> None:
        count = sign_drafts(
            colectivo=colectivo,
            ids=ids,
            signed_on=data["signed_on"],
            attested=data["attested"],
            today=timezone.localdate(),
            by=signed_in(request),
        )
        text = _("Signatures dated: %(count)s.")
        messages.success(request, text % {"count": format_number(count)})

    intro = _("Unsigned drafts that take this date: %(count)s. Give the day their members signed.")
    return form_page(
        request,
        SigningForm,
        save,
        title=_("Date the signatures"),
        intro=intro % {"count": format_number(unsigned.count())},
        back=colectivo,
        crumbs=[(colectivo, colectivo)],
    )


@allow(Role.CLERK, Role.STAFF)
def requote(request: HttpRequest, pk: int) -> HttpResponseBase:
    colectivo = visible_colectivo(request, pk)

    def act() -> None:
        count = requote_on_current(
            colectivo=colectivo,
            ids=None if "all" in request.POST else selected_ids(request),
            today=timezone.localdate(),
            by=signed_in(request),
        )
        text = _("Drafts requoted: %(count)s.")
        messages.success(request, text % {"count": format_number(count)})

    return run_action(request, act, back=colectivo)


def before_sending(request: HttpRequest, colectivo: Colectivo) -> tuple[str, dict] | None:
    drafts = drafts_of(colectivo, None)
    if not drafts.exists():
        return None
    doubts = None
    if count_up_to(drafts, GLANCE + 1) <= GLANCE:
        doubts = review_drafts(colectivo.line, colectivo.tomador_id, [drafts], signed_in(request))
    return "policies/declarations/before_sending.html", {
        "doubts": doubts,
        "colectivo": colectivo,
        "blocks": blocks_to_sending(colectivo),
        "has_unsigned": drafts.filter(signed_on=None).exists(),
        "outdated": drafts.exclude(version=colectivo.line.current).count(),
    }


urlpatterns = [
    path("colectivos/<int:pk>/firmar/", sign, name="sign_drafts"),
    path("colectivos/<int:pk>/firmar/seleccion/", sign_selected, name="sign_selected"),
    path("colectivos/<int:pk>/recalcular/", requote, name="requote_drafts"),
]
sections = [Section(Colectivo, "sending", before_sending, (Role.CLERK, Role.STAFF), order=5)]
