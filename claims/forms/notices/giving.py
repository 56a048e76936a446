"""Giving, completing and deciding notices."""

from datetime import date
from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from claims.forms.notices.parcels import PickingForm
from claims.models import Notice
from claims.services.notices.causes import OTHER_CAUSE
from claims.services.notices.giving import NoticeReport
from claims.services.notices.rejections import GROUNDS
from common.fields import DayField, KilosField
from office.forms.base import Form, row, text_area
from policies.models import Insured, Tomador
from tariffs.rules import Terms
from tariffs.wording import risk_label

ADDRESSES_ASKED = 25


class ReportForm(PickingForm):
    """What the insured reports of a loss."""

    risk = forms.ChoiceField(label=_("Cause"))
    occurred_on = DayField(label=_("Date of the loss"))
    known_on = DayField(label=_("Known on"), required=False, help_text=_("If later than the loss."))
    notified_on = DayField(label=_("Received by the Agrupación on"))
    sent_on = DayField(label=_("Sent on"), required=False)
    channel = forms.ChoiceField(label=_("How it was sent"), choices=Notice.Channel.choices)
    expected_harvest_on = DayField(label=_("Expected harvest date"), required=False)
    impeded_until = DayField(
        label=_("Force majeure until"),
        required=False,
        help_text=_("Only if it prevented giving notice sooner."),
    )
    address = forms.CharField(label=_("Insured's address"), required=False, max_length=250)
    phone = forms.CharField(label=_("Telephone"), required=False, max_length=30)
    account = text_area(_("What happened"), required=False)
    urgent = forms.BooleanField(label=_("Urgent: the full notice will follow"), required=False)

    def __init__(
        self, *args: Any, terms: Terms, today: date, backdating: bool, single: bool, **kwargs: Any
    ) -> None:
        """`single` asks for one insured's contact details. Otherwise each member's own are used."""
        super().__init__(*args, **kwargs)
        self.today = today
        causes = {risk.code: risk_label(risk.code, terms) for risk in terms.risks}
        causes.setdefault(OTHER_CAUSE, str(_("Another cause")))
        self.fields["risk"].choices = list(causes.items())  # type: ignore[attr-defined]
        if not backdating:
            del self.fields["notified_on"], self.fields["sent_on"], self.fields["channel"]
        if not single:
            del self.fields["address"], self.fields["phone"]
        elif terms.incomplete_notice_is_void:
            self.fields["address"].help_text = _("Without it, the notice has no effect.")
        lines = (
            ("risk", "occurred_on", "known_on"),
            ("notified_on", "sent_on", "channel"),
            ("expected_harvest_on", "impeded_until"),
            ("address", "phone"),
        )
        shown = [row(*names) for names in lines if names[0] in self.fields]
        self.helper.layout = Layout(*shown, "account", "urgent")

    def clean(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        if self.errors:
            return data
        selected = data.pop("selected")
        data.setdefault("notified_on", self.today)
        if data.get("channel", Notice.Channel.ONLINE) == Notice.Channel.ONLINE:
            data["sent_on"] = data.get("sent_on") or data["notified_on"]
        return {"parcel_ids": selected, "report": NoticeReport(**data)}


class CompletionForm(Form):
    layout = (row("address", "phone"), row("completed_on", "expected_harvest_on"), "account")

    address = forms.CharField(label=_("Insured's address"), max_length=250)
    phone = forms.CharField(label=_("Telephone"), required=False, max_length=30)
    completed_on = DayField(label=_("Full notice received on"))
    expected_harvest_on = DayField(label=_("Expected harvest date"), required=False)
    account = text_area(_("What happened"), required=False)


class StormCompletionForm(Form):
    completed_on = DayField(label=_("Full notice received on"))

    def __init__(self, *args: Any, lacking: QuerySet[Insured], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # What was typed is read even if the list has moved since it was drawn.
        self.members = {
            f"address_{insured.pk}": insured
            for at, insured in enumerate(lacking if self.is_bound else lacking[:ADDRESSES_ASKED])
            if at < ADDRESSES_ASKED or f"address_{insured.pk}" in self.data
        }
        for name, insured in self.members.items():
            label = _("Address of %(name)s, %(nif)s") % {"name": insured, "nif": insured.nif}
            self.fields[name] = forms.CharField(label=label, required=False, max_length=250)
        self.helper.layout = Layout(*self.fields)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        typed = {insured.pk: data[name] for name, insured in self.members.items() if data.get(name)}
        return {"completed_on": data.get("completed_on"), "addresses": typed}


class ExpectedHarvestForm(Form):
    expected_harvest_on = DayField(label=_("Expected harvest date"))


class RejectionForm(Form):
    layout = ("ground", "reason", "article", row("ground_known_on", "rejected_on"))

    ground = forms.ChoiceField(label=_("Ground"), choices=GROUNDS, widget=forms.RadioSelect)
    reason = text_area(_("Reasons"), help_text=_("The insured reads this in the letter."))
    article = forms.CharField(label=_("Legal basis"), required=False, max_length=200)
    ground_known_on = DayField(label=_("Ground known on"))
    rejected_on = DayField(
        label=_("Rejection told to the insured on"),
        help_text=_("The year to challenge it runs from this day."),
    )


class ReasonForm(Form):
    reason = text_area(_("Reasons"))


class ReinstateAllForm(ReasonForm):
    tomador = forms.ModelChoiceField(
        Tomador.objects.none(), label=_("Tomador"), required=False, empty_label=_("Any")
    )

    def __init__(self, *args: Any, tomadores: QuerySet[Tomador], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["tomador"]
        field.queryset = tomadores


class ReinstatementForm(ReasonForm):
    impeded_until = DayField(
        label=_("Force majeure until"),
        required=False,
        help_text=_("Only if it prevented giving notice sooner."),
    )


class StatementForm(Form):
    """The statement that the insured made in court after a fire."""

    layout = ("court", row("statement_on", "statement_copy_on"))

    court = forms.CharField(label=_("Court"), max_length=150)
    statement_on = DayField(label=_("Statement made on"))
    statement_copy_on = DayField(label=_("Copy received by the Agrupación on"), required=False)


class SharingForm(Form):
    """The grain burnt in one fire, to share among the parcels that it came from."""

    burnt_kg = KilosField(
        label=_("Grain burnt (kg)"), min_value=0, max_value=10**10, decimal_places=4
    )

    def __init__(self, *args: Any, notices: list[Notice], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.names = {notice.pk: f"real_{notice.pk}" for notice in notices}
        for notice in notices:
            appraisal = getattr(notice.parcel, "appraisal", None)
            self.fields[self.names[notice.pk]] = KilosField(
                label=_("Real production of parcel %(number)s (kg)")
                % {"number": notice.parcel.number if notice.parcel else ""},
                initial=appraisal.expected_kg if appraisal else None,
                min_value=0,
                max_value=10**10,
                decimal_places=4,
            )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        real_kg = {pk: data.get(name) for pk, name in self.names.items()}
        return {"burnt_kg": data.get("burnt_kg"), "real_kg": real_kg}


class HarvestForm(PickingForm):
    harvested_on = DayField(label=_("Harvested on"))
    stored_on = DayField(
        label=_("Grain stored on"), required=False, help_text=_("Cover against fire ends that day.")
    )

    clear = forms.BooleanField(
        label=_("Clear the days left empty: they were recorded by mistake"), required=False
    )
    reason = forms.CharField(
        label=_("Reason for the correction"),
        required=False,
        max_length=500,
        help_text=_("Needed to clear a day, or to change a settled claim or a signed acta."),
    )

    def __init__(self, *args: Any, terms: Terms, corrects: bool = False, **kwargs: Any) -> None:
        """Those for whom it `corrects` can clear a day, and give a reason."""
        super().__init__(*args, **kwargs)
        if not any(risk.outlasts_harvest for risk in terms.risks):
            del self.fields["stored_on"]
        if not corrects:
            del self.fields["clear"], self.fields["reason"]
        else:
            self.fields["harvested_on"].required = False
        days = row(*(name for name in ("harvested_on", "stored_on") if name in self.fields))
        self.helper.layout = Layout(days, *(("clear", "reason") if corrects else ()))

    def clean(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        data["clear_storage"] = data.pop("clear", False)
        if not (data.get("harvested_on") or data["clear_storage"] or "harvested_on" in self.errors):
            self.add_error("harvested_on", _("Give the day, or tick the box to clear it."))
        return data
