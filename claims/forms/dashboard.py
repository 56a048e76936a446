"""Choosing what the dashboard adds up."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from claims.models.summaries import ALL, NO_PROVINCE
from claims.services.dashboard.reading import Scope, province_name
from common.money import Currency
from common.text import fold
from policies.models import Tomador
from tariffs import places
from tariffs.models import Line

_EVERY_LINE = {Currency.EUR: _("All lines in euros"), Currency.ESP: _("All lines in pesetas")}


class ScopeForm(forms.Form):
    """A line, or all those of one currency: no choice adds pesetas to euros."""

    line = forms.ChoiceField(label=_("Line"), required=False)
    province = forms.TypedChoiceField(label=_("Province"), coerce=int, required=False)
    tomador = forms.ModelChoiceField(Tomador.objects.all(), required=False)

    def __init__(self, data: Any, *, lines: list[Line]) -> None:
        super().__init__(data)
        self.lines = lines
        fields: Any = self.fields
        currencies = dict.fromkeys(line.currency for line in lines)
        fields["line"].choices = [(code.value, _EVERY_LINE[code]) for code in currencies] + [
            (line.code, str(line)) for line in lines
        ]
        named = [(number, province_name(number)) for number in places.province_shapes()]
        fields["province"].choices = [
            ("", _("All provinces")),
            *sorted(named, key=lambda choice: fold(choice[1])),
            (NO_PROVINCE, province_name(NO_PROVINCE)),
        ]
        for name in ("line", "province"):
            fields[name].widget.attrs["class"] = "form-select"

    def scope(self) -> Scope:
        data = self.cleaned_data
        line = next((line for line in self.lines if line.code == data["line"]), None)
        currency = line.currency if line else Currency(data["line"] or self.lines[0].currency)
        lines = [line] if line else [each for each in self.lines if each.currency is currency]
        tomador = data["tomador"].pk if data["tomador"] else ALL
        return Scope(currency, lines, line, data["province"] or ALL, tomador)
