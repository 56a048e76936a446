"""From capital and premium to what is payable: surcharges, bonuses and subsidies."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from tariffs.rules.book import Book, find_row
from tariffs.rules.bounds import HUNDRED, PER_CENT
from tariffs.rules.sites import Site
from tariffs.rules.term_rows import CollectiveBonus, Stratum
from tariffs.rules.terms import Terms
from tariffs.rules.values import ZERO, Declaration, Fact, Parcel, PricedParcel, Receipt, Step


class RatedParcel(NamedTuple):
    """`rates` holds each risk's rate where it follows the yield; else the site has them."""

    parcel: Parcel
    priced: PricedParcel
    site: Site
    rates: dict[str, Decimal] | None
    modality: str

    def risk_rate(self, risk: str) -> Decimal:
        if self.rates:
            return self.rates.get(risk, ZERO)
        curve = self.site.curves.get(risk)
        return curve.points[0][1] if curve else ZERO


def collective_bonus_pct(terms: Terms, insured_count: int | None) -> Decimal:
    reached, pct = 0, ZERO
    for tier in terms.collective_bonuses:
        if reached < tier.min_insured <= (insured_count or 0):
            reached, pct = tier.min_insured, tier.pct
    return pct


def next_bonus(terms: Terms, count: int) -> CollectiveBonus | None:
    """The nearest tier that would raise the bonus of a colectivo of `count` insured."""
    now = collective_bonus_pct(terms, count)
    better = [t for t in terms.collective_bonuses if t.min_insured > count and t.pct > now]
    return min(better, key=lambda tier: tier.min_insured, default=None)


def subsidy_stratum(terms: Terms, capital: Decimal) -> Stratum | None:
    best = None
    for stratum in terms.subsidy_strata:
        bound = stratum.capital_up_to
        if bound is None:
            best = best or stratum
        elif capital <= bound and (
            not best or best.capital_up_to is None or bound < best.capital_up_to
        ):
            best = stratum
    return best


def build_receipt(
    book: Book,
    declaration: Declaration,
    capital: Decimal,
    premium: Decimal,
    rated: list[RatedParcel],
    steps: list[Step],
) -> Receipt:
    surcharges = _add(book, steps, _surcharges(book, premium))
    bonuses = _add(book, steps, _bonuses(book, declaration, premium, rated))
    bonuses = _limit(book, steps, "bonus_limit", bonuses, premium)
    owed = premium + surcharges - bonuses
    base = owed if book.terms.subsidy_net_of_bonuses else premium + surcharges
    subsidy = _add(book, steps, _subsidies(book, declaration, capital, base, rated))
    subsidy = _limit(book, steps, "subsidy_limit", subsidy, owed)
    regional = book.zero
    if pct := book.terms.regional_subsidy_pct:
        regional = _add(
            book,
            steps,
            iter([_percent(book, "regional_subsidy", "regional_subsidy_pct", base, pct)]),
        )
        regional = _limit(book, steps, "subsidy_limit", regional, owed - subsidy)
    payable = owed - subsidy - regional
    facts = {
        "premium": premium,
        "surcharges": surcharges,
        "bonuses": bonuses,
        "subsidies": subsidy + regional,
    }
    steps.append(Step("payable", payable, book.articles["receipt"], facts))
    parcels = tuple([entry.priced for entry in rated])
    return Receipt(
        capital, premium, surcharges, bonuses, subsidy, regional, payable, parcels, tuple(steps)
    )


def _add(book: Book, steps: list[Step], items: Iterator[Step]) -> Decimal:
    total = book.zero
    for step in items:
        steps.append(step)
        total += step.amount or ZERO
    return total


def _limit(book: Book, steps: list[Step], code: str, amount: Decimal, most: Decimal) -> Decimal:
    """Staff may set percentages that together pass the whole: a receipt never pays out."""
    if amount <= most:
        return amount
    steps.append(Step(code, most - amount, book.articles["receipt"], {"limit": most}))
    return most


def _percent(book: Book, code: str, term: str, base: Decimal, pct: Decimal, **facts: Fact) -> Step:
    amount = book.round(base * pct * PER_CENT)
    return Step(code, amount, book.articles[term], {"base": base, "pct": pct, **facts})


def _surcharges(book: Book, premium: Decimal) -> Iterator[Step]:
    for row in book.terms.surcharges:
        if row.pct:
            yield _percent(book, "surcharge", "surcharges", premium, row.pct, name=row.name)


def _bonuses(
    book: Book, declaration: Declaration, premium: Decimal, rated: list[RatedParcel]
) -> Iterator[Step]:
    terms, count = book.terms, declaration.insured_count
    if count and (pct := collective_bonus_pct(terms, count)):
        yield _percent(book, "collective_bonus", "collective_bonuses", premium, pct, count=count)
    if terms.protections:
        for number, entry in enumerate(rated, 1):
            if entry.parcel.protections:
                yield from _protection_bonuses(book, number, entry)
    earned = [row for row in terms.no_claims_bonuses if row.years <= declaration.claim_free_years]
    if earned and declaration.previous_premium is not None:
        row = max(earned, key=lambda row: row.years)
        base = min(premium, declaration.previous_premium)
        yield _percent(book, "no_claims_bonus", "no_claims_bonuses", base, row.pct, count=row.years)


def _charged_capital(terms: Terms, capital: Decimal) -> Decimal:
    if terms.premium_on_covered_part and terms.cover_pct:
        return capital * terms.cover_pct / HUNDRED
    return capital


def _protection_bonuses(book: Book, number: int, entry: RatedParcel) -> Iterator[Step]:
    terms, article = book.terms, book.articles["protection_bonuses"]
    declared = [find_row(terms.protections, given) for given in entry.parcel.protections]
    for protection in terms.protections:
        if protection not in declared:
            continue
        facts: dict[str, Fact] = {"name": protection.name}
        if protection.modalities and entry.modality not in protection.modalities:
            facts["choices"] = ", ".join(protection.modalities)
            yield Step("protection_unrewarded", book.zero, article, facts, number)
            continue
        rows = [row for row in terms.protection_bonuses if row.protection == protection.code]
        rate = sum((entry.risk_rate(row.risk) * row.pct for row in rows), ZERO) / HUNDRED
        base = _charged_capital(terms, entry.priced.capital)
        code, pct = "protection_bonus", HUNDRED
        if terms.protections_on_risk_premium:
            pct -= (terms.internal_expenses_pct or ZERO) + (terms.external_expenses_pct or ZERO)
            code, facts["pct"] = "protection_bonus_net", max(pct, ZERO)
        amount = book.round(base * rate * max(pct, ZERO) / 10_000)
        yield Step(code, amount, article, facts | {"base": base, "rate": rate}, number)


def _subsidies(
    book: Book, declaration: Declaration, capital: Decimal, base: Decimal, rated: list[RatedParcel]
) -> Iterator[Step]:
    terms = book.terms
    if stratum := subsidy_stratum(terms, capital):
        if declaration.insured_count is None:
            code, pct = "subsidy_individual", stratum.individual_pct
        else:
            code, pct = "subsidy_collective", stratum.collective_pct
        yield _percent(book, code, "subsidy_strata", base, pct, capital=capital)
    aid_pct, floor = terms.zone_aid_pct, terms.zone_aid_above_rate or ZERO
    if not aid_pct:
        return
    surcharge_pct = sum((row.pct for row in terms.surcharges if row.pct), ZERO)
    for number, entry in enumerate(rated, 1):
        rate = entry.priced.rate
        if rate > floor:
            points = min(rate * aid_pct / HUNDRED, rate - floor)
            charged = _charged_capital(terms, entry.priced.capital)
            amount = book.round(charged * points * (HUNDRED + surcharge_pct) / 10_000)
            facts = {
                "base": charged,
                "rate": rate,
                "floor": floor,
                "points": points,
                "pct": surcharge_pct,
            }
            yield Step("zone_aid", amount, book.articles["zone_aid_pct"], facts, number)
