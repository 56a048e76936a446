"""Issuing an API token."""

from django import forms
from django.utils.translation import gettext_lazy as _

from common.fields import DayField
from office.forms.base import Form


class TokenForm(Form):
    name = forms.CharField(
        label=_("Name"),
        max_length=60,
        help_text=_("The program that will use it. Its changes appear under this name."),
    )
    expires_on = DayField(
        label=_("Last day"),
        required=False,
        help_text=_("Leave it empty for a token that works until it is revoked."),
    )
