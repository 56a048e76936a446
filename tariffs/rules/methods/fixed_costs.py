"""The method that pays a cooperative the fixed costs that its members' losses leave unmet."""

from datetime import date
from decimal import Decimal

from tariffs.rules.book import Book
from tariffs.rules.cooperative import (
    cooperative_loss_faults,
    eligibility,
    price_cooperative,
    settle_cooperative,
)
from tariffs.rules.losses import check_loss, pays_nothing
from tariffs.rules.methods.base import IndemnityMethod
from tariffs.rules.receipt import build_receipt
from tariffs.rules.tally import Tally
from tariffs.rules.term_rows import FixedCosts
from tariffs.rules.terms import Terms
from tariffs.rules.values import (
    Appraisal,
    Declaration,
    Fault,
    Findings,
    PricedParcel,
    Receipt,
    Refused,
)

COST_TERMS = (*(f"fixed_costs.{name}" for name in FixedCosts.model_fields), "insurable_costs")


class CooperativeCosts(IndemnityMethod):
    line_part = "tariffs.methods.fixed_costs.FixedCostsLine"
    policy_part = "policies.methods.fixed_costs.FixedCostsPolicy"
    claim_part = "claims.methods.fixed_costs.FixedCostsClaim"

    own_terms = frozenset({*COST_TERMS, "threshold_pct"})
    sections = {"fixed_costs": FixedCosts}
    figures = frozenset[str]()
    declares_parcels = False
    declares_cooperative = True
    pays_by_parcel = False
    pays_by_farm = False

    def missing_to_price(self, book: Book) -> list[str]:
        terms = book.terms
        needed = {
            "fixed_costs.rate_pct": terms.fixed_costs and terms.fixed_costs.rate_pct,
            "capital_pct": terms.capital_pct,
        }
        return [name for name, value in needed.items() if not value]

    def missing_to_cover(self, terms: Terms) -> list[str]:
        return []

    def missing_to_settle(self, terms: Terms) -> list[str]:
        return ["threshold_pct"] if terms.threshold_pct is None else []

    def price(self, book: Book, declaration: Declaration, faults: list[Fault]) -> Receipt:
        if declaration.parcels:
            faults.append(Fault("takes_no_parcels", "parcels", {}))
        if declaration.cooperative is None:
            raise Refused([*faults, Fault("required", "cooperative", {"field": "cooperative"})])
        if faults := faults + eligibility(book.terms, declaration.cooperative):
            raise Refused(faults)
        capital, premium, steps = price_cooperative(book, declaration.cooperative)
        return build_receipt(book, declaration, capital, premium, [], steps)

    def appraisal_faults(
        self, terms: Terms, number: int, area_ha: Decimal, appraisal: Appraisal
    ) -> list[Fault]:
        return [Fault("takes_no_parcels", "parcels", {}, number)]

    def settle(
        self,
        tally: Tally,
        declaration: Declaration,
        priced: tuple[PricedParcel, ...],
        cover_from: date,
        findings: Findings,
    ) -> list[Decimal]:
        cooperative, loss = declaration.cooperative, findings.cooperative
        if cooperative is None or loss is None:
            field = "cooperative" if cooperative is None else "real_costs"
            raise Refused([Fault("required", field, {"field": field})])
        if faults := [*cooperative_loss_faults(tally.book.terms, cooperative, loss)]:
            raise Refused(faults)
        checks = [
            check_loss(
                tally.book.terms, one.loss, cover_from=cover_from, cover_until=one.cover_until
            )
            for one in findings.reported or ()
        ]
        if findings.reported is None or not pays_nothing(tally, checks):
            settle_cooperative(tally, cooperative, loss)
        return []
