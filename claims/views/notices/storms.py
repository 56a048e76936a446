"""A storm's page, and what is done to all of its notices at once."""

from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.notices.giving import StormCompletionForm
from claims.models import Notice, Storm
from claims.services.notices.dates import is_running
from claims.services.notices.printouts import Acknowledgements
from claims.services.notices.storms import complete_storm, lacking_address, unfinished
from common.formats import format_number
from office.access import DESK, allow, signed_in
from office.pages import form_page
from policies.services.declarations.open_lines import loaded_terms
from policies.views.printing import serve


def _storm(request: HttpRequest, pk: int) -> Storm:
    return get_object_or_404(Storm.objects.visible_to(signed_in(request)), pk=pk)


@allow(*DESK)
def storm_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    storm = _storm(request, pk)
    counts = dict(storm.notices.order_by().values_list("state").annotate(Count("pk")))
    context = {
        "storm": storm,
        "total": sum(counts.values()),
        "states": [
            (state.label, counts.get(state, 0))
            for state in Notice.State
            if state != Notice.State.WITHDRAWN
        ],
        "unfinished": unfinished(storm).exists(),
    }
    return render(request, "claims/notices/storm.html", context)


@allow(*DESK)
def acknowledgements(request: HttpRequest, pk: int) -> HttpResponseBase:
    return serve(request, Acknowledgements(_storm(request, pk)))


@allow(*DESK)
def complete(request: HttpRequest, pk: int) -> HttpResponseBase:
    storm, today = _storm(request, pk), timezone.localdate()
    if not (waiting := unfinished(storm).count()):
        messages.info(request, _("No notice of this storm is left to complete."))
        return redirect(storm)

    def save(data: dict[str, Any]) -> None:
        count = complete_storm(storm=storm, today=today, by=signed_in(request), **data)
        text = _("Notices completed: %(count)s.")
        messages.success(request, text % {"count": format_number(count)})

    lacking = lacking_address(storm)
    running = is_running(loaded_terms(storm.colectivo.line), today)
    return form_page(
        request,
        StormCompletionForm,
        save,
        title=_("Complete the notices"),
        submit=_("Complete the notices"),
        back=storm,
        crumbs=[(storm, storm)],
        template="claims/notices/complete_storm.html",
        context={"storm": storm, "waiting": waiting, "lacking": lacking.count()},
        lacking=lacking,
        initial={"completed_on": today} if running else {},
    )


urlpatterns = [
    path("tormentas/<int:pk>/", storm_page, name="storm"),
    path("tormentas/<int:pk>/acuses/", acknowledgements, name="storm_pdf"),
    path("tormentas/<int:pk>/completar/", complete, name="complete_storm"),
]
