"""The adjuster's list of work, made for a phone."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from claims.forms.fieldwork.assignment import OwnRoundForm
from claims.services.fieldwork.rounds import field_work
from claims.services.fieldwork.visits import schedule_round
from claims.views.fieldwork.pages import APPRAISERS
from common.text import any_accents, fold
from office.access import allow, signed_in
from office.models import Role
from office.navigation import Group, MenuItem, Panel
from office.pages import form_page
from tariffs import places

_ORDERS = {"visit": _("By visit"), "urgency": _("By urgency"), "place": _("By place")}
_PER_PAGE, _ON_HOME, _IN_A_ROUND = 30, 8, 30


def _query(request: HttpRequest) -> str:
    return request.GET.get("q", "").replace("\0", "")[:100]


def _found(request: HttpRequest, order: str) -> Any:
    claims: Any = field_work(signed_in(request), timezone.localdate(), order)
    for word in _query(request).split():
        by_name = Q(application__insured__search_text__contains=fold(word))
        claims = claims.filter(by_name | Q(municipality__iregex=any_accents(word)))
    return claims


@allow(*APPRAISERS)
def field_list(request: HttpRequest) -> HttpResponse:
    order = request.GET.get("order", "")
    order = order if order in _ORDERS else "visit"
    page = Paginator(_found(request, order), _PER_PAGE).get_page(request.GET.get("page"))
    context = {"page": page, "query": _query(request), "order": order, "orders": _ORDERS.items()}
    return render(request, "claims/fieldwork/list.html", context | _stops(page))


def arrange_round(request: HttpRequest, claim_ids: Collection[int], data: dict[str, Any]) -> str:
    visits = schedule_round(claim_ids=claim_ids, now=timezone.now(), by=signed_in(request), **data)
    return _("Visits arranged: %(count)s.") % {"count": len(visits)}


@allow(Role.ADJUSTER)
def plan_round(request: HttpRequest) -> HttpResponseBase:
    waiting = _found(request, "place").filter(to_appraise=True, visit_at=None)
    if not (ids := list(waiting.values_list("pk", flat=True))):
        messages.info(request, _("No claim is waiting for a visit to be arranged."))
        return redirect("claims:field_work")
    stops = waiting.filter(pk__in=ids[:_IN_A_ROUND])
    context = {"query": _query(request), "shown": len(ids[:_IN_A_ROUND]), "waiting": len(ids)}

    def save(data: dict[str, Any]) -> None:
        chosen = [claim.pk for claim in data.pop("claims")]
        messages.success(request, arrange_round(request, chosen, data))

    return form_page(
        request, OwnRoundForm, save, title=_("Arrange visits"), back="claims:field_work",
        crumbs=[(_("Field work"), "claims:field_work")], stops=stops,
        template="claims/fieldwork/round.html", context=context,
    )  # fmt: skip


def _stops(claims: Iterable[Any]) -> dict[str, Any]:
    stops = []
    for claim in claims:
        phone = claim.phone or claim.application.insured.phone
        comarca = places.comarca_name(claim.province, claim.comarca) if claim.province else ""
        stops.append(
            {
                "claim": claim,
                "place": ", ".join(filter(None, [claim.municipality, comarca])),
                "phone": phone,
                "dial": re.sub(r"[^\d+]", "", phone),
            }
        )
    return {"stops": stops, "today": timezone.localdate()}


def _home(request: HttpRequest) -> tuple[str, dict[str, Any]]:
    today = timezone.localdate()
    claims: Any = field_work(signed_in(request), today)
    counts = {
        "total": claims.count(),
        "visits": claims.filter(visit_at__date=today).count(),
        "urgent": claims.filter(inspect_by__lte=today).count(),
    }
    return "claims/fieldwork/home.html", counts | _stops(claims[:_ON_HOME])


urlpatterns = [
    path("campo/", field_list, name="field_work"),
    path("campo/visitas/", plan_round, name="plan_round"),
]
menu = [MenuItem(_("Field work"), "claims:field_work", Group.CLAIMS, "map-pin", order=15)]
panels = [Panel(_home, (Role.ADJUSTER,), order=5, wide=True)]
