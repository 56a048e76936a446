"""A list's filters, and their controls."""

from collections.abc import Iterable

import django_filters
from django.forms import BoundField, Select
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from common.fields import DayField


class DayFilter(django_filters.Filter):
    """A date typed day first, as in every other form."""

    field_class = DayField


def drawn_filters(fields: Iterable[BoundField]) -> list[tuple[BoundField, SafeString]]:
    return [(field, _control(field)) for field in fields]


def _control(field: BoundField) -> SafeString:
    widget, invalid = field.field.widget, " is-invalid" if field.errors else ""
    if not isinstance(widget, Select):
        return field.as_widget(attrs={"class": f"form-control{invalid}"})
    # Django would render two templates for each option.
    chosen = widget.format_value(field.value()) or ()
    options = (
        (key, " selected" if str(key) in chosen else "", label) for key, label in widget.choices
    )
    return format_html(
        '<select class="form-select{}" name="{}" id="{}">{}</select>',
        invalid,
        field.html_name,
        field.auto_id,
        format_html_join("", '<option value="{}"{}>{}</option>', options),
    )
