"""Correcting a notice."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from claims.models import Notice
from claims.services.notices.causes import OTHER_CAUSE
from common.fields import DayField
from office.forms.base import Form, row, text_area
from policies.models import Application, Parcel
from tariffs.wording import risk_label


class CorrectionForm(Form):
    """What a notice should have said. A parcel is named by its application and its number."""

    application = forms.CharField(
        label=capfirst(_("application")),
        max_length=20,
        help_text=_("For another member, give the reference of their application."),
    )
    number = forms.IntegerField(label=_("Parcel no."), min_value=1, max_value=30_000)
    risk = forms.ChoiceField(label=_("Cause"))
    occurred_on = DayField(label=_("Date of the loss"))
    notified_on = DayField(label=_("Received by the Agrupación on"))
    reason = text_area(_("Reasons"))

    def __init__(self, *args: Any, notice: Notice, backdating: bool, **kwargs: Any) -> None:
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
        self.helper.layout = Layout(
            *([row("application", "number")] if notice.parcel else []),
            row(*(name for name in said if name in self.fields)),
            "reason",
        )

    def clean_application(self) -> Application:
        digits = self.cleaned_data["application"].upper().removeprefix("P").removeprefix("-")
        same = Application.objects.filter(tomador=self.owner.tomador_id, line=self.owner.line_id)
        if not (found := digits.isdecimal() and same.filter(pk=int(digits[:18])).first()):
            raise forms.ValidationError(_("This tomador has no such application in this line."))
        return found

    def clean(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        if self.errors or "number" not in data:
            return data
        place = {name: data.pop(name) for name in ("application", "number")}
        if not (parcel := Parcel.objects.filter(**place).first()):
            raise forms.ValidationError({"number": _("That parcel is not in this application.")})
        return data | {"parcel": parcel}
