"""The form that uploads an appraisal sheet."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from policies.forms.uploads import SheetForm
from tariffs.models import Line


class AppraisalSheetForm(SheetForm):
    layout = ("line", "file")
    line = forms.ModelChoiceField(Line.objects.none(), label=_("Line"))

    def __init__(self, *, lines: list[Line], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field: Any = self.fields["line"]
        field.queryset = Line.objects.filter(pk__in=[line.pk for line in lines])
