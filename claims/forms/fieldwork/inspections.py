"""The short forms of field work, and the fields that it shares with the appraisal's."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from claims.models import Inspection
from claims.models.appraisals import CHECKS
from claims.services.fieldwork import photos
from common.columns import column_label
from common.fields import DayField, KilosField, NumberField, UploadField
from office.forms.base import Form, text_area
from tariffs.rules import Terms


class FieldForm(Form):
    """Fields in `groups`. A group with a title is folded away while it is empty and valid."""

    groups: Any = ()

    def shown_groups(self) -> Iterator[dict[str, Any]]:
        for title, names in self.groups:
            fields = [self[name] for name in names]
            filled = any(field.errors or field.value() not in (None, "", False) for field in fields)
            yield {"title": title, "fields": fields, "open": filled}


def yes_or_no(label: Any) -> forms.Field:
    choices = [("unknown", _("Not recorded")), ("true", _("Yes")), ("false", _("No"))]
    return forms.NullBooleanField(label=label, required=False, widget=_YesOrNo(choices))


class _YesOrNo(forms.NullBooleanSelect):
    def __init__(self, choices: list[tuple[str, Any]]) -> None:
        super().__init__()
        self.choices = choices


def figure(
    label: Any, places: int = 4, most: int = 10**10, *, kilos: bool = False, **options: Any
) -> NumberField:
    options = {"required": False, "min_value": 0, "max_value": most} | options
    return (KilosField if kilos else NumberField)(label=label, decimal_places=places, **options)


def stage_field(terms: Terms) -> DayField:
    label = _("Day the crop reached stage %(stage)s") % {"stage": terms.growth_stage}
    hint = _("Only if it may be later than the loss: cover never starts before that day.")
    return DayField(label=label, required=False, help_text=hint)


class InspectionForm(FieldForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    inspected_on = DayField(label=column_label(Inspection, "inspected_on"))
    growth_stage = forms.CharField(
        label=column_label(Inspection, "growth_stage"), max_length=100, required=False
    )
    crop_state = forms.CharField(
        label=column_label(Inspection, "crop_state"), max_length=250, required=False
    )
    expected_kg = figure(column_label(Inspection, "expected_kg"), kilos=True)
    affected_ha = figure(column_label(Inspection, "affected_ha"))
    damage_pct = figure(column_label(Inspection, "damage_pct"), places=2, most=100)
    salvage_measures = text_area(column_label(Inspection, "salvage_measures"), required=False)
    remarks = text_area(column_label(Inspection, "remarks"), required=False)
    insured_agrees = yes_or_no(column_label(Inspection, "insured_agrees"))

    def __init__(self, *args: Any, terms: Terms, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        checks = [name for name in CHECKS if hasattr(Inspection, name)]
        self.fields |= {name: yes_or_no(column_label(Inspection, name)) for name in checks}
        self.groups = [
            ("", ["inspected_on", "growth_stage", "crop_state"]),
            ("", ["expected_kg", "affected_ha", "damage_pct"]),
            (_("Checks"), checks),
            (_("Salvage and remarks"), ["salvage_measures", "remarks"]),
            ("", ["insured_agrees"]),
        ]
        if terms.growth_stage:
            self.fields["stage_on"] = stage_field(terms)
            self.groups.insert(2, (_("Growth stage"), ["stage_on"]))


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class _Pictures(UploadField):
    widget = _ManyFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        one = super().clean
        return [one(file, initial) for file in data or [None]]


class PhotoForm(FieldForm):
    pictures = _Pictures(
        photos.KINDS,
        photos.MAX_BYTES,
        label=_("Photos"),
        help_text=_("JPEG, PNG or WebP, of up to %(most)s MB each."),
    )
    caption = forms.CharField(label=_("What they show"), max_length=200, required=False)
    groups = (("", ("pictures", "caption")),)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["pictures"].help_text %= {"most": photos.MAX_BYTES // 2**20}


class AnswerForm(FieldForm):
    """The insured's answer to an appraisal."""

    revision = forms.IntegerField(widget=forms.HiddenInput)
    agrees = forms.TypedChoiceField(
        label=_("The insured's answer"),
        choices=[("yes", _("Agrees with the appraisal")), ("no", _("Disagrees"))],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    signed_on = DayField(label=_("Day the acta was signed"))
    signer = forms.CharField(label=_("Who signed"), max_length=150)
    objections = text_area(_("If they disagree: with what, and why"), required=False)
    groups = (("", ("agrees", "signed_on", "signer", "objections")),)
