"""Staff's queue of IBANs to confirm."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils.translation import gettext_lazy as _

from office.access import allow, signed_in
from office.models import AuditEntry, Role
from office.navigation import Group, MenuItem
from office.pages import run_action
from office.queues import Queue
from office.services.persons import Persons, answers_alone
from policies.models import Insured, Payee, Tomador
from policies.services.parties.account_steps import entered_it
from policies.services.parties.ibans import Holder, decide_iban, tomador_of
from policies.services.parties.insured import IBAN_CHANGE_ASKED

_KINDS: dict[str, Any] = {"tomador": Tomador, "insured": Insured, "payee": Payee}
_RELATED = {"insured": ["tomador"], "payee": ["application__tomador"]}
_PER_PAGE = 50


def _waiting(kind: str) -> QuerySet[Any]:
    rows = _KINDS[kind].objects.exclude(pending_iban="").order_by("pk")
    return rows.select_related(*_RELATED[kind]) if kind in _RELATED else rows


def _rows(holders: list[tuple[str, Holder]]) -> list[dict[str, Any]]:
    asked = AuditEntry.objects.filter(
        action=IBAN_CHANGE_ASKED, subject_id__in=[holder.pk for _kind, holder in holders]
    )
    latest = {
        (entry.subject_type, entry.subject_id): entry
        for entry in asked.select_related("user").order_by("pk")
    }
    return [
        {
            "kind": kind,
            "holder": holder,
            "role": holder.get_kind_display()
            if isinstance(holder, Payee)
            else holder._meta.verbose_name,
            "page": holder.application if isinstance(holder, Payee) else holder,
            "tomador": tomador_of(holder),
            "asked": latest.get((holder._meta.label_lower, holder.pk)),
        }
        for kind, holder in holders
    ]


@allow(Role.STAFF)
def queue(request: HttpRequest) -> HttpResponse:
    keys = [(kind, pk) for kind in _KINDS for pk in _waiting(kind).values_list("pk", flat=True)]
    page = Paginator(keys, _PER_PAGE).get_page(request.GET.get("page"))
    holders = [
        (kind, holder)
        for kind in _KINDS
        for holder in _waiting(kind).filter(pk__in=[pk for of, pk in page if of == kind])
    ]
    user, persons, rows = signed_in(request), Persons(), _rows(holders)
    for row in rows:
        row["is_own"] = entered_it(user, row["holder"].pending_iban, row["holder"].nif, persons)
    context = {"page": page, "rows": rows, "alone": answers_alone(user)}
    return render(request, "policies/parties/ibans.html", context)


@allow(Role.STAFF)
def decide(request: HttpRequest, kind: str, pk: int) -> HttpResponseBase:
    if kind not in _KINDS:
        raise Http404
    holder = get_object_or_404(_KINDS[kind], pk=pk)
    iban, confirmed = request.POST.get("iban", ""), request.POST.get("decision") == "confirm"
    user, alone = signed_in(request), request.POST.get("alone", "")
    return run_action(
        request,
        lambda: decide_iban(holder=holder, iban=iban, confirmed=confirmed, by=user, alone=alone),
        done=_("The new IBAN is confirmed.") if confirmed else _("The change is rejected."),
        back="policies:ibans",
    )


urlpatterns = [
    path("cambios-de-iban/", queue, name="ibans"),
    path("cambios-de-iban/<slug:kind>/<int:pk>/", decide, name="decide_iban"),
]
menu = [MenuItem(_("IBANs to confirm"), "policies:ibans", Group.MONEY, "shield-check", 80)]
queues = [
    Queue(_("IBANs to confirm"), lambda: [*map(_waiting, _KINDS)], "policies:ibans", order=20)
]
