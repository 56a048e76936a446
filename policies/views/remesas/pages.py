"""A remesa's page, and what is done to it."""

from pathlib import PurePath
from typing import Any

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.downloads import stored_file_response
from common.errors import Refusal
from common.identifiers import format_iban
from office.access import allow, signed_in
from office.lists import (
    selected_ids,
)
from office.models import Role
from office.pages import form_page, run_action
from policies.forms.payments import DeferralForm, SlipForm
from policies.models import Payment, Refund, Remesa, Slip
from policies.services.declarations.states import DEFERRED, ENDED, LAPSED, SENT
from policies.services.payments.deferral import can_defer, defer_payment
from policies.services.payments.ending import endable
from policies.services.payments.on_account import pay_chosen
from policies.services.payments.slips import attach_slip
from policies.services.payments.sweep import void_unpaid
from policies.services.remesas.debts import debt_of
from policies.services.remesas.payment_terms import pay_by, pool_iban
from policies.services.remesas.sending import can_withdraw, withdraw_remesa
from policies.services.remesas.single_receipt import issue_single_receipt, valid_applications
from policies.services.sums import totals
from policies.views.declarations.colectivos import visible_colectivo


def visible_remesa(request: HttpRequest, pk: int) -> Remesa:
    visible = Remesa.objects.visible_to(signed_in(request))
    return get_object_or_404(visible.select_related("line__current", "tomador", "colectivo"), pk=pk)


@allow(Role.CLERK, Role.STAFF)
def remesa_page(request: HttpRequest, pk: int) -> HttpResponse:
    remesa = visible_remesa(request, pk)
    debt, applications = debt_of([remesa]), remesa.applications
    last_day = pay_by(remesa.line_id, applications.filter(SENT))
    refunds = Refund.objects.filter(remesa=remesa) | Refund.objects.filter(payment__remesas=remesa)
    credits = Payment.objects.filter(tomador=remesa.tomador, line=remesa.line, unapplied__gt=0)
    context: dict[str, Any] = {
        "remesa": remesa,
        "currency": remesa.currency,
        "debt": debt,
        "sharing": [other for other in debt.remesas if other != remesa],
        "credits": credits.exclude(remesas__owed__gt=0) if remesa.owed else (),
        "iban": format_iban(pool_iban()),
        "pay_by": last_day,
        "overdue": last_day and last_day < timezone.localdate(),
        "deferred_until": applications.filter(DEFERRED).aggregate(day=Max("deferred_until"))["day"],
        "has_applications": applications.exists(),
        "has_void": applications.filter(LAPSED).exists(),
        "has_ended": applications.filter(ENDED).exists(),
        "can_end": endable(remesa).exists(),
        "can_defer": can_defer(remesa),
        "can_withdraw": can_withdraw(remesa),
        "payments": remesa.payments.select_related("line").order_by("pk"),
        "adjustments": remesa.adjustments.select_related("application").order_by("pk"),
        "refunds": refunds.filter(amount__gt=0).distinct().order_by("pk"),
        "slips": remesa.slips.order_by("pk"),
    }
    if remesa.kind == Remesa.Kind.SINGLE_RECEIPT and remesa.colectivo:
        context["in_force"] = totals(valid_applications(remesa.colectivo))
    return render(request, "policies/remesas/remesa.html", context)


@allow(Role.CLERK, Role.STAFF)
def withdraw(request: HttpRequest, pk: int) -> HttpResponseBase:
    remesa, today = visible_remesa(request, pk), timezone.localdate()
    return run_action(
        request,
        lambda: withdraw_remesa(remesa=remesa, today=today, by=signed_in(request)),
        done=_("The remesa is withdrawn, and its applications are drafts again."),
        back=remesa,
    )


@allow(Role.STAFF)
def void(request: HttpRequest, pk: int) -> HttpResponseBase:
    remesa = visible_remesa(request, pk)

    def act() -> None:
        if not void_unpaid(remesa=remesa, today=timezone.localdate(), by=signed_in(request)):
            raise Refusal(_("None of its applications is past its last payment day."))

    return run_action(request, act, done=_("What was overdue is now void."), back=remesa)


@allow(Role.STAFF)
def choose(request: HttpRequest, pk: int) -> HttpResponseBase:
    remesa, user = visible_remesa(request, pk), signed_in(request)
    return run_action(
        request,
        lambda: pay_chosen(
            remesa=remesa,
            application_ids=selected_ids(request),
            today=timezone.localdate(),
            by=user,
        ),
        done=_("The chosen applications are paid and in force."),
        back=remesa,
    )


@allow(Role.STAFF)
def defer(request: HttpRequest, pk: int) -> HttpResponseBase:
    remesa = visible_remesa(request, pk)
    return form_page(
        request,
        DeferralForm,
        lambda data: defer_payment(
            remesa=remesa, today=timezone.localdate(), by=signed_in(request), **data
        ),
        title=_("Defer the payment"),
        intro=_(
            "The applications come into force from their signing day. "
            "Any premium still owed is taken from the indemnity."
        ),
        done=_("The payment is deferred."),
        back=remesa,
        crumbs=[(remesa, remesa)],
    )


@allow(Role.CLERK, Role.STAFF)
def add_slip(request: HttpRequest, pk: int) -> HttpResponseBase:
    remesa = visible_remesa(request, pk)

    def save(data: dict[str, Any]) -> None:
        attach_slip(remesa=remesa, file=data["slip"], by=signed_in(request))

    return form_page(
        request,
        SlipForm,
        save,
        title=_("Attach the proof of payment"),
        intro=_("A PDF or a photograph. The Agrupación checks it and records the payment day."),
        done=_("The proof of payment is attached."),
        back=remesa,
        crumbs=[(remesa, remesa)],
    )


@allow(Role.CLERK, Role.STAFF)
def slip_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    slip = get_object_or_404(Slip.objects.visible_to(signed_in(request)), pk=pk)
    # The stored name ends as the content was found to be, whatever the upload was called.
    name = PurePath(slip.name).stem + PurePath(slip.file.path).suffix
    return stored_file_response(slip.file, name, "application/octet-stream")


@allow(Role.STAFF)
def single_receipt(request: HttpRequest, pk: int) -> HttpResponseBase:
    colectivo, today = visible_colectivo(request, pk), timezone.localdate()
    return run_action(
        request,
        lambda: issue_single_receipt(colectivo=colectivo, today=today, by=signed_in(request)),
        done=_("The single receipt is issued."),
        back=colectivo,
    )


urlpatterns = [
    path("remesas/<int:pk>/", remesa_page, name="remesa"),
    path("remesas/<int:pk>/retirar/", withdraw, name="withdraw_remesa"),
    path("remesas/<int:pk>/anular/", void, name="void_remesa"),
    path("remesas/<int:pk>/imputar/", choose, name="pay_chosen"),
    path("remesas/<int:pk>/aplazar/", defer, name="defer_payment"),
    path("remesas/<int:pk>/justificante/", add_slip, name="add_slip"),
    path("justificantes/<int:pk>/", slip_file, name="slip"),
    path("colectivos/<int:pk>/recibo-unico/", single_receipt, name="single_receipt"),
]
