"""A cooperative's figures, its members and its two declarations."""

from typing import Any

from crispy_forms.layout import Fieldset
from django import forms
from django.utils.translation import gettext_lazy as _

from common.columns import column_label
from common.fields import DayField, KilosField, MoneyField, NifField, NumberField, UploadField
from common.filetypes import SHEET_KINDS
from common.money import Currency
from office.forms.base import Form, row
from policies.models import CooperativeCover, Tomador
from policies.models.cooperatives import COSTS, GRAPE_YEARS, STATEMENTS, TOTAL_YEARS
from policies.services.cooperatives.members import OPTION
from tariffs.wording import field_label

COST_ROWS = tuple(row(*COSTS[at : at + 2]) for at in range(0, len(COSTS), 2))
_COST_HINTS = {
    "wages": _("Staff on the payroll before the insurance came into force."),
    "social_security": _("The employer's share, for that staff."),
    "loan_interest": _("Bank loans for fixed assets, taken before the insurance."),
    "loan_fees": _("Of arranging, changing or cancelling those loans."),
    "depreciation": _("Of fixed assets, on last year's criteria."),
    "taxes": _("Without surcharges, fines or late interest."),
    "insurance": _("Premiums that are not passed on to the members."),
    "unjustified": _("They count up to the line's share of the other seven."),
}


def cost_fields(currency: Currency) -> dict[str, forms.Field]:
    return {
        name: money_field(field_label(name), currency, help_text=_COST_HINTS[name])
        for name in COSTS
    }


def money_field(label: object, currency: Currency, **options: Any) -> MoneyField:
    label = f"{label} ({currency.symbol})"
    return MoneyField(label=label, currency=currency, required=False, **options)


def revision_field() -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, min_value=0)


class FiguresForm(Form):
    layout = (
        Fieldset(_("Conditions"), *STATEMENTS),
        Fieldset(
            _("Production"),
            "production_kg",
            *(row(*pair) for pair in zip(GRAPE_YEARS, TOTAL_YEARS, strict=True)),
        ),
        Fieldset(_("Fixed costs of the year"), *COST_ROWS, "costs_are_grape_only"),
    )

    def __init__(self, *, currency: Currency, signed: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for name in (*STATEMENTS, "costs_are_grape_only"):
            self.fields[name] = forms.BooleanField(
                label=column_label(CooperativeCover, name),
                required=False,
                disabled=signed and name in STATEMENTS,
            )
        for name in ("production_kg", *GRAPE_YEARS, *TOTAL_YEARS):
            self.fields[name] = KilosField(label=column_label(CooperativeCover, name))
        self.fields["production_kg"].help_text = _("This campaign's, of all the members.")
        self.fields.update(cost_fields(currency))


class NewCoverForm(FiguresForm):
    """A new cover's figures, for staff, who also choose the cooperative."""

    layout = ("tomador", *FiguresForm.layout)  # type: ignore[assignment]
    tomador = forms.ModelChoiceField(
        Tomador.objects.filter(kind=Tomador.Kind.COOPERATIVE).order_by("search_text"),
        label=_("Cooperative"),
        widget=forms.Select(attrs={"data-tom-select": ""}),
    )


class EditFiguresForm(FiguresForm):
    revision = revision_field()


class MemberForm(Form):
    layout = (
        row("nif", "name"),
        "option",
        row("area_ha", "declared_kg"),
        row("capital", "premium"),
    )
    nif = NifField(label=_("NIF"))
    name = forms.CharField(label=_("Name"), max_length=150)
    option = forms.CharField(label=_("Option"), max_length=10, required=False)
    area_ha = NumberField(label=_("Area (ha)"))
    declared_kg = KilosField(label=_("Declared production (kg)"))

    def __init__(self, *, currency: Currency, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["option"].help_text = str(OPTION.help)
        for name in ("capital", "premium"):
            self.fields[name] = money_field(field_label(name), currency)


class MemberSheetForm(Form):
    sheet = UploadField(SHEET_KINDS, label=_("Spreadsheet"))


class SigningForm(Form):
    signed_on = DayField(label=_("Signing date"))
    revision = revision_field()


class EndForm(Form):
    members_cover_until = DayField(label=_("Last day of the members' cover"), required=False)
    ceased_on = DayField(
        label=_("Last day of trading"),
        required=False,
        help_text=_("Only if the cooperative has stopped trading."),
    )
