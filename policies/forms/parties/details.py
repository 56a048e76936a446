"""The details of a tomador, an insured or a payee."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.fields import IbanField, MoneyField, NifField
from office.forms.base import Form, row, text_area
from policies.models import Application, Insured, Payee, Tomador
from policies.services.parties.details import CONTACT_FIELDS, revision_of

IBAN_HELP = _("A change of account takes effect once the Agrupación's staff confirm it.")


class ContactForm(Form):
    name = forms.CharField(label=_("Name"), max_length=150)
    address = forms.CharField(label=_("Address"), max_length=250, required=False)
    phone = forms.CharField(label=_("Telephone"), max_length=30, required=False)
    email = forms.EmailField(label=_("E-mail"), max_length=254, required=False)
    iban = IbanField(label=_("IBAN"), required=False)


class NewTomadorForm(ContactForm):
    layout = (row("nif", "kind"), "name", "address", row("phone", "email"), "iban")

    nif = NifField(label=_("NIF"))
    kind = forms.ChoiceField(
        label=_("Kind of body"),
        choices=[each for each in Tomador.Kind.choices if each[0] != Tomador.Kind.INDIVIDUAL],
    )


class PartyForm(ContactForm):
    layout = ("name", "address", row("phone", "email"), "iban")

    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *, party: Insured | Tomador, **kwargs: Any) -> None:
        initial = {name: getattr(party, name) for name in CONTACT_FIELDS}
        initial |= {"iban": party.pending_iban or party.iban, "revision": revision_of(party)}
        super().__init__(initial=initial, **kwargs)
        self.fields["iban"].help_text = IBAN_HELP


class PayeeForm(Form):
    nif = NifField(label=_("NIF"))
    name = forms.CharField(label=_("Name"), max_length=150)
    email = forms.EmailField(label=_("E-mail"), max_length=254, required=False)
    iban = IbanField(label=_("IBAN"), required=False, help_text=IBAN_HELP)

    def __init__(self, *, application: Application, kind: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        currency = application.currency
        if kind == Payee.Kind.LENDER:
            self.fields["outstanding"] = MoneyField(
                label=_("Loan outstanding (%(currency)s)") % {"currency": currency.symbol},
                currency=currency,
                min_value=0,
                max_value=10**12,
            )
        if payee := application.payees.filter(kind=kind).first():
            self.initial = {
                "nif": payee.nif,
                "name": payee.name,
                "email": payee.email,
                "iban": payee.pending_iban or payee.iban,
                "outstanding": currency.from_units(payee.outstanding),
            }


class ReissueForm(Form):
    name = forms.ChoiceField(label=_("Name that was mistaken"))
    reason = text_area(_("Reasons"))

    def __init__(self, *, names: list[str], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["name"].choices = [(each, each) for each in names]  # type: ignore[attr-defined]
