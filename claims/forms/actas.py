"""Serving an acta."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from claims.models import ServedActa
from common.columns import column_label
from common.fields import DayField
from office.forms.base import Form, row


class ServingForm(Form):
    layout = (row("served_on", "served_time"), "means", "proof")

    served_on = DayField(label=_("Day it reached the insured"))
    served_time = forms.TimeField(
        label=_("Time of day"), widget=forms.TimeInput({"type": "time"}, "%H:%M")
    )
    means = forms.ChoiceField(
        label=column_label(ServedActa, "means"), choices=ServedActa.Means.choices
    )
    proof = forms.CharField(
        label=column_label(ServedActa, "proof"),
        help_text=_("The number of the burofax or letter, or who witnessed it."),
        max_length=200,
        required=False,
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            at = datetime.combine(data.pop("served_on"), data.pop("served_time"))
            data["served_at"] = timezone.make_aware(at)
        return data
