"""Opening a colectivo."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from office.forms.base import Form
from office.models import User
from policies.models import Tomador
from policies.services.declarations.open_lines import crop_lines
from tariffs.models import Line


class ColectivoForm(Form):
    """The line and tomador of a new colectivo. A clerk is not asked for the tomador."""

    tomador: Any = forms.ModelChoiceField(
        None, label=_("Tomador"), widget=forms.Select({"data-tom-select": ""})
    )
    line: Any = forms.ModelChoiceField(None, label=_("Line"), to_field_name="code")

    def __init__(self, *, user: User, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        tomador: Any = self.fields["tomador"]
        line: Any = self.fields["line"]
        line.queryset = Line.objects.filter(pk__in=[each.pk for each in crop_lines()])
        visible = Tomador.objects.visible_to(user).order_by("search_text")
        tomador.queryset = visible.exclude(kind=Tomador.Kind.INDIVIDUAL)
        if not user.works_for_pool:
            self.initial["tomador"] = tomador.queryset.first()
            tomador.disabled, tomador.widget = True, forms.HiddenInput()
