"""The base of every form: crispy layout, and a place for a service's refusal."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Div, Field, Layout
from django import forms
from django.utils.translation import gettext as _

from common.errors import Problem, Refusal
from common.formats import format_heading


def row(*names: str) -> Div:
    """Fields side by side, and one under another on a phone."""
    return Div(*(Field(name, wrapper_class="col-md") for name in names), css_class="row")


def text_area(label: Any, *, required: bool = True, help_text: Any = "") -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 3})
    return forms.CharField(
        label=label, required=required, max_length=4000, widget=widget, help_text=help_text
    )


def describe(problem: Problem) -> str:
    """A problem in one line, led by its row and column when it is in a sheet."""
    if problem.row is None:
        return problem.message
    place = _("Row %(row)s") % {"row": problem.row}
    column = format_heading(problem.field or "")
    return f"{', '.join(filter(None, [place, column]))}: {problem.message}"


class FormMixin(forms.BaseForm):
    """For `{% crispy form %}` inside the page's own `<form>`."""

    # Field names, `row(...)` and crispy's layout objects. Empty: one field under another.
    layout: ClassVar[Sequence[Any]] = ()

    @cached_property
    def helper(self) -> FormHelper:
        helper = FormHelper()
        helper.form_tag = False
        helper.disable_csrf = True
        helper.render_unmentioned_fields = True
        helper.layout = Layout(*self.layout)
        return helper

    def add_refusal(self, refusal: Refusal) -> None:
        """Put each problem on its field, or on the form if that field is not in view."""
        for problem in refusal.problems:
            field = self.fields.get(problem.field or "")
            on_field = field and not field.widget.is_hidden and problem.row is None
            self.add_error(problem.field if on_field else None, describe(problem))


class Form(FormMixin, forms.Form):
    pass
