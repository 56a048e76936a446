"""Choosing the line and day of a settlement run."""

from django import forms
from django.utils.translation import gettext_lazy as _

from common.fields import DayField
from office.forms.base import Form, row
from tariffs.models import Line


class RunForm(Form):
    layout = (row("line", "on"),)

    line = forms.ModelChoiceField(Line.objects.exclude(current=None), label=_("Line"))
    on = DayField(
        label=_("Settlement day"), help_text=_("Only the claims that are ready on this day.")
    )
