"""Uploading a bank statement, and deciding what a credit is for."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.fields import DayField, UploadField
from common.formats import format_date, format_units
from office.forms.base import Form, row
from policies.models import BankLine, Payment, Remesa
from policies.services.bank.certainty import due
from policies.services.bank.debits import Undoable, undoable_by
from policies.services.bank.reading import MOST_BYTES, quoted
from policies.services.bank.suggestions import Suggestion, suggested_remesas
from policies.services.payments.payment_days import last_day


class StatementForm(Form):
    file = UploadField(("n43",), MOST_BYTES, label=_("Norma 43 file"))


def _label(suggestion: Suggestion) -> str:
    remesa = suggestion.remesa
    owed = _("owes %(amount)s") % {"amount": format_units(due([remesa]), remesa.currency)}
    parts = [remesa, remesa.tomador, remesa.line, owed]
    if day := last_day([remesa]):
        parts.append(_("to be paid by %(day)s") % {"day": format_date(day)})
    return f"{' · '.join(map(str, parts))} ({suggestion.why})"


class MatchForm(Form):
    layout = ("remesas", "others", row("ordered_on", "letter_on"))

    remesas = forms.MultipleChoiceField(
        label=_("Suggested remesas"), required=False, widget=forms.CheckboxSelectMultiple
    )
    others = forms.CharField(
        label=_("Other remesas"),
        required=False,
        max_length=1000,
        help_text=_("Their references, separated by spaces."),
    )
    ordered_on = DayField(
        label=_("Order received by the bank on"),
        required=False,
        help_text=_("The statement shows only the day on which it was executed."),
    )
    letter_on = DayField(
        label=_("Registered letter or fax sent on"),
        required=False,
        help_text=_("Only if it enclosed the order, stamped by the bank."),
    )
    refund_excess = forms.BooleanField(
        label=_("Refund any excess, instead of keeping it as a credit"), required=False
    )
    accept_late = forms.BooleanField(
        label=_("Record it even if it is late, which voids the applications"), required=False
    )

    def __init__(self, *, line: BankLine, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field: Any = self.fields["remesas"]
        field.choices = [(each.remesa.reference, _label(each)) for each in suggested_remesas(line)]
        field.initial = line.references.split()
        if not field.choices:
            field.widget = forms.MultipleHiddenInput()
            self.fields["others"].label = _("Remesas")

    def clean_others(self) -> list[str]:
        text = self.cleaned_data["others"]
        references = set(quoted(text))
        known = Remesa.objects.filter(reference__in=references).count()
        if text and not (references and known == len(references) == text.upper().count("RF")):
            raise forms.ValidationError(_("One of these is not the reference of a remesa."))
        return list(references)

    def clean(self) -> dict[str, Any]:
        """Gives the keywords of `match_line`."""
        data = self.cleaned_data
        references = data.get("remesas", []) + data.pop("others", [])
        found = Remesa.objects.filter(reference__in=references).select_related("line")
        return data | {"remesas": list(found.order_by("pk"))}


class LinkForm(Form):
    payments = forms.ModelMultipleChoiceField(Payment.objects.all())


def _undoable_label(undoable: Undoable) -> str:
    parts = [f"{undoable.credit} · {undoable.credit.text[:60]}"] if undoable.credit else []
    for payment in undoable.payments:
        amount = format_units(payment.amount, payment.currency)
        parts.append(f"{payment} · {payment.tomador} · {amount}")
    return " → ".join(parts)


class ReturnForm(Form):
    key = forms.ChoiceField(label=_("What the bank took back"), widget=forms.RadioSelect)

    def __init__(self, *, debit: BankLine, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field: Any = self.fields["key"]
        field.choices = [(each.key, _undoable_label(each)) for each in undoable_by(debit)]
        if len(field.choices) == 1:
            field.initial = field.choices[0][0]


class SetAsideForm(Form):
    note = forms.CharField(label=_("Why it is set aside"), max_length=250)
