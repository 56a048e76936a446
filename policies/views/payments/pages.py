"""Premium payments, their refunds, and the tomador's account."""

from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.formats import format_date
from office.access import allow, signed_in
from office.lists import DayColumn, ListPage, MoneyColumn, Table
from office.models import Job, Role
from office.navigation import Group, MenuItem
from office.pages import form_page, run_action
from policies.forms.payments import CreditForm, PaymentForm, open_remesas
from policies.models import Payment, Refund, Tomador
from policies.services.declarations.states import SENT
from policies.services.payments.account_statement import Movement, movements
from policies.services.payments.large_remesas import is_long_to_pay, queue_payment
from policies.services.payments.on_account import apply_credit, refund_credit
from policies.services.payments.recording import record_transfer
from policies.services.payments.reversals import can_reverse
from policies.services.remesas.payment_terms import pay_by
from policies.views.remesas.lists import DocumentList, DocumentTable
from policies.views.remesas.pages import visible_remesa


def visible_payment(request: HttpRequest, pk: int) -> Payment:
    visible = Payment.objects.visible_to(signed_in(request))
    return get_object_or_404(visible.select_related("line", "tomador"), pk=pk)


class PaymentTable(DocumentTable):
    method = tables.Column()
    amount = MoneyColumn()
    unapplied = MoneyColumn()


class PaymentList(DocumentList):
    model = Payment
    title = _("Premium payments")
    table_class = PaymentTable
    filterset_fields = ("state", "method")
    empty_hint = _("The Agrupación records each payment from its remesa's page.")


class RefundTable(DocumentTable):
    reason = tables.Column()
    amount = MoneyColumn()


class RefundList(DocumentList):
    model = Refund
    title = _("Premium refunds")
    table_class = RefundTable
    filterset_fields = ("state", "reason")
    empty_hint = _("A late payment, an excess or a lower premium raises a refund.")

    def get_queryset(self) -> QuerySet[Refund]:
        return super().get_queryset().filter(amount__gt=0).select_related("payment", "remesa")


class StatementTable(Table):
    day = DayColumn(_("date"))
    line = tables.Column(_("line"))
    concept = tables.Column(_("Kind of document"))
    document = tables.Column(_("Reference"))
    charge = MoneyColumn(_("Charged"))
    credit = MoneyColumn(_("Credited"))
    balance = MoneyColumn(_("Balance owed"))

    class Meta:
        orderable = False


class AccountStatement(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    table_class = StatementTable
    intro = _(
        "Premiums billed, paid and refunded. A balance below zero is in the tomador's favour."
    )
    empty_hint = _("The account opens with the first remesa.")
    per_page = 200

    @cached_property
    def tomador(self) -> Tomador:
        return get_object_or_404(Tomador.objects.visible_to(self.user), pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return _("Account statement of %(tomador)s") % {"tomador": self.tomador}

    def get_queryset(self) -> list[Movement]:
        return movements(self.tomador)


@allow(Role.STAFF)
def new_payment(request: HttpRequest, pk: int) -> HttpResponseBase:
    remesa = visible_remesa(request, pk)

    def save(data: dict[str, Any]) -> Job | None:
        if is_long_to_pay(data["remesas"]):
            return queue_payment(today=timezone.localdate(), by=signed_in(request), **data)
        payment, *_others = record_transfer(
            today=timezone.localdate(), by=signed_in(request), **data
        )
        text = _("The payment is recorded. Its payment day is %(day)s.")
        messages.success(request, text % {"day": format_date(payment.counts_on)})
        return None

    return form_page(
        request,
        PaymentForm,
        save,
        title=_("Record a payment"),
        submit=_("Record the payment"),
        back=remesa,
        crumbs=[(remesa, remesa), (remesa.tomador, remesa.tomador)],
        template="policies/payments/new_payment.html",
        context={
            "remesa": remesa,
            "pay_by": pay_by(remesa.line_id, remesa.applications.filter(SENT)),
            "slips": remesa.slips.order_by("pk"),
        },
        remesa=remesa,
    )


@allow(Role.CLERK, Role.STAFF)
def payment_page(request: HttpRequest, pk: int) -> HttpResponse:
    payment = visible_payment(request, pk)
    context = {
        "payment": payment,
        "currency": payment.currency,
        "remesas": payment.remesas.select_related("line").order_by("pk"),
        "allocations": payment.allocations.select_related("clearing__remesa").order_by("pk"),
        "refunds": payment.refunds.filter(amount__gt=0).order_by("pk"),
        "can_apply": payment.unapplied and open_remesas(payment).exists(),
        "can_reverse": can_reverse(payment),
    }
    return render(request, "policies/payments/payment.html", context)


@allow(Role.STAFF)
def use_credit(request: HttpRequest, pk: int) -> HttpResponseBase:
    payment, today = visible_payment(request, pk), timezone.localdate()
    return form_page(
        request,
        CreditForm,
        lambda data: apply_credit(payment=payment, today=today, by=signed_in(request), **data),
        title=_("Apply to a remesa"),
        done=_("The credit is put toward the remesa."),
        back=payment,
        crumbs=[(payment, payment)],
        payment=payment,
    )


@allow(Role.STAFF)
def refund(request: HttpRequest, pk: int) -> HttpResponseBase:
    payment, today = visible_payment(request, pk), timezone.localdate()
    return run_action(
        request,
        lambda: refund_credit(payment=payment, today=today, by=signed_in(request)),
        done=_("The refund is raised."),
        back=payment,
    )


urlpatterns = [
    path("remesas/<int:pk>/cobro/", new_payment, name="record_payment"),
    path("cobros/", PaymentList.as_view(), name="payments"),
    path("cobros/<int:pk>/", payment_page, name="payment"),
    path("cobros/<int:pk>/aplicar/", use_credit, name="apply_credit"),
    path("cobros/<int:pk>/devolver/", refund, name="refund_credit"),
    path("extornos/", RefundList.as_view(), name="refunds"),
    path("tomadores/<int:pk>/cuenta/", AccountStatement.as_view(), name="account_statement"),
]
menu = [
    MenuItem(_("Premium payments"), "policies:payments", Group.MONEY, "cash", order=12),
    MenuItem(_("Premium refunds"), "policies:refunds", Group.MONEY, "arrow-back-up", order=14),
]
