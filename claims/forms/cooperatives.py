"""A cooperative's notice, valuation and acta."""

from typing import Any

from crispy_forms.layout import Fieldset
from django import forms
from django.utils.translation import gettext_lazy as _

from claims.models import Notice
from claims.services.cooperatives.results import FINAL_KG_HINT
from common.fields import DayField, KilosField
from office.forms.base import Form, row
from policies.forms.cooperatives import COST_ROWS, cost_fields, money_field, revision_field
from tariffs import rules, wording


class CooperativeNoticeForm(Form):
    layout = (
        row("risk", "occurred_on"),
        "estimated_kg",
        row("known_on", "notified_on", "channel"),
        row("address", "phone"),
        "account",
    )
    occurred_on = DayField(label=_("Date of the loss"))
    estimated_kg = KilosField(label=_("Members' estimated losses (kg)"))
    known_on = DayField(label=_("Known to the cooperative on"), required=False)
    notified_on = DayField(label=_("Notice received on"))
    channel = forms.ChoiceField(label=_("How it was sent"), choices=Notice.Channel.choices)
    address = forms.CharField(label=_("Address"), max_length=250)
    phone = forms.CharField(label=_("Telephone"), max_length=30)
    account = forms.CharField(
        label=_("What happened"), required=False, widget=forms.Textarea(attrs={"rows": 3})
    )

    def __init__(self, *, terms: rules.Terms, may_backdate: bool, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        risks = [(risk.code, wording.risk_label(risk.code, terms)) for risk in terms.risks]
        self.fields["risk"] = forms.ChoiceField(label=_("Cause"), choices=[("", "—"), *risks])
        self.fields["notified_on"].disabled = self.fields["channel"].disabled = not may_backdate


class _ValuationForm(Form):
    """Once the valuation is `signed`, it asks why it changes."""

    def __init__(self, *, signed: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if signed:
            self.fields["reason"] = forms.CharField(
                label=_("Why the signed acta is corrected"),
                help_text=_("Only if you change figures that were already signed."),
                max_length=200,
                required=False,
            )


class ResultsSheetForm(_ValuationForm):
    """Confirms a sheet of harvests."""


class ResultForm(_ValuationForm):
    layout = (row("expected_kg", "final_kg"), "indemnifiable")
    expected_kg = KilosField(
        label=_("Expected production (kg)"),
        required=False,
        help_text=_("Left empty, the declared production stands."),
    )
    final_kg = KilosField(label=_("Final production (kg)"), required=False, help_text=FINAL_KG_HINT)
    indemnifiable = forms.BooleanField(
        label=_("The loss was indemnifiable in the member's own policy"), required=False
    )


class CostsForm(_ValuationForm):
    layout = (
        "appraised_on",
        Fieldset(_("Real fixed costs"), *COST_ROWS),
        row("deductions", "forfeited"),
        "remarks",
    )
    appraised_on = DayField(label=_("Date of the appraisal"))
    remarks = forms.CharField(
        label=_("Remarks"), required=False, widget=forms.Textarea(attrs={"rows": 3})
    )
    revision = revision_field()

    def __init__(self, *, terms: rules.Terms, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields.update(cost_fields(terms.currency))
        hint = _("For letting the premises, lay-offs, or handling others' grapes.")
        self.fields["deductions"] = money_field(_("Deductions"), terms.currency, help_text=hint)
        grounds = [
            (row.code, wording.ground_label(row.code, terms)) for row in terms.forfeit_grounds
        ]
        self.fields["forfeited"] = forms.ChoiceField(
            label=_("Ground of forfeit"), choices=[("", "—"), *grounds], required=False
        )


class ActaForm(Form):
    layout = ("agreement", row("signer", "signed_on"), "reasons")
    signer = forms.CharField(label=_("Who signs"), max_length=250)
    signed_on = DayField(label=_("Signing date"))
    reasons = forms.CharField(
        label=_("Points in dispute, or the experts' decision"),
        required=False,
        widget=forms.Textarea(attrs={"rows": 3}),
    )
    revision = revision_field()

    def __init__(self, *, answers: list[Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["agreement"] = forms.ChoiceField(
            label=_("Answer to the appraisal"),
            choices=[(answer.value, answer.label) for answer in answers],
            widget=forms.RadioSelect,
        )
