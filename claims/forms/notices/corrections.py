"""Correcting a notice."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from claims.models import Notice
from claims.services.notices.causes import OTHER_CAUSE
from common.fields import DayField
from common.formats import format_number
from office.forms.base import Form, row, text_area
from policies.models import Application, Parcel
from tariffs.wording import risk_label

_NO_APPLICATION = _("This tomador has no such application in this line.")
_LISTS_PARCELS = {
    "hx-get": "",
    "hx-trigger": "input changed delay:300ms",
    "hx-select": "#id_number",
    "hx-swap": "outerHTML",
    "hx-target": "#id_number",
    "hx-sync": "this:replace",
}


class CorrectionForm(Form):
    """What a notice should have said. The parcels offered are those of the application named."""

    application = forms.CharField(
        label=capfirst(_("application")),
        max_length=20,
        help_text=_("For another member, give the reference of their application."),
        widget=forms.TextInput(_LISTS_PARCELS),
    )
    number = forms.TypedChoiceField(
        label=capfirst(_("parcel")),
        coerce=int,
        error_messages={"invalid_choice": _("That parcel is not in this application.")},
    )
    risk = forms.ChoiceField(label=_("Cause"))
    occurred_on = DayField(label=_("Date of the loss"))
    notified_on = DayField(label=_("Received by the Agrupación on"))
    reason = text_area(_("Reasons"))

    def __init__(
        self, *args: Any, notice: Notice, backdating: bool, reference: str = "", **kwargs: Any
    ) -> None:
        """`reference` is the application being typed, before the form is sent."""
        self.owner = owner = notice.claim.application
        said = {name: getattr(notice, name) for name in ("risk", "occurred_on", "notified_on")}
        place = {"application": owner.reference, "number": notice.parcel and notice.parcel.number}
        super().__init__(*args, **kwargs | {"initial": said | place})
        terms = owner.version.terms
        causes = {risk.code: risk_label(risk.code, terms) for risk in terms.risks}
        causes.setdefault(OTHER_CAUSE, str(_("Another cause")))
        causes.setdefault(notice.risk, notice.cause)
        self.fields["risk"].choices = list(causes.items())  # type: ignore[attr-defined]
        if not backdating:
            del self.fields["notified_on"]
        if notice.parcel is None:
            del self.fields["application"], self.fields["number"]
        else:
            self._offer_parcels(reference or self["application"].value() or "")
            if self.named != owner:
                del self.initial["number"]
        self.helper.layout = Layout(
            *(["application", "number"] if notice.parcel else []),
            row(*(name for name in said if name in self.fields)),
            "reason",
        )

    def _offer_parcels(self, reference: str) -> None:
        digits = reference.strip().upper().removeprefix("P").removeprefix("-")
        same = Application.objects.filter(tomador=self.owner.tomador_id, line=self.owner.line_id)
        self.named = same.filter(pk=int(digits[:18])).first() if digits.isdecimal() else None
        parcels = self.named.parcels.order_by("number") if self.named else ()
        self.parcels = {parcel.number: parcel for parcel in parcels}
        choices: list[tuple[object, object]] = [(each.number, _label(each)) for each in parcels]
        if self.named != self.owner:
            choices.insert(0, ("", _("(choose)") if self.named else _NO_APPLICATION))
        self.fields["number"].choices = choices  # type: ignore[attr-defined]

    def clean_application(self) -> Application:
        if self.named is None:
            raise forms.ValidationError(_NO_APPLICATION)
        return self.named

    def clean(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        if self.errors or "number" not in data:
            return data
        del data["application"]
        data["parcel"] = self.parcels[data.pop("number")]
        return data


def _label(parcel: Parcel) -> str:
    place = f"{_('Polygon and parcel')}: {parcel.polygon or '—'}/{parcel.parcel or '—'}"
    return f"{parcel} · {place} · {format_number(parcel.area_ha)} ha"
