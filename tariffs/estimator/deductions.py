"""From the value of a loss to its indemnity: what comes off, and what else could."""

from decimal import Decimal
from typing import NamedTuple

from tariffs import rules, wording
from tariffs.wording.facts import word_facts

from .losses import Outcome, Supposition


class Deduction(NamedTuple):
    """With no `amount`, it does not bite in this case, and `text` says when it would."""

    label: str
    text: str
    amount: Decimal | None
    article: str


def deductions(case: Supposition, outcome: Outcome) -> list[Deduction]:
    """Their amounts add up to what the insured bears."""
    return case.estimator.deductions(case, outcome)


def cited(terms: rules.Terms, term: str) -> str:
    return wording.article(terms.article(term))


def percent(pct: rules.Fact) -> str:
    return word_facts({"pct": pct})["pct"]
