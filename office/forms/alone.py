"""The reason that takes a second person's place."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from office.forms.base import Form


class AloneForm(Form):
    """With `alone`, it also asks how the user checked what no second person will."""

    def __init__(self, *, alone: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if alone:
            self.fields["alone"] = forms.CharField(
                label=_("How you checked it, and with whom"),
                help_text=_("No second person checks this. What you write stays on record."),
                max_length=250,
                required=False,
            )
