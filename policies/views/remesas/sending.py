"""Choosing drafts, seeing what they come to, and sending them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.errors import Refusal
from office.access import allow, signed_in
from office.forms.base import Form
from office.lists import BulkAction, DayColumn, ListPage, MoneyColumn, Table, selected_ids
from office.models import Role
from office.pages import form_page, run_action, show_refusal
from policies.forms.declarations.form import StatementForm
from policies.models import Application, Colectivo, Remesa
from policies.services.declarations.statement import STATEMENT_OF_EACH, without_statement
from policies.services.remesas.doubts import UnseenWarnings, review_drafts
from policies.services.remesas.quotes import quote_remesa, review_remesa
from policies.services.remesas.sending import send_remesa
from policies.services.remesas.sending_job import is_long_to_send, queue_sending, stopped_sending
from policies.views.declarations.applications import visible_application
from policies.views.declarations.colectivos import visible_colectivo

_SENT = _("Sent. There is no cover until it is paid.")


class MemberTable(Table):
    reference = tables.Column(
        _("Reference"), linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}}
    )
    name = tables.Column(_("insured"), accessor="insured__name", order_by="insured__search_text")
    nif = tables.Column()
    signed_on = DayColumn()
    payable = MoneyColumn()


def members(applications: QuerySet[Application]) -> QuerySet[Application]:
    return applications.defer("receipt_steps").select_related("insured", "line").order_by("pk")


def _signed_drafts(colectivo: Colectivo) -> QuerySet[Application]:
    return colectivo.applications.filter(state=Application.State.DRAFT).exclude(signed_on=None)


class DraftChoiceList(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    title = _("Choose the drafts to send")
    intro = _("Only signed drafts are listed. You will see the totals before anything is sent.")
    table_class = MemberTable
    search_fields = ("insured__search_text",)
    search_hint = _("Name or NIF")
    empty_title = _("There are no drafts to send.")
    per_page = 500

    @cached_property
    def colectivo(self) -> Colectivo:
        return visible_colectivo(self.request, self.kwargs["pk"])

    def get_queryset(self) -> QuerySet[Application]:
        return members(_signed_drafts(self.colectivo))

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return context | {"crumbs": [(self.colectivo, self.colectivo.get_absolute_url())]}

    def get_bulk_actions(self) -> Sequence[BulkAction]:
        url = reverse("policies:send_colectivo", args=[self.colectivo.pk])
        return [BulkAction(_("Review the remesa"), url)]


@allow(Role.CLERK, Role.STAFF)
def send_colectivo(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Shows the chosen drafts, or all the signed ones; sends them once their total is confirmed."""
    colectivo = visible_colectivo(request, pk)
    drafts = colectivo.applications.filter(state=Application.State.DRAFT)
    unsigned = drafts.filter(signed_on=None)
    chosen = selected_ids(request) if "selected" in request.POST else []
    user, doubts = signed_in(request), None
    job_id = request.GET.get("job", "")[:18]
    if job_id.isdecimal() and (stopped := stopped_sending(colectivo, int(job_id), user)):
        chosen, doubts = stopped
    ids = chosen or None
    if not chosen and unsigned.exists():
        ids = list(_signed_drafts(colectivo).values_list("pk", flat=True))
        if not ids:
            messages.error(request, _("No draft is signed yet. Date the signatures first."))
            return redirect(colectivo)
    if (seen := request.POST.get("payable", "")[:18]).isdecimal():
        if is_long_to_send(colectivo):
            job = queue_sending(
                colectivo=colectivo, ids=ids, seen_payable=int(seen), by=user,
                attested=_attested(request), seen_warnings=_seen_warnings(request),
            )  # fmt: skip
            return redirect(job)
        try:
            remesa = _send(request, colectivo, ids, int(seen))
        except UnseenWarnings as unseen:
            doubts = unseen.doubts
        except Refusal as refusal:
            return show_refusal(request, refusal, back=colectivo)
        else:
            messages.success(request, _SENT)
            return redirect(remesa)
    is_stopped = doubts is not None
    try:
        quote = quote_remesa(colectivo, ids)
        if doubts is None and not is_long_to_send(colectivo):
            doubts = review_remesa(colectivo.tomador, colectivo.line, ids, user)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(colectivo)
    context = {
        "colectivo": colectivo,
        "currency": colectivo.line.currency,
        "quote": quote,
        "doubts": doubts,
        "is_stopped": is_stopped,
        "statement": STATEMENT_OF_EACH,
        "chosen": chosen,
        "left_out": drafts.count() - quote.applications,
        "unsigned": members(unsigned)[:10],
    }
    return render(request, "policies/remesas/send.html", context)


@allow(Role.CLERK, Role.STAFF)
def send_policy(request: HttpRequest, pk: int) -> HttpResponseBase:
    policy = visible_application(request, pk)
    if policy.colectivo_id or not policy.parcel_count:
        raise Http404
    draft = Application.objects.filter(pk=pk, state=Application.State.DRAFT)
    doubts = review_drafts(policy.line, policy.tomador_id, [draft], signed_in(request))
    lacks_statement = without_statement(draft).exists()
    if lacks_statement or doubts.count:
        return form_page(
            request,
            StatementForm if lacks_statement else Form,
            lambda _data: _send(request, policy, [pk], None),
            title=_("Send for payment"),
            submit=_("Send for payment"),
            done=_SENT,
            back=policy,
            crumbs=[(policy, policy)],
            template="policies/remesas/send_policy.html",
            context={"doubts": doubts},
        )
    return run_action(request, lambda: _send(request, policy, [pk], None), done=_SENT, back=policy)


def _attested(request: HttpRequest) -> bool:
    return bool(request.POST.get("attested"))


def _seen_warnings(request: HttpRequest) -> str:
    """The tick's value is the digest of the warnings that stood beside it."""
    digest = request.POST.get("seen_warnings", "")[:64]
    return digest if digest.isalnum() else ""


def _send(request: HttpRequest, owner: Any, ids: list[int] | None, seen: int | None) -> Remesa:
    return send_remesa(
        tomador=owner.tomador, line=owner.line, application_ids=ids,
        seen_payable=seen, today=timezone.localdate(), by=signed_in(request),
        attested=_attested(request), seen_warnings=_seen_warnings(request),
    )  # fmt: skip


urlpatterns = [
    path("colectivos/<int:pk>/enviar/", send_colectivo, name="send_colectivo"),
    path("colectivos/<int:pk>/enviar/elegir/", DraftChoiceList.as_view(), name="choose_drafts"),
    path("aplicaciones/<int:pk>/enviar/", send_policy, name="send_policy"),
]
