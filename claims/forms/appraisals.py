"""One parcel's findings, with only the fields that its line's terms use."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_DOWN, Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from claims.forms.fieldwork.inspections import FieldForm, figure, stage_field, yes_or_no
from claims.methods import claim_method
from claims.models import Appraisal, Notice
from claims.models.appraisals import CHECKS
from claims.services.appraisals import LossFinding
from claims.services.appraisals.drafts import BLANK
from claims.services.appraisals.findings import PARCEL_DAYS
from claims.services.appraisals.wording import label_of
from claims.services.disputes.reports import REPORTED
from common.errors import Refusal
from common.fields import DayField, MoneyField
from common.formats import format_date, format_number
from office.forms.base import text_area
from policies.models import Parcel
from tariffs.rules import ZERO, Terms
from tariffs.wording import ground_label, risk_label

_TENTH_OF_A_GRAM = Decimal("0.0001")
_SPARE_PARTS = 3


class AppraisalForm(FieldForm):
    """The adjuster's findings on one parcel.

    Cleans to the keywords of `record_appraisal`. `losses` are the ones to start from.
    """

    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(
        self,
        *args: Any,
        terms: Terms,
        parcel: Parcel,
        notices: Sequence[Notice],
        losses: Sequence[LossFinding] = (),
        corrects: bool = False,
        adds: bool = False,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.terms, self.parcel = terms, parcel
        self.method = claim_method(terms)
        self.notices = notices if self.method.rules.takes_losses else ()
        self.parts = 0
        self.groups = []
        if corrects:
            label = _("Why the signed acta is corrected")
            self._group("", {"reason": forms.CharField(label=label, max_length=200)})
        elif adds:
            label = _("Why the signed acta is corrected")
            hint = _("Only if you change figures that were already signed.")
            why = forms.CharField(label=label, max_length=200, required=False, help_text=hint)
            self._group("", {"reason": why})
        self._group("", self.opening() | self.method.production_fields(terms, parcel))
        self._add_losses(losses)
        self._add_rare_figures()
        self._group(_("Checks"), {name: yes_or_no(label_of(name)) for name in CHECKS})
        self._group(_("Remarks"), {"remarks": text_area(label_of("remarks"), required=False)})

    def opening(self) -> dict[str, forms.Field]:
        return {"appraised_on": DayField(label=label_of("appraised_on"))}

    def asks_for(self, name: str) -> bool:
        return True

    def _group(self, title: str, fields: Mapping[str, forms.Field | None]) -> None:
        if wanted := {name: f for name, f in fields.items() if f and self.asks_for(name)}:
            self.fields |= wanted
            self.groups.append((title, list(wanted)))

    def _add_losses(self, losses: Sequence[LossFinding]) -> None:
        if not self.notices:
            return
        units = [("kg", _("Kilos")), ("parcel", _("Per cent of the parcel"))]
        if "affected_ha" in self.fields:
            units.append(("area", _("Per cent of the affected area")))
        elif self.initial.get("unit") == "area":
            # Here the threshold is the whole parcel's, so an estimate on part of it is scaled.
            share = (self.initial.get("affected_ha") or self.parcel.area_ha) / self.parcel.area_ha
            losses = [loss._replace(lost_kg=round(loss.lost_kg * share, 2)) for loss in losses]
            self.initial["unit"] = "parcel"
        unit = forms.ChoiceField(label=_("Losses are given in"), choices=units)
        self._group("", {"unit": unit, **self._loss_fields(0)})
        names = list(dict.fromkeys(loss.part for loss in losses if loss.part))
        for loss in losses:
            part = names.index(loss.part) + 1 if loss.part else 0
            self.initial[f"lost_{loss.notice_id}_{part}"] = loss.lost_kg
            self.initial[f"part_{part}"] = loss.part
            if loss.affected_ha:
                self.initial[f"area_{part}" if part else "affected_ha"] = loss.affected_ha
        self.parts = len(names) + _SPARE_PARTS if self.terms.tests_parts_apart else 0
        for part in range(1, self.parts + 1):
            fields: dict[str, forms.Field] = {
                f"part_{part}": forms.CharField(
                    label=_("Name of the part"), max_length=40, required=False
                ),
                f"area_{part}": figure(_("Area of the part (ha)")),
            }
            title = _("Separate part %(number)s") % {"number": part}
            self._group(title, fields | self._loss_fields(part))

    def _loss_fields(self, part: int) -> dict[str, forms.Field]:
        hint = _("Count a loss of quality as its weight.") if self.terms.covers_quality else ""
        return {
            f"lost_{notice.pk}_{part}": figure(
                (
                    _("Loss by %(cause)s on %(day)s")
                    % {
                        "cause": risk_label(notice.risk, self.terms).lower(),
                        "day": format_date(notice.occurred_on),
                    }
                ),
                kilos=True,
                help_text=hint,
            )
            for notice in self.notices
        }

    def _money(self, name: str, hint: str, used: bool = True) -> forms.Field | None:
        currency = self.terms.currency
        options = {"required": False, "min_value": 0, "max_value": 10**10, "help_text": hint}
        label = f"{label_of(name)} ({currency.symbol})"
        return MoneyField(label=label, currency=currency, **options) if used else None

    def _add_rare_figures(self) -> None:
        terms, used = self.terms, self.method.rules.figures
        stores = any(risk.outlasts_harvest for risk in terms.risks)
        days = {
            "harvested_on": DayField(label=label_of("harvested_on"), required=False),
            "stored_on": DayField(label=label_of("stored_on"), required=False) if stores else None,
            "stage_on": stage_field(terms) if terms.growth_stage and "stage_on" in used else None,
        }
        self._group(_("Harvest and growth stage"), days)
        for name in self.fields.keys() & PARCEL_DAYS:
            self.fields[f"shown_{name}"] = DayField(required=False, widget=forms.HiddenInput)
            self.initial[f"shown_{name}"] = self.initial.get(name)
        salvage = {
            "compensations": _("Exceptional costs of limiting the damage or saving the crop."),
            "deductions": _("The value of what is salvaged, and work no longer needed."),
        }
        self._group(_("Salvage"), {n: self._money(n, h, n in used) for n, h in salvage.items()})
        agreed = _("As agreed with the insured. No franchise applies.")
        replanting = self._money("replanting", agreed, terms.pays_replanting)
        self._group(_("Replanting"), {"replanting": replanting})
        state = forms.ChoiceField(
            label=label_of("samples"),
            choices=[("", _("Appraised before the harvest")), *Appraisal.Samples.choices],
            required=False,
            help_text=_("Missing or insufficient samples are a ground of forfeit: see below."),
        )
        late = _("Owed when the adjuster came after both the term and the start of the harvest.")
        samples = {"samples": state, "samples_value": self._money("samples_value", late)}
        self._group(_("Witness samples"), samples)
        self._add_penalties()

    def _add_penalties(self) -> None:
        terms = self.terms
        charged = _("Only if misdeclared. The rate charged was %(rate)s.")
        hint = charged % {"rate": format_number(self.parcel.rate, 2)}
        cadastre = forms.BooleanField(label=label_of("false_cadastre"), required=False)
        cuts = {
            "husbandry_pct": figure(label_of("husbandry_pct"), places=2, most=100),
            "due_rate": figure(label_of("due_rate"), places=2, most=100, help_text=hint),
            "false_cadastre": cadastre if terms.cadastre_penalty_pct else None,
        }
        self._group(_("Poor husbandry and misdeclaration"), cuts)
        grounds = [(row.code, ground_label(row.code, terms)) for row in terms.forfeit_grounds]
        whole = forms.BooleanField(label=label_of("forfeits_application"), required=False)
        forfeit = {
            "forfeited": forms.ChoiceField(
                label=label_of("forfeited"), choices=[("", "—"), *grounds], required=False
            ),
            # Where no parcel has an amount of its own, any forfeit strikes the whole.
            "forfeits_application": whole if self.method.rules.pays_by_parcel else None,
        }
        self._group(_("Forfeit of the indemnity"), forfeit if grounds else {})

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("unit", "kg") != "kg":
            text = _("A percentage must be from 0 to 100. For kilos, change the unit above.")
            for name in [n for n, v in data.items() if n.startswith("lost_") and v and v > 100]:
                self.add_error(name, text)
        if self.errors:
            return data
        losses = self._losses(data)
        kept = {n: v for n, v in data.items() if not n.startswith(("lost_", "part_", "area_"))}
        kept.pop("unit", None)
        # The clerk records harvests too: a day that was not touched here must not undo theirs.
        for name in kept.keys() & PARCEL_DAYS:
            if kept.pop(f"shown_{name}") == kept[name]:
                del kept[name]
        return kept | {"losses": losses}

    def _losses(self, data: dict[str, Any]) -> list[LossFinding]:
        for name in self.method.needed_figures:
            if data[name] is None and not data.get("forfeited"):
                self.add_error(name, forms.Field.default_error_messages["required"])
        if not self.method.rules.takes_losses:
            return []
        if data.get("unit", "kg") != "kg" and data["expected_kg"] is None:
            self.add_error("expected_kg", _("A percentage needs the expected production."))
            return []
        losses = [loss for part in range(self.parts + 1) for loss in self._part(data, part)]
        given = {loss.notice_id for loss in losses}
        for notice in self.notices:
            if notice.pk in given:
                continue
            if data.get("forfeited") or data.get("replanting"):
                losses.append(LossFinding(notice.pk, ZERO))
            elif not given or notice.state == Notice.State.APPRAISED:
                self.add_error(f"lost_{notice.pk}_0", _("Give the loss, or 0 if there was none."))
        return losses

    def _part(self, data: dict[str, Any], part: int) -> list[LossFinding]:
        typed = {n.pk: v for n in self.notices if (v := data[f"lost_{n.pk}_{part}"]) is not None}
        name, area = data.get(f"part_{part}", ""), data.get(f"area_{part}")
        if part and (typed or name or area) and not (typed and name and area):
            self.add_error(f"part_{part}", _("A part needs its name, its area and its loss."))
            return []
        surface = area or data.get("affected_ha") or self.parcel.area_ha
        return [
            LossFinding(pk, self._kilos(data, v, surface), name, area) for pk, v in typed.items()
        ]

    def _kilos(self, data: dict[str, Any], value: Decimal, surface: Decimal) -> Decimal:
        if data["unit"] == "kg":
            return value
        whole = self.parcel.area_ha
        kg = value * data["expected_kg"] * (surface if data["unit"] == "area" else whole)
        # Down, so that exactly the threshold's percentage never comes out above it.
        return (kg / (100 * whole)).quantize(_TENTH_OF_A_GRAM, ROUND_DOWN)

    def add_refusal(self, refusal: Refusal) -> None:
        first = next((name for name in self.fields if name.startswith("lost_")), None)
        moved = (p._replace(field=first) if p.field == "lost_kg" else p for p in refusal.problems)
        super().add_refusal(Refusal.of(problem._replace(row=None) for problem in moved))


class ReportForm(AppraisalForm):
    """An expert's own figures. Cleans to the keywords of `record_report`."""

    def opening(self) -> dict[str, forms.Field]:
        return {"reported_on": DayField(label=_("Date of the report"))}

    def asks_for(self, name: str) -> bool:
        return name in REPORTED or name not in BLANK
