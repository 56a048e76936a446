"""What the methods that insure parcels of a crop have in common."""

from tariffs.rules.book import Book
from tariffs.rules.methods.base import IndemnityMethod
from tariffs.rules.pricing import price_parcels
from tariffs.rules.terms import Terms
from tariffs.rules.values import Appraisal, Declaration, Fault, Findings, Receipt

CROP_TERMS = frozenset({
    "crops", "modalities", "zones", "dry_land_only", "yield_limit_on_mean", "covers_quality",
    "protections", "protection_bonuses", "protections_on_risk_premium", "collective_bonuses",
    "zone_aid_pct", "zone_aid_above_rate", "growth_stage", "allows_capital_reduction",
    "allows_substitution", "allows_higher_yield", "refuses_notice_after_harvest", "adjustments",
    "misdeclaration", "husbandry", "samples", "deadlines.reduction_request",
    "deadlines.reduction_answer", "deadlines.area_proof", "deadlines.yield_withdrawal",
    "deadlines.notice_before_harvest", "deadlines.fire_statement", "deadlines.fire_statement_copy",
})  # fmt: skip
CROP_FIGURES = frozenset(
    {"harvested_on", "stored_on", "due_rate", "husbandry_pct", "samples_value", "forfeited"}
)


class CropMethod(IndemnityMethod):
    """Prices parcels by the tariff, and covers each until a last day."""

    declares_parcels = True
    declares_cooperative = False

    def missing_to_price(self, book: Book) -> list[str]:
        terms = book.terms
        needed = {
            "tariff": book.tariff.rates,
            "crops": terms.crops,
            "risks": terms.risks,
            "capital_pct": terms.capital_pct,
        }
        return [name for name, value in needed.items() if not value]

    def missing_to_cover(self, terms: Terms) -> list[str]:
        return [] if terms.cover_ends else ["cover_ends"]

    def price(self, book: Book, declaration: Declaration, faults: list[Fault]) -> Receipt:
        return price_parcels(book, declaration, faults)


def appraisals_of(declaration: Declaration, findings: Findings) -> tuple[Appraisal | None, ...]:
    """One for each parcel, None where it has no appraisal."""
    return findings.appraisals or (None,) * len(declaration.parcels)
