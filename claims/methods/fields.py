"""The fields in kilos and hectares with which a method opens the appraisal form."""

from django import forms
from django.utils.translation import gettext as _

from claims.forms.fieldwork.inspections import figure
from claims.services.appraisals.wording import label_of
from common.formats import format_number
from policies.models import Parcel


def figure_field(name: str, hint: str = "") -> forms.Field:
    return figure(label_of(name), kilos=name.endswith("_kg"), help_text=hint)


def production_field(name: str, parcel: Parcel) -> forms.Field:
    """A production in kilos, with the declared one beside it."""
    declared = _("Declared: %(kg)s kg on %(ha)s ha.") % {
        "kg": format_number(parcel.declared_kg),
        "ha": format_number(parcel.area_ha),
    }
    return figure_field(name, declared)
