"""A line that pays by the damage to each parcel, and its estimator."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.formats import format_number
from tariffs import rules, wording
from tariffs.estimator.deductions import Deduction, cited, percent
from tariffs.estimator.losses import GRAM, Outcome, Supposition, fact_of, grams
from tariffs.methods.base import Estimator, LineMethod


class ParcelDamageLine(LineMethod):
    name = gettext_lazy("By the damage to each parcel")
    rates_by_yield = False
    why_no_tariff = ""

    def term_doubts(self, terms: rules.Terms) -> Iterator[tuple[str, str]]:
        franchises = {(risk.franchise_pct, risk.absolute_franchise_pct) for risk in terms.risks}
        franchises.add((terms.franchise_pct, terms.absolute_franchise_pct))
        if franchises == {(None, None)}:
            yield _("No franchise is set, so none will be deducted."), "franchise_pct"

    def estimator(self) -> Estimator:
        return DamageEstimator()


class DamageEstimator(Estimator):
    reading_template = "tariffs/methods/parcel_damage_reading.html"

    def questions(self, terms: rules.Terms) -> set[str]:
        asked = {"risk"}
        if terms.threshold_base is not rules.ThresholdBase.DECLARED:
            asked.add("affected_ha")
        if terms.cadastre_penalty_pct:
            asked.add("unidentified")
        return asked

    def appraisal(self, case: Supposition, lost_kg: Decimal, day: date) -> rules.Appraisal:
        losses = (rules.Loss(case.risk, day, lost_kg),)
        return rules.Appraisal(
            case.expected_kg, losses, case.affected_ha, false_cadastre=case.unidentified
        )

    def unpaid_kg(self, case: Supposition) -> Decimal | None:
        test = case.at_pct(100).step("threshold_passed")
        if test is None:
            return None
        whole, ha, area, pct = (fact_of(test, it) for it in ("whole_kg", "ha", "area", "pct"))
        return grams(whole * ha * pct / (area * 100))

    def corners(self, case: Supposition, unpaid_kg: Decimal) -> list[Decimal]:
        """The whole loss is paid from one gram above the threshold."""
        return [kg for kg in (unpaid_kg, unpaid_kg + GRAM) if kg <= case.exposed_kg]

    def deductions(self, case: Supposition, outcome: Outcome) -> list[Deduction]:
        return [*_biting(case, outcome), *_dormant(case, outcome)]


def _biting(case: Supposition, outcome: Outcome) -> Iterator[Deduction]:
    explained = wording.explain(outcome.steps, case.book.terms.currency)
    for step, words in zip(outcome.steps, explained, strict=True):
        before = step.facts.get("before")
        if step.code == "loss_zone_uncovered":
            text = _("This risk is not covered in the parcel's zone.")
            yield Deduction(words.label, text, outcome.value, words.article)
        elif step.code == "threshold_missed":
            yield Deduction(words.label, words.text, outcome.value, words.article)
        elif step.code == "threshold_passed":
            yield Deduction(words.label, words.text, None, words.article)
        elif isinstance(before, Decimal) and step.amount is not None:
            yield Deduction(words.label, words.text, before - step.amount, words.article)


def _dormant(case: Supposition, outcome: Outcome) -> Iterator[Deduction]:
    """Those that a total loss would bear, and those that depend on what is declared."""
    terms = case.book.terms
    total = case.at_pct(100)
    later = _("It comes off a loss that is paid: %(pct)s.")
    for step, words in zip(total.steps, wording.explain(total.steps, terms.currency), strict=True):
        if step.code in ("franchise", "cover_share", "cadastre") and not outcome.step(step.code):
            pct = percent(step.facts["pct"])
            yield Deduction(words.label, later % {"pct": pct}, None, words.article)
    if not outcome.step("proportional_rule"):
        text = _("It applies if the parcel would have given more than the %(kg)s kg declared.")
        text %= {"kg": format_number(case.declared_kg)}
        yield Deduction(_("Proportional rule"), text, None, cited(terms, "proportional_rule"))
    if terms.cadastre_penalty_pct and not total.step("cadastre"):
        text = _("Without its true polygon and parcel number, %(pct)s would come off.")
        text %= {"pct": percent(terms.cadastre_penalty_pct)}
        article = cited(terms, "cadastre_penalty_pct")
        yield Deduction(_("Parcel not identified"), text, None, article)
