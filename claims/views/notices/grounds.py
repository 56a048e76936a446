"""Noting a ground for rejection before deciding on it."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.notices.grounds import GroundForm
from claims.models import Notice
from claims.services.notices.grounds import note_ground
from office.access import allow, signed_in
from office.models import Role
from office.navigation import Section
from office.pages import form_page

_ROLES = (Role.STAFF, Role.ADJUSTER)


@allow(*_ROLES)
def ground(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    notice = get_object_or_404(Notice.objects.visible_to(user), pk=pk)
    return form_page(
        request,
        GroundForm,
        lambda data: note_ground(notice=notice, today=timezone.localdate(), by=user, **data),
        title=_("Note a ground for rejection"),
        intro=_(
            "This rejects nothing. It starts the term in which the Agrupación must decide and "
            "tell the insured, and puts it in the staff's agenda."
        ),
        done=_("The notice and its terms are up to date."),
        back=notice,
        crumbs=[(notice.claim, notice.claim), (notice, notice)],
        initial={"ground_known_on": notice.ground_known_on},
    )


def _button(_request: HttpRequest, notice: Notice) -> tuple[str, dict[str, Any]] | None:
    if notice.state != Notice.State.OPEN:
        return None
    return "claims/notices/ground_button.html", {"notice": notice}


urlpatterns = [path("siniestros/<int:pk>/causa-de-rehuse/", ground, name="note_ground")]
sections = [Section(Notice, "actions", _button, _ROLES)]
