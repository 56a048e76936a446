"""The forms of endorsements and of requests for them."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, ClassVar

from crispy_forms.layout import Div, Field, Fieldset
from django import forms
from django.utils.translation import gettext_lazy as _

from common.errors import Problem, Refusal
from common.fields import DayField, NumberField
from common.formats import format_number
from office.forms.alone import AloneForm
from office.forms.base import Form, row
from policies.models import Application, Parcel
from policies.services.declarations.statement import STATEMENT, statement_problems
from policies.services.endorsements.recording import substituted_days
from tariffs import rules
from tariffs.forms.parcels import ParcelForm, modality_choices


def _text(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 2})
    return forms.CharField(label=label, help_text=help_text, max_length=500, widget=widget)


def _yield_field(label: Any, **options: Any) -> NumberField:
    return NumberField(label=label, decimal_places=2, min_value=1, max_value=10**6, **options)


def _title(parcel: Parcel) -> str:
    return f"{_('Parcel %(number)s') % {'number': parcel.number}} · {parcel.municipality}"


class ByParcelForm(Form):
    def add_refusal(self, refusal: Refusal) -> None:
        """A problem of one parcel goes on its yield, or else says which parcel it is."""
        super().add_refusal(Refusal.of(map(self._placed, refusal.problems)))

    def _placed(self, problem: Problem) -> Problem:
        if problem.row is None:
            return problem
        if problem.field == "yield_kg_ha" and f"yield_{problem.row}" in self.fields:
            return Problem(problem.message, f"yield_{problem.row}")
        return Problem(f"{_('Parcel %(number)s') % {'number': problem.row}}: {problem.message}")


class CorrectionForm(ByParcelForm):
    """The corrected parcels of an application in force.

    The parcels come as in the declaration form: one JSON list of what was typed.
    """

    layout = (row("on", "reason"), "revision", "parcels")

    on = DayField(label=_("Date of the endorsement"))
    reason = forms.CharField(label=_("What the error was"), max_length=500)
    revision = forms.IntegerField(widget=forms.HiddenInput)
    parcels = forms.JSONField(widget=forms.HiddenInput)

    def __init__(self, *, book: rules.Book, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.book = book
        self.typed: list[dict[str, Any]] = []
        self.parcel_problems: list[Problem] = []

    def clean_parcels(self) -> list[rules.Parcel]:
        rows = self.cleaned_data["parcels"]
        if not isinstance(rows, list) or not all(isinstance(each, dict) for each in rows):
            raise forms.ValidationError(_("Add at least one parcel."))
        self.typed = rows
        read = [ParcelForm(self.book, each) for each in rows]
        self.parcel_problems = [
            Problem(str(message), field, number)
            for number, form in enumerate(read, 1)
            for field, messages in form.errors.items()
            for message in messages
        ]
        return [parcel for form in read if (parcel := form.as_parcel())]

    def is_valid(self) -> bool:
        return super().is_valid() and not self.parcel_problems

    def add_refusal(self, refusal: Refusal) -> None:
        self.parcel_problems += [each for each in refusal.problems if each.row]
        if rest := [each for each in refusal.problems if not each.row]:
            super().add_refusal(Refusal.of(rest))


class YieldsForm(ByParcelForm):
    """Its own fields, then a yield for each parcel. They are cleaned into `yields`."""

    legend: Any = _("New yield (kg/ha), for each parcel that changes")

    def __init__(
        self,
        *,
        application: Application,
        yields: Mapping[int, Decimal] | None = None,
        dated: bool = True,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        if not dated:
            self.fields["received_on"].disabled = True
        self.parcels = list(self.offered(application))
        hint = _("%(area)s ha, declared at %(yield)s kg/ha")
        for parcel in self.parcels:
            figures = {"area": parcel.area_ha, "yield": parcel.yield_kg_ha}
            field = _yield_field(
                _title(parcel),
                required=False,
                initial=(yields or {}).get(parcel.number),
                help_text=hint % {name: format_number(each) for name, each in figures.items()},
            )
            self.fields[f"yield_{parcel.number}"] = field
        cells = (Field(f"yield_{it.number}", wrapper_class="col-sm-6") for it in self.parcels)
        self.helper.layout.append(Fieldset(self.legend, Div(*cells, css_class="row")))

    def offered(self, application: Application) -> Iterable[Parcel]:
        return application.parcels.all()

    def clean(self) -> None:
        typed = {
            it.number: self.cleaned_data.pop(f"yield_{it.number}", None) for it in self.parcels
        }
        self.cleaned_data["yields"] = {number: new for number, new in typed.items() if new}


class ReductionForm(YieldsForm):
    layout = ("grounds", row("occurred_on", "received_on"))

    grounds = _text(_("Cause of the damage"), _("It need not be a risk that the policy covers."))
    occurred_on = DayField(label=_("Date of the damage"))
    received_on = DayField(label=_("Request received on"))


class HigherYieldForm(YieldsForm):
    layout = ("grounds", "received_on")

    grounds = _text(_("Grounds of the request"), _("Past harvests, and the papers that show them."))
    received_on = DayField(label=_("Request received on"))


class GrantForm(YieldsForm):
    layout: ClassVar[Sequence[Any]] = ("on",)

    on = DayField(label=_("Date of the answer"))


class YieldGrantForm(GrantForm):
    layout = (row("on", "granted_yield_kg_ha"),)

    granted_yield_kg_ha = _yield_field(
        _("Maximum yield granted (kg/ha)"), help_text=_("It takes the place of the line's maximum.")
    )


class SubstitutionForm(YieldsForm):
    layout = (
        "numbers", row("on", "reason"), "revision", "insures", row("signed_on", "modality"),
        "attested",
    )  # fmt: skip
    legend = _("The new crop's yield (kg/ha), where it differs")

    numbers = forms.TypedMultipleChoiceField(
        label=_("Parcels substituted"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    on = DayField(label=_("Authorised on"), help_text=_("The old crop's last covered day."))
    reason = forms.CharField(label=_("What the inspection found"), max_length=500)
    revision = forms.IntegerField(widget=forms.HiddenInput)
    insures = forms.BooleanField(
        label=_("Insure the new crop in this line, even if subscription has closed"),
        required=False,
        initial=True,
    )
    signed_on = DayField(label=_("New declaration signed on"), required=False)
    modality = forms.ChoiceField(label=_("Modality"), required=False)
    attested = forms.BooleanField(label=STATEMENT, required=False)

    def __init__(self, *, application: Application, **kwargs: Any) -> None:
        super().__init__(application=application, **kwargs)
        fields: Any = self.fields
        fields["numbers"].choices = [(each.number, _title(each)) for each in self.parcels]
        fields["modality"].choices = modality_choices(application.version.terms)
        if not fields["modality"].choices:
            fields["modality"].widget = forms.HiddenInput()

    def offered(self, application: Application) -> Iterable[Parcel]:
        return application.parcels.exclude(number__in=substituted_days(application))

    def clean(self) -> None:
        super().clean()
        if not self.cleaned_data["insures"]:
            return
        if self.cleaned_data.get("signed_on", True) is None:
            self.add_error("signed_on", self.fields["signed_on"].error_messages["required"])
        for problem in statement_problems(self.cleaned_data["attested"]):
            self.add_error(problem.field, problem.message)


class RefusalForm(Form):
    on = DayField(label=_("Told to the insured on"))
    reason = _text(_("Reason for refusing"))


class WithdrawalForm(Form):
    on = DayField(label=_("Withdrawal received on"))

    def __init__(self, *, dated: bool, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["on"].disabled = not dated


class RiseForm(AloneForm):
    decision = forms.ChoiceField(
        label=_("Decision"),
        choices=[("approve", _("Approve the rise")), ("refuse", _("Refuse it, and put it back"))],
        widget=forms.RadioSelect,
    )
    reason = forms.CharField(label=_("Reason, if you refuse it"), max_length=250, required=False)
    revision = forms.IntegerField(widget=forms.HiddenInput)
