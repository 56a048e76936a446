"""What staff do to many open notices at once: assign them, arrange visits, extend terms."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.fieldwork.assignment import ExtensionForm, RoundForm, SharingForm
from claims.forms.fieldwork.open_notices import ChosenNoticeFilters
from claims.models import Notice
from claims.services.fieldwork.assignment import open_notices, share_out
from claims.services.fieldwork.visits import extend_inspection
from claims.views.fieldwork.assignment import OpenNoticeList
from claims.views.fieldwork.rounds import arrange_round
from common.formats import format_number
from office.access import allow, signed_in
from office.lists import selected_ids
from office.models import Role
from office.pages import form_page, run_action


def _bulk_page(request: HttpRequest, form: Any, save: Any, **page: Any) -> HttpResponseBase:
    """A form about the open notices that its address names, by key or by the list's filters."""
    if request.method == "POST" and not request.GET:

        def carry_ticks() -> HttpResponseRedirect:
            keys = ",".join(map(str, selected_ids(request)))
            return HttpResponseRedirect(f"{request.path}?notices={keys}")

        return run_action(request, carry_ticks, back="claims:assignment")
    chosen = ChosenNoticeFilters(request.GET, open_notices())
    narrowed = chosen.is_valid() and chosen.form.has_changed()
    notices = chosen.qs if narrowed else chosen.queryset.none()
    counts = notices.aggregate(notices=Count("pk"), claims=Count("claim", distinct=True))
    if not counts["notices"]:
        messages.warning(request, _("None of those notices is still open."))
        return redirect("claims:assignment")
    shown = {name: format_number(count) for name, count in counts.items()}
    return form_page(
        request,
        form,
        lambda data: messages.success(request, save(notices, data)),
        intro=_("Notices chosen: %(notices)s. Their claims: %(claims)s.") % shown,
        back="claims:assignment",
        crumbs=[(OpenNoticeList.title, "claims:assignment")],
        **page,
    )


@allow(Role.STAFF)
def assign_chosen(request: HttpRequest) -> HttpResponseBase:
    def save(notices: QuerySet[Notice], data: dict[str, Any]) -> str:
        given = share_out(notices, list(data["adjusters"]), signed_in(request))
        text = _("Claims assigned to %(name)s: %(count)s.")
        return " ".join(
            text % {"name": adjuster, "count": format_number(count)}
            for adjuster, count in given.items()
        )

    return _bulk_page(request, SharingForm, save, title=_("Assign an adjuster"))


@allow(Role.STAFF)
def extend_chosen(request: HttpRequest) -> HttpResponseBase:
    def save(notices: QuerySet[Notice], data: dict[str, Any]) -> str:
        today, user = timezone.localdate(), signed_in(request)
        ids = list(notices.values_list("pk", flat=True))
        count = extend_inspection(notice_ids=ids, today=today, by=user, **data)
        return _("Terms extended: %(count)s.") % {"count": format_number(count)}

    return _bulk_page(request, ExtensionForm, save, title=_("Record an extension"))


@allow(Role.STAFF)
def visit_chosen(request: HttpRequest) -> HttpResponseBase:
    def save(notices: QuerySet[Notice], data: dict[str, Any]) -> str:
        return arrange_round(request, set(notices.values_list("claim", flat=True)), data)

    return _bulk_page(request, RoundForm, save, title=_("Arrange visits"))


urlpatterns = [
    path("asignacion/asignar/", assign_chosen, name="assign"),
    path("asignacion/visitas/", visit_chosen, name="arrange_visits"),
    path("asignacion/ampliar/", extend_chosen, name="extend"),
]
