"""The estimator's two forms: the parcel, and the loss supposed on it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from crispy_forms.bootstrap import InlineCheckboxes
from crispy_forms.layout import Field
from django import forms
from django.utils.translation import gettext_lazy as _

from common.fields import KilosField, NumberField
from office.forms.base import Form
from tariffs import rules
from tariffs.forms.parcels import ParcelForm, modality_choices, named, rated_comarcas
from tariffs.methods import line_method

# Far above any parcel, and within what the rules take.
_MOST_KG = 10**11


class EstimateParcelForm(ParcelForm):
    """Only what changes the price. Without `values` it is the form to draw, from `shown`."""

    modality = forms.CharField(label=_("Modality"), max_length=20, widget=forms.Select)
    insured_count = NumberField(
        label=_("Insured in the colectivo"), decimal_places=0, min_value=1, max_value=10**6
    )

    def __init__(
        self,
        book: rules.Book,
        values: Mapping[str, Any] | None = None,
        shown: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(book, values)
        self.auto_id, self.initial = "id_%s", dict(shown or {})
        fields: Any = self.fields
        fields["municipality"].required = False
        fields["modality"].widget.choices = modality_choices(book.terms)
        comarcas = {str(key): rows for key, rows in rated_comarcas(book.tariff).items()}
        fields["comarca"].widget.choices = comarcas.get(str(self.initial.get("province")), [])
        unused = ["polygon", "parcel", "no_cadastre"]
        unused += [] if book.terms.modalities else ["modality"]
        unused += [] if book.tariff.split_provinces else ["municipality"]
        for name in unused:
            del fields[name]
        self.order_fields(["modality", "province", "comarca", "municipality", "zone", "crop"])
        self.helper.layout.fields = [
            InlineCheckboxes(name) if name == "protections" else Field(name) for name in self.fields
        ]

    def declaration(self) -> rules.Declaration:
        """An individual's. The parcel counts as identified until the loss says otherwise."""
        data = dict(self.cleaned_data, polygon="1", parcel="1")
        data["protections"] = tuple(data.get("protections", ()))
        parcel = rules.Parcel(**{it: data[it] for it in rules.Parcel._fields if it in data})
        return rules.Declaration((parcel,), data.get("modality", ""))


class LossForm(Form):
    use_required_attribute = False

    loss = KilosField(label=_("Size of the loss"), min_value=0, max_value=_MOST_KG)
    unit = forms.ChoiceField(label=_("Given as"))
    risk = forms.ChoiceField(label=_("Risk"))
    expected_kg = KilosField(
        label=_("Production expected (kg)"),
        help_text=_("What it would have given with no loss, if not what is declared."),
        required=False,
        decimal_places=3,
        min_value=1,
        max_value=_MOST_KG,
    )
    affected_ha = NumberField(
        label=_("Area affected (ha)"),
        help_text=_("If not the whole parcel. The per cent is then of that part."),
        required=False,
        min_value=Decimal("0.0001"),
    )
    unidentified = forms.BooleanField(
        label=_("The declaration lacks the polygon or the parcel number"), required=False
    )

    def __init__(self, terms: rules.Terms, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        asked = line_method(terms).estimator().questions(terms)
        fields: Any = self.fields
        fields["unit"].choices = [("pct", _("per cent lost")), ("kg", _("kg lost"))]
        fields["risk"].choices = named(terms.risks)
        if "final" in asked:
            fields["unit"].choices += [("final", _("kg of final harvest"))]
        for name in {"risk", "affected_ha", "unidentified"} - asked:
            del fields[name]
