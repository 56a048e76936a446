"""The small forms around a line and its draft."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.fields import KilosField, NumberField, UploadField
from common.filetypes import SHEET_KINDS
from common.text import fold
from office.forms.base import Form, row
from tariffs import places
from tariffs.catalogue.rates import HEADERS, code_choices
from tariffs.methods import line_method
from tariffs.models import LineVersion
from tariffs.rules import Method
from tariffs.services.rate_sheets import LEAST, MOST_RATE, MOST_YIELD
from tariffs.wording import method_label


class RollOverForm(Form):
    name = forms.CharField(label=_("Name"), max_length=150)
    plan_year = forms.IntegerField(label=_("Plan year"))
    invented = forms.BooleanField(label=_("Mark it as an invented sample"), required=False)


class NewLineForm(RollOverForm):
    field_order = ("name", "plan_year", "method")
    method = forms.ChoiceField(
        label=_("Indemnity method"),
        choices=lambda: [(method.value, method_label(method)) for method in Method],
        widget=forms.RadioSelect,
    )


class DescriptionForm(Form):
    name = forms.CharField(label=_("Name"), max_length=150)
    order = forms.CharField(label=_("Order that approved the line"), max_length=250, required=False)


class DraftForm(Form):
    """Carries the stamp of the draft as the user saw it."""

    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *, draft: LineVersion, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.draft = draft
        self.fields["seen"].initial = draft.stamp


class PublishForm(DraftForm):
    note = forms.CharField(
        label=_("Reason for this version"),
        help_text=_("Everyone who can see the line will read it."),
        max_length=250,
        required=False,
    )


class UploadForm(Form):
    file = UploadField(SHEET_KINDS, label=_("Tariff sheet"))


class RateForm(DraftForm):
    layout = (row("province", "comarca", "municipality"),)
    comarca = forms.CharField(
        label=HEADERS["comarca"], required=False, help_text=_("Name or number. Empty means all.")
    )
    municipality = forms.CharField(
        label=HEADERS["municipality"], required=False, help_text=_("Only if it has its own rate.")
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        terms = self.draft.terms
        names = sorted(places.provinces(), key=lambda place: fold(place.name))
        self.fields["province"] = forms.ChoiceField(
            label=HEADERS["province"], required=False, choices=[("", _("Every province")), *names]
        )
        for column, known in code_choices(terms).items():
            if stored := self.initial.get(column):
                known.setdefault(stored, stored)
            if known:
                blank = _("Combined rate") if column == "risk" else _("Any")
                self.fields[column] = forms.ChoiceField(
                    label=HEADERS[column], required=False, choices=[("", blank), *known.items()]
                )
        if line_method(terms).rates_by_yield or self.draft.book.tariff.by_yield:
            self.fields["yield_kg_ha"] = KilosField(
                label=HEADERS["yield_kg_ha"],
                required=False,
                decimal_places=2,
                min_value=LEAST,
                max_value=MOST_YIELD,
            )
        self.fields["rate"] = NumberField(
            label=_("Rate per 100 of capital"),
            decimal_places=2,
            min_value=LEAST,
            max_value=MOST_RATE,
        )
