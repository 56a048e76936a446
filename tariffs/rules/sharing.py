"""Who gets what: refunds, the payees of an indemnity, coinsurers' shares and the reserve."""

from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from tariffs.rules.bounds import HUNDRED
from tariffs.rules.terms import Terms
from tariffs.rules.values import ZERO

YEARS_OF_CLAIMS = 5


def reduction_refund(terms: Terms, old_payable: Decimal, new_payable: Decimal) -> Decimal:
    """The "prima de inventario": the drop in payable, less its share of external expenses."""
    drop = max(ZERO, old_payable - new_payable)
    return terms.currency.round(drop * (HUNDRED - (terms.external_expenses_pct or ZERO)) / HUNDRED)


def largest_remainder(units: int, weights: Sequence[Decimal | int]) -> list[int]:
    """Shares whole units by weight so that none is lost. Ties go to the earlier weight.

    A negative total is shared as its opposite, so a reversal undoes each share exactly.
    """
    exact = [Fraction(weight) for weight in weights]
    total = sum(exact)
    if total <= 0 or min(exact) < 0:
        raise ValueError("weights must not be negative, nor all zero")
    parts = [divmod(abs(units) * weight, total) for weight in exact]
    shares = [int(whole) for whole, _ in parts]
    by_remainder = sorted(range(len(parts)), key=lambda index: -parts[index][1])
    for index in by_remainder[: abs(units) - sum(shares)]:
        shares[index] += 1
    return shares if units >= 0 else [-share for share in shares]


class Payee(StrEnum):
    ASSIGNEE = "assignee"
    BENEFICIARY = "beneficiary"
    INSURED = "insured"


class PayeeSplit(NamedTuple):
    """The three amounts add up to the indemnity; `rest` goes to `rest_to`."""

    premium_withheld: Decimal
    lender: Decimal
    rest: Decimal
    rest_to: Payee


def split_payees(
    amount: Decimal,
    *,
    premium_owed: Decimal = ZERO,
    loan_outstanding: Decimal = ZERO,
    has_assignee: bool = False,
    has_beneficiary: bool = False,
) -> PayeeSplit:
    """Deferred premium first, then the official lender, then whoever is entitled to the rest."""
    withheld = max(ZERO, min(amount, premium_owed))
    lender = max(ZERO, min(amount - withheld, loan_outstanding))
    rest_to = (
        Payee.ASSIGNEE if has_assignee else Payee.BENEFICIARY if has_beneficiary else Payee.INSURED
    )
    return PayeeSplit(withheld, lender, amount - withheld - lender, rest_to)


class PremiumParts(NamedTuple):
    """They add up to the commercial premium."""

    internal_expenses: Decimal
    external_expenses: Decimal
    margin: Decimal
    safety_loading: Decimal
    risk_premium: Decimal


def premium_parts(terms: Terms, premium: Decimal) -> PremiumParts:
    pcts = (
        terms.internal_expenses_pct,
        terms.external_expenses_pct,
        terms.margin_pct,
        terms.safety_loading_pct,
    )
    internal, external, margin, loading = (
        terms.currency.round(premium * (pct or ZERO) / HUNDRED) for pct in pcts
    )
    return PremiumParts(
        internal, external, margin, loading, premium - internal - external - margin - loading
    )


def risk_premium(terms: Terms, premium: Decimal) -> Decimal:
    return premium_parts(terms, premium).risk_premium


class Reserve(NamedTuple):
    """`result` is risk premium less claims. `ceiling` is None with no earlier years to go by."""

    result: Decimal
    added: Decimal
    drawn: Decimal
    balance: Decimal
    ceiling: Decimal | None


def reserve(
    terms: Terms,
    *,
    premium: Decimal,
    claims: Decimal,
    balance: Decimal = ZERO,
    past_claims: Sequence[Decimal] = (),
) -> Reserve:
    """The cumulative reserve after a year. `past_claims` are the earlier years', oldest first."""
    round_ = terms.currency.round
    parts = premium_parts(terms, premium)
    result = parts.risk_premium - claims
    recent = past_claims[-YEARS_OF_CLAIMS:]
    ceiling = round_(2 * sum(recent, ZERO) / len(recent)) if recent else None
    added = round_(max(ZERO, result) * (terms.reserve_pct or ZERO) / HUNDRED) + parts.safety_loading
    if ceiling is not None:
        added = max(ZERO, min(added, ceiling - balance))
    drawn = min(max(ZERO, -result), balance + added)
    return Reserve(result, added, drawn, balance + added - drawn, ceiling)
