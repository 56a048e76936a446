"""The steps of a dispute: naming an expert, demanding one, concurring and closing."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from claims.models import Expert, Side
from common.fields import DayField, MoneyField
from common.money import Currency
from office.forms.base import Form, text_area


class ExpertForm(Form):
    name = forms.CharField(label=_("Expert's name"), max_length=150)
    named_on = DayField(label=_("Day they were named"))

    def __init__(self, *args: Any, side: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if side == Side.INSURED:
            self.fields["name"].help_text = _("The insured may act as their own expert.")
        if side == Side.THIRD:
            self.fields["court"] = forms.CharField(
                label=_("Court of first instance"),
                help_text=_("Only if the sides could not agree, and its judge named the third."),
                max_length=150,
                required=False,
            )


class ReplacementForm(Form):
    reason = text_area(_("Reasons"))
    name = forms.CharField(
        label=_("New expert's name"),
        help_text=_("Leave it empty if nobody takes their place yet."),
        max_length=150,
        required=False,
    )
    named_on = DayField(label=_("Day they were named"), required=False)


class DemandForm(Form):
    demanded_on = DayField(label=_("Day the other side received the demand"))


class ConcurForm(Form):
    with_side = forms.ChoiceField(label=_("Adopts the figures of"), widget=forms.RadioSelect)
    reported_on = DayField(label=_("Date of the report"))

    def __init__(self, *args: Any, others: Iterable[Expert], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [(e.side, f"{e.get_side_display()}: {e.name}") for e in others]
        self.fields["with_side"].choices = choices  # type: ignore[attr-defined]
        if len(choices) == 1:
            self.fields["with_side"].initial = choices[0][0]


class ClosingForm(Form):
    closed_on = DayField(label=_("Date of the final acta"))

    def __init__(self, *args: Any, sides: Iterable[str], currency: Currency, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for side in sides:
            self.fields[side] = MoneyField(
                label=_("%(expert)s: fees (%(unit)s)")
                % {"expert": Side(side).label, "unit": currency.symbol},
                currency=currency,
                required=False,
                min_value=0,
                max_value=10**10,
            )
