"""Recording, deferring and reversing a payment, and applying a credit."""

import uuid
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.fields import DayField, MoneyField, UploadField
from common.formats import format_units
from office.forms.base import Form, row
from policies.models import Payment, Remesa
from policies.services.payments.payment_days import late_payments, transfer_problems
from policies.services.payments.slips import SLIP_KINDS


def _remesa_label(remesa: Remesa) -> str:
    owed = format_units(remesa.owed, remesa.currency) if remesa.owed else remesa.get_state_display()
    return f"{remesa} · {remesa.line} · {owed}"


class RemesaChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Remesa) -> str:
        return _remesa_label(obj)


class RemesaChoices(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, obj: Remesa) -> str:
        return _remesa_label(obj)


def open_remesas(payment: Payment) -> QuerySet[Remesa]:
    remesas = Remesa.objects.filter(tomador=payment.tomador_id, line=payment.line_id, owed__gt=0)
    return remesas.select_related("line").order_by("pk")


class _SlipFields(Form):
    paid_on = DayField(
        label=_("Day on the slip"),
        help_text=_("For a transfer, the day the bank received the order."),
    )
    amount = MoneyField(
        label=_("Amount received"), required=False, help_text=_("Leave it empty for what is owed.")
    )
    method = forms.ChoiceField(
        label=_("Means of payment"),
        choices=[
            (each.value, each.label) for each in (Payment.Method.SLIP, Payment.Method.TRANSFER)
        ],
        initial=Payment.Method.SLIP,
        widget=forms.RadioSelect,
    )
    executed_on = DayField(label=_("Transfer executed on"), required=False)
    letter_on = DayField(
        label=_("Registered letter or fax sent on"),
        required=False,
        help_text=_("Only if it enclosed the order, stamped by the bank."),
    )


class PaymentForm(_SlipFields):
    layout = (row("paid_on", "amount"), "method", row("executed_on", "letter_on"), "is_late")

    is_late = forms.BooleanField(
        label=_("The day is right: void the applications that were paid late"),
        required=False,
        widget=forms.HiddenInput,
    )
    remesas = RemesaChoices(Remesa.objects.none(), label=_("It also pays"), required=False)
    refund_excess = forms.BooleanField(
        label=_("Refund any excess, instead of keeping it as a credit"), required=False
    )
    slip = UploadField(SLIP_KINDS, label=_("Proof of payment"), required=False)
    note = forms.CharField(label=_("Note"), max_length=250, required=False)
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)

    def __init__(self, *, remesa: Remesa, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.remesa = remesa
        fields: dict[str, Any] = self.fields
        fields["amount"].currency = remesa.currency
        fields["paid_on"].widget.attrs["autofocus"] = True
        others = Remesa.objects.filter(
            Q(owed__gt=0) | Q(state=Remesa.State.VOID, payments=None),
            tomador=remesa.tomador_id,
            line__currency_code=remesa.currency,
        ).exclude(pk=remesa.pk)
        fields["remesas"].queryset = others.select_related("line").distinct().order_by("pk")
        if "remesas" not in self.data and not others.exists():
            del fields["remesas"]

    def clean(self) -> dict[str, Any]:
        """Gives the keywords of `record_transfer`."""
        data = self.cleaned_data
        amount = data.get("amount")
        data["amount"] = None if amount is None else self.remesa.currency.to_units(amount)
        data["remesas"] = [self.remesa, *data.get("remesas", ())]
        data["transfer"] = data.pop("method", None) == Payment.Method.TRANSFER
        data["key"] = str(data.get("key"))
        if data["transfer"] and "executed_on" not in self.errors:
            days = {name: data.get(name) for name in ("executed_on", "letter_on")}
            for problem in transfer_problems(data["remesas"], **days):
                self.add_error(problem.field, problem.message)
        is_confirmed = data.pop("is_late", False)
        if not self.errors:
            self._ask_if_late(data, is_confirmed=is_confirmed)
        return data

    def _ask_if_late(self, data: dict[str, Any], *, is_confirmed: bool) -> None:
        """A slip of the finger must not cost anyone their cover."""
        days = {name: data[name] for name in ("paid_on", "executed_on", "letter_on")}
        today = timezone.localdate()
        for late in late_payments(data["remesas"], amount=data["amount"], today=today, **days):
            self.fields["is_late"].widget = forms.CheckboxInput()
            if not is_confirmed:
                advice = _("Check the day against the slip.")
                self.add_error("is_late", f"{late.message} {advice}")


class PaymentCorrectionForm(_SlipFields):
    layout = (row("paid_on", "amount"), "method", row("executed_on", "letter_on"), "reason")

    amount = MoneyField(label=_("Amount received"))
    reason = forms.CharField(label=_("Reason"), max_length=250)

    def __init__(self, *, payment: Payment, **kwargs: Any) -> None:
        initial = {name: getattr(payment, name) for name in ("method", "executed_on", "letter_on")}
        amount = payment.currency.from_units(payment.amount)
        super().__init__(
            initial=initial | {"paid_on": payment.booked_on, "amount": amount}, **kwargs
        )
        self.payment = payment
        field: Any = self.fields["amount"]
        field.currency = payment.currency

    def clean(self) -> dict[str, Any]:
        """Gives the keywords of `correct_payment`."""
        data = self.cleaned_data
        if data.get("amount") is not None:
            data["amount"] = self.payment.currency.to_units(data["amount"])
        data["transfer"] = data.pop("method", None) == Payment.Method.TRANSFER
        if data["transfer"] and "executed_on" not in self.errors:
            days = {name: data.get(name) for name in ("executed_on", "letter_on")}
            for problem in transfer_problems(self.payment.remesas.all(), **days):
                self.add_error(problem.field, problem.message)
        return data


class ReasonForm(Form):
    reason = forms.CharField(label=_("Reason"), max_length=250)


class SlipForm(Form):
    slip = UploadField(SLIP_KINDS, label=_("Proof of payment"))


class DeferralForm(Form):
    until = DayField(label=_("Agreed day of payment"))


class ReversalForm(Form):
    reason = forms.CharField(label=_("Why it is reversed"), max_length=250)


class CreditForm(Form):
    remesa = RemesaChoice(Remesa.objects.none(), label=_("Remesa"), empty_label=None)
    on = DayField(
        label=_("Payment day"),
        help_text=_("The day the tomador asked for it, or else the day the money arrived."),
    )

    def __init__(self, *, payment: Payment, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field: Any = self.fields["remesa"]
        field.queryset = open_remesas(payment)
