"""The form field that a term's type calls for."""

import re
from datetime import date
from decimal import Decimal
from enum import Enum
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.fields import DayField, KilosField, NumberField
from common.formats import format_date
from common.text import fold
from tariffs import places
from tariffs.catalogue.carrying import PRICE_PLACES
from tariffs.catalogue.shapes import REFERENCES, Shape
from tariffs.catalogue.showing import choice_label, row_name, unit_label
from tariffs.catalogue.texts import BLANKS
from tariffs.rules import Terms, Unit

_LONGEST_TEXT = 200
_MOST_WHOLE = 10**9


class ListField(forms.CharField):
    """Several values in one box, separated by commas, each read by `item`."""

    def __init__(self, item: forms.Field, **kwargs: Any) -> None:
        self.item = item
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, tuple):
            return value
        return ", ".join(format_date(it) if isinstance(it, date) else str(it) for it in value)

    def clean(self, value: Any) -> tuple[Any, ...]:
        parts = re.split(r"[,;\n]", super().clean(value))
        return tuple(dict.fromkeys(self.item.clean(part) for part in parts if part.strip()))


class PickerField(forms.TypedMultipleChoiceField):
    """Keeps the stored order if the choice is the same, since a browser sends the list's."""

    def __init__(self, stored: tuple[Any, ...], **kwargs: Any) -> None:
        self.stored = stored
        super().__init__(widget=forms.SelectMultiple({"data-tom-select": ""}), **kwargs)

    def clean(self, value: Any) -> Any:
        chosen = tuple(dict.fromkeys(super().clean(value)))
        return self.stored if set(chosen) == set(self.stored) else chosen


def field_for(name: str, shape: Shape, terms: Terms, value: Any, label: str) -> forms.Field:
    if unit := unit_label(shape.unit, terms.currency):
        label = f"{label} ({unit})"
    options = {"label": label, "initial": value, "required": shape.required}
    if name == "provinces":
        names = sorted(places.provinces(), key=lambda place: fold(place.name))
        return PickerField(value or (), choices=names, coerce=int, **options)
    if name in REFERENCES and shape.type is str:
        return _reference(name, shape, terms, options)
    if shape.many:
        return ListField(_single(shape, terms, {}), **options)
    return _single(shape, terms, options)


def _reference(name: str, shape: Shape, terms: Terms, options: dict[str, Any]) -> forms.Field:
    choices = {row.code: row_name(row) for row in getattr(terms, REFERENCES[name])}
    stored = options["initial"] or ()
    # A code whose row was removed stays in view, rather than vanishing on the next save.
    for code in (stored,) if isinstance(stored, str) else stored:
        choices.setdefault(code, code)
    if shape.many:
        return PickerField(stored, choices=list(choices.items()), **options)
    return forms.ChoiceField(choices=[("", BLANKS.get(name, "—")), *choices.items()], **options)


def _single(shape: Shape, terms: Terms, options: dict[str, Any]) -> forms.Field:
    kind = shape.type
    if kind is bool:
        return forms.BooleanField(**options | {"required": False})
    if issubclass(kind, Enum):
        choices = [(member.value, choice_label(member)) for member in kind]
        blank = [("", "—")] if shape.optional else []
        options |= {"required": not shape.optional}
        return forms.TypedChoiceField(
            choices=[*blank, *choices], coerce=kind, empty_value=None, **options
        )
    if kind is date:
        return DayField(**options)
    if kind is str:
        return forms.CharField(max_length=shape.max_length or _LONGEST_TEXT, **options)
    if kind in (int, Decimal):
        return _number(shape, terms, options)
    raise TypeError(f"No form field for a term of type {kind}")


def _number(shape: Shape, terms: Terms, options: dict[str, Any]) -> NumberField:
    def above_floor(value: Decimal) -> None:
        if shape.gt is not None and value <= shape.gt:
            raise ValidationError(_("Must be more than %(limit)s.") % {"limit": shape.gt})

    decimals = terms.currency.places if shape.unit is Unit.MONEY else PRICE_PLACES
    field = KilosField if shape.unit in (Unit.KG, Unit.KG_PER_HA) else NumberField
    return field(
        decimal_places=0 if shape.type is int else decimals,
        min_value=shape.ge,
        max_value=_MOST_WHOLE if shape.le is None else shape.le,
        validators=[above_floor],
        **options,
    )
