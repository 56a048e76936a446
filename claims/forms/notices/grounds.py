"""Noting a ground for rejecting a notice."""

from django.utils.translation import gettext_lazy as _

from common.fields import DayField
from office.forms.base import Form


class GroundForm(Form):
    ground_known_on = DayField(
        label=_("Ground known on"),
        help_text=_("The term to reject runs from this day. Empty it to give up the ground."),
        required=False,
    )
