"""One parcel, as it is typed. The line's terms decide which fields it has."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from crispy_forms.bootstrap import InlineCheckboxes
from crispy_forms.layout import Div, Field
from django import forms
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.fields import KilosField, NumberField
from common.formats import format_number
from common.parsing import read_number
from common.text import fold
from office.forms.base import Form
from tariffs import places, rules, wording

FIGURES = ("area_ha", "yield_kg_ha", "price")
_LINES = (
    ("province", "comarca", "municipality", "zone", "crop"),
    ("polygon", "parcel", *FIGURES),
    ("irrigated", "no_cadastre", "protections"),
)


@lru_cache(maxsize=64)
def rated_comarcas(tariff: rules.Tariff) -> dict[int, list[tuple[int, str]]]:
    """The comarcas that have some rate, by province, each in the order of its name."""
    rated = {(row.province or int(row.municipality[:2] or 0), row.comarca or 0) for row in tariff}
    found = {}
    for province in sorted(places.provinces(), key=lambda each: fold(each.name)):
        comarcas = [
            (each.number, each.name)
            for each in sorted(places.comarcas(province.number), key=lambda each: fold(each.name))
            if rated & {(each.province, each.number), (each.province, 0), (0, 0)}
        ]
        if comarcas:
            found[province.number] = comarcas
    return found


def named(rows: Iterable[Any]) -> list[tuple[str, str]]:
    return [(row.code, wording.name_label(row.name)) for row in rows]


def modality_choices(terms: rules.Terms) -> list[tuple[str, str]]:
    return [
        (code, name if code in name.split() else f"{code} · {name}")
        for code, name in named(terms.modalities)
    ]


def with_blank(choices: list[tuple[Any, str]]) -> list[tuple[Any, str]]:
    """A lone choice needs no choosing."""
    return choices if len(choices) == 1 else [("", ""), *choices]


class ParcelForm(Form):
    """Places and codes are only offered here: the rules refuse a wrong one, and say why."""

    use_required_attribute = False

    province = forms.IntegerField(label=_("Province"), widget=forms.Select)
    comarca = forms.IntegerField(label=_("Comarca"), widget=forms.Select)
    municipality = forms.CharField(
        label=pgettext_lazy("of a parcel", "Municipality"), max_length=100
    )
    zone = forms.CharField(label=_("Zone"), max_length=60, required=False, widget=forms.Select)
    crop = forms.CharField(label=_("Crop"), max_length=40, widget=forms.Select)
    polygon = forms.CharField(label=_("Polygon"), max_length=20, required=False)
    parcel = forms.CharField(label=_("Cadastral parcel"), max_length=20, required=False)
    # The rules bound these too, but they see a parcel only once it is complete.
    area_ha = NumberField(label=_("Area (ha)"), min_value=0)
    yield_kg_ha = KilosField(label=_("Yield (kg/ha)"), min_value=0)
    price = NumberField(required=False, min_value=0)
    irrigated = forms.BooleanField(label=_("Irrigated"), required=False)
    no_cadastre = forms.BooleanField(label=_("Certified as having no cadastre"), required=False)
    protections = forms.MultipleChoiceField(
        label=_("Protections"), required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, book: rules.Book, values: Mapping[str, Any] | None = None) -> None:
        super().__init__(None if values is None else _as_posted(values), auto_id="__row__-%s")
        terms = book.terms
        fields: Any = self.fields
        fields["protections"].choices = named(terms.protections)
        fields["zone"].required = book.tariff.by_zone
        fields["price"].required = not any(crop.price for crop in terms.crops)
        # Where these two change nothing they stay as a sheet gave them, out of sight.
        if not any(modality.irrigated_only for modality in terms.modalities):
            fields["irrigated"].widget = forms.HiddenInput()
        if not terms.cadastre_penalty_pct:
            fields["no_cadastre"].widget = forms.HiddenInput()
        unused = {
            "zone": not terms.zones,
            "price": all(crop.price for crop in terms.crops),
            "irrigated": terms.dry_land_only,
            "protections": not terms.protections,
        }
        self.fields = {name: field for name, field in fields.items() if not unused.get(name)}
        if values is None:
            self._dress(book, fields)

    def _dress(self, book: rules.Book, fields: Any) -> None:
        """Only the blank row is ever drawn: the page copies it for each parcel."""
        terms, unit = book.terms, f"{book.terms.currency.symbol}/kg"
        provinces = [(each, places.province_name(each)) for each in rated_comarcas(book.tariff)]
        crops = [
            (code, f"{name} · {format_number(crop.price)} {unit}" if crop.price else name)
            for crop, (code, name) in zip(terms.crops, named(terms.crops), strict=True)
        ]
        fields["province"].widget.choices = with_blank(provinces)
        fields["crop"].widget.choices = with_blank(crops)
        fields["zone"].widget.choices = [("", ""), *named(terms.zones)]
        fields["price"].label = _("Price (%(unit)s)") % {"unit": unit}
        self.helper.layout.fields = [
            Div(*(_cell(name) for name in names if name in self.fields), css_class="parcel-line")
            for names in _LINES
        ]

    def as_parcel(self) -> rules.Parcel | None:
        """None until it can be priced, for which the municipality may wait."""
        return None if set(self.errors) - {"municipality"} else _parcel(self.cleaned_data)


def _cell(name: str) -> Field:
    return InlineCheckboxes(name) if name == "protections" else Field(name)


def _parcel(cleaned: dict[str, Any]) -> rules.Parcel:
    return rules.Parcel(**cleaned | {"protections": tuple(cleaned.get("protections", ()))})


def _as_posted(values: Mapping[str, Any]) -> Any:
    posted: MultiValueDict[str, str] = MultiValueDict()
    for name, value in values.items():
        for each in value if isinstance(value, list) else [value]:
            posted.appendlist(name, "" if each is None else str(each))
    return posted


def shown_values(parcel: rules.Parcel) -> dict[str, Any]:
    """A stored parcel, as the user would type it."""
    show = NumberField().prepare_value
    figures = {name: getattr(parcel, name) for name in FIGURES}
    return parcel._asdict() | {name: show(value.normalize()) for name, value in figures.items()}


def typed_number(text: str) -> str:
    """A link's number as the user would type it. Anything else is left for the form to refuse."""
    number = read_number(text, ".")
    return text if number is None else NumberField().prepare_value(number)


def prefilled_values(query: Any) -> dict[str, Any]:
    """A parcel from a link, whose numbers are written as programs write them: `12.5`."""
    values: dict[str, Any] = {
        name: query[name] for name in ParcelForm.base_fields if query.get(name)
    }
    for name in FIGURES:
        if name in values:
            values[name] = typed_number(values[name])
    for name in ("irrigated", "no_cadastre"):
        values[name] = values.get(name, "").lower() in ("1", "true", "on")
    values["protections"] = " ".join(query.getlist("protections")).replace(",", " ").split()
    return values
