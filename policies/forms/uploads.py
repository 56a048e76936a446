"""Uploading a sheet, and matching its headings to columns."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.fields import UploadField
from common.filetypes import SHEET_KINDS
from common.sheets import MAX_BYTES, Column
from common.sheets.parts import with_parts
from office.forms.base import Form

_UNANSWERED = "?"


class SheetForm(Form):
    file = UploadField(
        SHEET_KINDS,
        MAX_BYTES,
        label=_("Sheet"),
        help_text=_("Excel, OpenDocument or CSV, up to 50 MB."),
    )


class MendsForm(Form):
    """A box for each faulty cell, holding what it says."""

    def __init__(self, *, cells: Sequence[dict[str, Any]], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._cells = {f"cell_{cell['row']}_{cell['column']}": cell for cell in cells}
        for name, cell in self._cells.items():
            self.fields[name] = forms.CharField(
                required=False,
                initial=cell["text"],
                max_length=max(300, len(cell["text"])),
                widget=forms.TextInput({"class": "form-control", "autocomplete": "off"}),
            )

    def rows(self) -> list[tuple[dict[str, Any], forms.BoundField]]:
        return [(cell, self[name]) for name, cell in self._cells.items()]

    def texts(self) -> dict[tuple[int, int], str]:
        return {
            (cell["row"], cell["column"]): self.cleaned_data[name]
            for name, cell in self._cells.items()
            if name in self.data
        }


class ColumnsForm(Form):
    """One choice for each heading of the file."""

    def __init__(
        self, *, headings: Sequence[dict[str, Any]], columns: Sequence[Column], **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self._headings = {f"column_{heading['letter']}": heading for heading in headings}
        choices = [
            ("", _("(ignored)")),
            *((each.key, str(each.header)) for each in with_parts(columns)),
        ]
        for name, heading in self._headings.items():
            is_asked = heading.get("is_asked")
            self.fields[name] = forms.ChoiceField(
                choices=[(_UNANSWERED, _("(choose)")), *choices] if is_asked else choices,
                required=False,
                initial=_UNANSWERED if is_asked else heading["key"],
                label=heading["text"],
                widget=forms.Select({"class": "form-select form-select-sm"}),
            )

    def rows(self) -> list[tuple[dict[str, Any], forms.BoundField]]:
        return [(heading, self[name]) for name, heading in self._headings.items()]

    def chosen(self) -> dict[str, str]:
        return {
            heading["text"]: self.cleaned_data[name]
            for name, heading in self._headings.items()
            if name in self.data and self.cleaned_data[name] != _UNANSWERED
        }
