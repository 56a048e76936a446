"""A line that guarantees the yield of the whole farm, and its estimator."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.formats import format_number
from tariffs import rules
from tariffs.estimator.deductions import Deduction, cited, percent
from tariffs.estimator.losses import Outcome, Supposition, fact_of
from tariffs.methods.base import Estimator, LineMethod


class FarmYieldLine(LineMethod):
    name = gettext_lazy("By the yield of the whole farm")
    rates_by_yield = True
    why_no_tariff = ""

    def estimator(self) -> Estimator:
        return YieldEstimator()


class YieldEstimator(Estimator):
    reading_template = "tariffs/methods/farm_yield_reading.html"
    caveat = gettext_lazy(
        "The whole farm is settled as one: a good harvest on another parcel makes up for this one."
    )

    def questions(self, terms: rules.Terms) -> set[str]:
        return {"final"}

    def appraisal(self, case: Supposition, lost_kg: Decimal, day: date) -> rules.Appraisal:
        return rules.Appraisal(final_kg=case.expected_kg - lost_kg, corrected_kg=case.expected_kg)

    def unpaid_kg(self, case: Supposition) -> Decimal | None:
        guarantee = case.at_pct(100).step("guaranteed_yield", "guaranteed_corrected")
        return case.expected_kg - fact_of(guarantee, "kg") if guarantee else None

    def corners(self, case: Supposition, unpaid_kg: Decimal) -> list[Decimal]:
        return [unpaid_kg]

    def deductions(self, case: Supposition, outcome: Outcome) -> list[Deduction]:
        return list(_unguaranteed(case, outcome))


def _unguaranteed(case: Supposition, outcome: Outcome) -> Iterator[Deduction]:
    terms = case.book.terms
    article = cited(terms, "guaranteed_yield")
    above = min(outcome.lost_kg, max(rules.ZERO, case.expected_kg - case.declared_kg))
    undeclared = case.book.round(above * case.priced.price)
    text = _("Whatever the farm would have given above the %(kg)s kg declared is not insured.")
    text %= {"kg": format_number(case.declared_kg)}
    yield Deduction(_("Production not declared"), text, undeclared or None, article)
    text = _("%(pct)s of the production is guaranteed. The rest is lost first, and is not paid.")
    text %= {"pct": percent(terms.capital_pct or 100)}
    yield Deduction(_("Share not guaranteed"), text, outcome.borne - undeclared or None, article)
