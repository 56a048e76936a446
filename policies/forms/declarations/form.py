"""The declaration form, and the choice of where a new declaration goes."""

from functools import cached_property
from typing import Any

from crispy_forms.layout import Div, Field
from django import forms
from django.utils.translation import gettext_lazy as _

from common.errors import Problem
from common.fields import DayField, NifField
from office.forms.base import Form
from office.models import User
from policies.forms.declarations.colectivos import ColectivoForm
from policies.forms.parties.details import ContactForm
from policies.models import Application
from policies.services.declarations import Entry
from policies.services.declarations.statement import STATEMENT, STATEMENT_OF_EACH, Via
from policies.services.parties.insured import Details
from tariffs import rules
from tariffs.forms.parcels import ParcelForm, modality_choices, with_blank

MOST_PARCELS = 2000
_WIDTHS = {
    "nif": 3, "name": 5, "phone": 4, "address": 4, "email": 4, "iban": 4, "modality": 4,
    "signed_on": 4, "tenure": 4, "late_signing_agreed": 12, "attested": 12,
}  # fmt: skip


class DeclarationForm(ContactForm):
    """One insured's declaration.

    The parcels come as one JSON list of what was typed, so their number meets no field limit.
    """

    use_required_attribute = False

    nif = NifField(label=_("NIF"))
    modality = forms.CharField(
        label=_("Modality"), max_length=20, required=False, widget=forms.Select
    )
    signed_on = DayField(
        label=_("Date of signing"), required=False, help_text=_("Empty until the insured signs.")
    )
    tenure = forms.ChoiceField(
        label=_("Holds the land as"), choices=[("", ""), *Application.Tenure.choices]
    )
    late_signing_agreed = forms.BooleanField(
        label=_("Agree to a signing after the close: the crop was substituted or replanted"),
        required=False,
    )
    attested = forms.BooleanField(label=STATEMENT, required=False)
    revision = forms.IntegerField(required=False, widget=forms.HiddenInput)
    parcels = forms.JSONField(required=False, widget=forms.HiddenInput)

    def __init__(
        self, *, book: rules.Book, user: User, draft: Application | None, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.book, self.draft = book, draft
        terms = book.terms
        if terms.modalities:
            modality: Any = self.fields["modality"]
            modality.widget.choices = with_blank(modality_choices(terms))
            own_classes = any(row.own_class for row in terms.modalities)
            modality.required = book.tariff.by_modality or own_classes
        else:
            del self.fields["modality"]
        if not (terms.allows_substitution and user.works_for_pool):
            del self.fields["late_signing_agreed"]
        if draft:
            self.fields["revision"].required = True
            # An individual policy belongs to the tomador of that NIF.
            self.fields["nif"].disabled = draft.colectivo_id is None
        cells = [
            Div(Field(name), css_class=f"col-md-{width}")
            for name, width in _WIDTHS.items()
            if name in self.fields
        ]
        self.helper.layout.fields = [Div(*cells, css_class="row gx-3"), "revision", "parcels"]

    def clean_parcels(self) -> list[dict[str, Any]]:
        rows = self.cleaned_data["parcels"]
        if not rows or not isinstance(rows, list) or not all(isinstance(r, dict) for r in rows):
            raise forms.ValidationError(_("Add at least one parcel."))
        if len(rows) > MOST_PARCELS:
            message = _("This form takes up to %(most)s parcels. Upload a sheet for more.")
            raise forms.ValidationError(message % {"most": MOST_PARCELS})
        return rows

    @cached_property
    def rows(self) -> list[ParcelForm]:
        self.is_valid()
        return [ParcelForm(self.book, row) for row in self.cleaned_data.get("parcels", ())]

    @cached_property
    def priceable(self) -> dict[int, rules.Parcel]:
        """The parcels that are complete enough to price, by their number on the page."""
        parcels = {number: row.as_parcel() for number, row in enumerate(self.rows, 1)}
        return {number: parcel for number, parcel in parcels.items() if parcel}

    def problems(self) -> list[Problem]:
        """What could not be read, by field and parcel."""
        numbered: list[tuple[int | None, Form]] = [(None, self), *enumerate(self.rows, 1)]
        return [
            Problem(str(message), field, number)
            for number, form in numbered
            for field, messages in form.errors.items()
            for message in messages
        ]

    def entry(self) -> Entry:
        """All that could be read. It is the whole declaration when there are no `problems`."""
        parcels = tuple(self.priceable.values())
        data, draft = self.cleaned_data, self.draft
        # Only staff are shown the field.
        agreed = data.get("late_signing_agreed")
        declaration = rules.Declaration(
            parcels,
            data.get("modality", ""),
            data.get("signed_on"),
            late_signing_agreed=bool(agreed),
        )
        return Entry(
            Details._make(data.get(name, "") for name in Details._fields),
            declaration,
            tenure=data.get("tenure", ""),
            draft_id=draft.pk if draft else None,
            attested=data.get("attested", False),
            attested_via=Via.FORM,
            withdraws_late_signing=agreed is False,
        )


class StartForm(ColectivoForm):
    field_order = ["line", "tomador"]

    def __init__(self, *, user: User, **kwargs: Any) -> None:
        super().__init__(user=user, **kwargs)
        if user.works_for_pool:
            self.fields["tomador"].required = False
            self.fields["tomador"].help_text = _("Leave it empty for an individual policy.")


class StatementForm(Form):
    attested = forms.BooleanField(label=STATEMENT, required=False)


class SigningForm(Form):
    signed_on = DayField(label=_("Date of signing"))
    attested = forms.BooleanField(label=STATEMENT_OF_EACH, required=False)
