"""Assigning adjusters, arranging visits and asking for documents."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, ClassVar

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from claims.models import Claim, DocumentRequest
from claims.services.fieldwork.assignment import adjusters, loads
from common.fields import DayField
from common.formats import format_number
from office.forms.base import Form, row, text_area


def _show_loads(field: Any) -> None:
    """Offer each adjuster with their open notices."""
    text = _("%(name)s (open notices: %(count)s)")
    labels = {
        adjuster: text % {"name": adjuster, "count": format_number(load.open_notices)}
        for adjuster, load in loads(timezone.localdate()).items()
    }
    field.label_from_instance = lambda adjuster: labels.get(adjuster, adjuster)


class AssignmentForm(Form):
    adjuster = forms.ModelChoiceField(adjusters(), label=_("Adjuster"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _show_loads(self.fields["adjuster"])


class SharingForm(Form):
    """The adjusters among whom claims are shared out."""

    adjusters = forms.ModelMultipleChoiceField(
        adjusters(),
        label=_("Adjusters"),
        widget=forms.CheckboxSelectMultiple,
        help_text=_("If you tick several, each gets an equal part, of places close together."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _show_loads(self.fields["adjusters"])


class ExtensionForm(Form):
    layout = (row("until", "authorised_on"), "authority")

    until = DayField(label=_("New last day to inspect"))
    authorised_on = DayField(label=_("Authorised on"))
    authority = forms.CharField(
        label=_("Authorisation"),
        max_length=200,
        help_text=_("The reference given by ENESA and the Dirección General de Seguros."),
    )


def _time_field(label: Any) -> forms.TimeField:
    return forms.TimeField(label=label, widget=forms.TimeInput({"type": "time"}, "%H:%M"))


class VisitForm(Form):
    layout: ClassVar[Sequence[Any]] = (
        row("visit_on", "visit_time"),
        row("warned_on", "warned_time"),
    )

    visit_on = DayField(label=_("Day of the visit"))
    visit_time = _time_field(_("Time of the visit"))
    warned_on = DayField(label=_("Insured told on"))
    warned_time = _time_field(_("Time they were told"))
    meeting_place = forms.CharField(label=_("Meeting place"), required=False, max_length=200)
    sooner_agreed = forms.BooleanField(
        label=_("The insured agreed to an earlier visit"), required=False
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            for name, start in (("starts_at", "visit"), ("warned_at", "warned")):
                day, time = data.pop(f"{start}_on"), data.pop(f"{start}_time")
                data[name] = timezone.make_aware(datetime.combine(day, time))
        return data


class RoundForm(VisitForm):
    """A day's visits, one after another."""

    layout: ClassVar[Sequence[Any]] = (
        row("visit_on", "visit_time"),
        "minutes_apart",
        row("warned_on", "warned_time"),
    )

    visit_time = _time_field(_("Time of the first visit"))
    minutes_apart = forms.IntegerField(
        label=_("Minutes between visits"),
        min_value=0,
        max_value=600,
        initial=45,
        help_text=_("Each adjuster's visits follow in order of place. With 0, all meet at once."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["warned_time"].initial = timezone.localtime().time()
        self.fields["warned_on"].initial = timezone.localdate()


class StopsField(forms.ModelMultipleChoiceField):
    """The claims to visit in a round."""

    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, claim: Any) -> str:
        return f"{claim.application.insured} · {claim.municipality}"


class OwnRoundForm(RoundForm):
    """A round that the adjuster makes up from their own claims."""

    layout = ("claims", *RoundForm.layout)

    def __init__(self, *args: Any, stops: QuerySet[Claim], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["claims"] = StopsField(stops, label=_("Whom to visit"))


class DocumentRequestForm(Form):
    layout = (row("kind", "requested_on"), "wanted")

    kind = forms.ChoiceField(label=_("What to ask for"))
    requested_on = DayField(label=_("Requested on"))
    wanted = text_area(_("Details"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kinds = (DocumentRequest.Kind.AREA_PROOF, DocumentRequest.Kind.DOCUMENTS)
        self.fields["kind"].choices = [(k.value, k.label) for k in kinds]  # type: ignore[attr-defined]


class DocumentsSuppliedForm(Form):
    supplied_on = DayField(label=_("Supplied on"))
