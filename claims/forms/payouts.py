"""Preparing and approving a batch, and recording returns and recoveries."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from claims.models import PayoutBatch
from claims.services.payouts.dues import Due
from common.fields import DayField, MoneyField, NifField
from common.formats import format_units
from common.money import Currency
from office.forms.alone import AloneForm
from office.forms.base import Form, row
from policies.models import Tomador
from tariffs.models import Line


class PrepareForm(Form):
    layout = (row("currency", "line"), "tomador", "indemnities", "refunds")

    currency = forms.TypedChoiceField(
        label=_("Currency"),
        choices=PayoutBatch._meta.get_field("currency_code").choices or (),
        coerce=Currency,
    )
    line = forms.ModelChoiceField(
        Line.objects.all(), label=_("Line"), required=False, empty_label=_("Any")
    )
    tomador = NifField(label=_("Only the tomador with this NIF"), required=False)
    indemnities = forms.BooleanField(label=_("Indemnities"), required=False, initial=True)
    refunds = forms.BooleanField(label=_("Premium refunds"), required=False, initial=True)

    def clean_tomador(self) -> int | None:
        if not (nif := self.cleaned_data["tomador"]):
            return None
        if tomador := Tomador.objects.filter(nif=nif).first():
            return tomador.pk
        raise forms.ValidationError(_("No tomador has this NIF."))


class ApproveForm(AloneForm):
    paid_on = DayField(label=_("Payment day"))


class ReturnForm(Form):
    returned_on = DayField(label=_("Returned on"))
    reason = forms.CharField(label=_("The bank's reason"), max_length=250)


class UndoReturnForm(Form):
    reason = forms.CharField(label=_("Why it was a mistake"), max_length=250)


class ReleaseForm(Form):
    note = forms.CharField(label=_("What was checked, and with whom"), max_length=250)


class RecoveryForm(Form):
    layout = ("payer", row("amount", "received_on"), "note")

    payer = forms.ChoiceField(label=_("Given back by"), required=False)
    amount = MoneyField(label=_("Amount"))
    received_on = DayField(label=_("Received on"))
    note = forms.CharField(label=_("Note"), max_length=250, required=False)
    seen = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *, currency: Currency, payers: Sequence[Due] = (), **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["amount"] = MoneyField(label=_("Amount"), currency=currency)
        choices = [
            (due.recipient.nif, f"{due.recipient.name} · {format_units(due.to_recover, currency)}")
            for due in payers
        ]
        self.fields["payer"] = forms.ChoiceField(
            label=_("Given back by"),
            choices=choices,
            required=False,
            widget=forms.Select if payers else forms.HiddenInput,
        )
