"""Reversing or correcting a payment, and ending what was never paid."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.access import allow, signed_in
from office.models import Role
from policies.forms.payments import PaymentCorrectionForm, ReasonForm, ReversalForm
from policies.models import Application, Remesa, Reversal
from policies.services.payments.ending import end_unpaid, undo_ending
from policies.services.payments.reversals import (
    correct_payment,
    effect_of_reversing,
    reverse_payment,
)
from policies.views.declarations.applications import visible_application
from policies.views.declarations.confirming import confirming_page
from policies.views.payments.pages import visible_payment
from policies.views.remesas.pages import visible_remesa

_END = {
    "intro": _(
        "What is ended becomes void, owes no premium and covers no loss. "
        "A later payment does not bring it back, but staff can undo the ending."
    ),
    "done": _("The ending is recorded."),
}
_UNDO = {
    "intro": _("What was ended awaits payment again, or is in force if payment was deferred."),
    "done": _("The ending is undone."),
}


@allow(Role.STAFF)
def reversal(request: HttpRequest, pk: int) -> HttpResponseBase:
    payment, today = visible_payment(request, pk), timezone.localdate()
    return confirming_page(
        request,
        ReversalForm,
        lambda data: reverse_payment(payment=payment, today=today, by=signed_in(request), **data),
        always=True,
        details=_also_reversed,
        title=_("Reverse payment %(payment)s") % {"payment": payment},
        done=_("The payment is reversed."),
        back=payment,
        crumbs=[(payment, payment)],
        template="policies/payments/reversal.html",
        context={
            "payment": payment,
            "currency": payment.currency,
            "resting": effect_of_reversing(payment),
            "confirm": _("Reverse the payment"),
        },
    )


def _also_reversed(reversal: Reversal) -> dict[str, Any]:
    later = Reversal.objects.filter(tomador=reversal.tomador_id, pk__gt=reversal.pk)
    return {"reclaimed": list(later.filter(recoverable__gt=0).select_related("payment"))}


@allow(Role.STAFF)
def correction(request: HttpRequest, pk: int) -> HttpResponseBase:
    payment, today = visible_payment(request, pk), timezone.localdate()
    return confirming_page(
        request,
        PaymentCorrectionForm,
        lambda data: correct_payment(payment=payment, today=today, by=signed_in(request), **data),
        always=True,
        title=_("Correct payment %(payment)s") % {"payment": payment},
        intro=_("It is reversed and recorded again in one step, so that cover has no gap."),
        done=_("The payment is corrected."),
        back=payment,
        crumbs=[(payment, payment)],
        payment=payment,
    )


def _ending_page(
    request: HttpRequest, record: Application | Remesa, service: Callable[..., None], **page: Any
) -> HttpResponseBase:
    act = partial(service, today=timezone.localdate(), by=signed_in(request))
    if isinstance(record, Remesa):
        act = partial(act, remesa=record)
    elif record.remesa:
        act = partial(act, remesa=record.remesa, application_ids=[record.pk])
    else:
        raise Http404
    return confirming_page(
        request, ReasonForm, lambda data: act(**data),
        always=True, back=record, crumbs=[(record.reference, record)], **page,
    )  # fmt: skip


@allow(Role.STAFF)
def end_application(request: HttpRequest, pk: int) -> HttpResponseBase:
    record = visible_application(request, pk)
    return _ending_page(request, record, end_unpaid, title=_("End as never paid"), **_END)


@allow(Role.STAFF)
def end_remesa(request: HttpRequest, pk: int) -> HttpResponseBase:
    record = visible_remesa(request, pk)
    return _ending_page(request, record, end_unpaid, title=_("End what is unpaid"), **_END)


@allow(Role.STAFF)
def resume_application(request: HttpRequest, pk: int) -> HttpResponseBase:
    record = visible_application(request, pk)
    return _ending_page(request, record, undo_ending, title=_("Undo the ending"), **_UNDO)


@allow(Role.STAFF)
def resume_remesa(request: HttpRequest, pk: int) -> HttpResponseBase:
    record = visible_remesa(request, pk)
    return _ending_page(request, record, undo_ending, title=_("Undo the ending"), **_UNDO)


urlpatterns = [
    path("cobros/<int:pk>/anular/", reversal, name="reverse_payment"),
    path("cobros/<int:pk>/corregir/", correction, name="correct_payment"),
    path("aplicaciones/<int:pk>/baja/", end_application, name="end_application"),
    path("aplicaciones/<int:pk>/rehabilitar/", resume_application, name="resume_application"),
    path("remesas/<int:pk>/baja/", end_remesa, name="end_remesa"),
    path("remesas/<int:pk>/rehabilitar/", resume_remesa, name="resume_remesa"),
]
