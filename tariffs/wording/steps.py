"""Steps in words that a farmer can follow."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from common.formats import format_money
from common.money import Currency
from tariffs.rules import Step, load_steps
from tariffs.wording.facts import word_facts
from tariffs.wording.indemnity_texts import INDEMNITY_STEPS, REFERENCES
from tariffs.wording.labels import article
from tariffs.wording.receipt_texts import RECEIPT_STEPS

_STEPS = RECEIPT_STEPS | INDEMNITY_STEPS


class ExplainedStep(NamedTuple):
    """On a receipt `amount` is the item's own. In an indemnity it is what is left after it."""

    code: str
    parcel: int | None
    label: str
    text: str
    amount: Decimal | None
    article: str

    def printed(self, currency: Currency | str) -> tuple[str, str, str, str]:
        """As a row of a PDF's table of steps."""
        amount = "" if self.amount is None else format_money(self.amount, currency)
        return self.label, self.text, amount, self.article


def explain(steps: Iterable[Any], currency: Currency | str) -> list[ExplainedStep]:
    """Takes steps as the rules give them, or as `dump_steps` stored them."""
    return [
        _explain(step if isinstance(step, Step) else load_steps([step])[0], Currency(currency))
        for step in steps
    ]


def _explain(step: Step, currency: Currency) -> ExplainedStep:
    facts = dict(step.facts)
    if step.amount is not None and isinstance(before := facts.get("before"), Decimal):
        facts["change"] = abs(step.amount - before)
    words = word_facts(facts, currency)
    label_template, template = _STEPS[step.code]
    # A farm's or a cooperative's loss has no kilos of its own.
    text = str(template) if "kg" in facts else str(template).replace(", %(kg)s kg", "")
    label = label_template % words
    if "basis" in facts:
        words |= _threshold_words(step)
        label = _with_scope(label, words)
    return ExplainedStep(
        step.code, step.parcel, label, text % words, step.amount, article(step.article)
    )


def _threshold_words(step: Step) -> dict[str, str]:
    whole, ha, area, pct = (
        Decimal(str(step.facts[name])) for name in ("whole_kg", "ha", "area", "pct")
    )
    kg = whole * ha / area
    words = word_facts({"kg": round(kg, 2), "ha": ha, "least_kg": round(kg * pct / 100, 2)})
    return {
        "least_kg": words["least_kg"],
        "reference": REFERENCES[str(step.facts["basis"])] % words,
    }


def _with_scope(label: str, words: dict[str, str]) -> str:
    """Names the risk and the part of the parcel, where they were tested on their own."""
    scope = [words["name"]] if "name" in words else []
    if "part" in words:
        scope.append(_("part “%(part)s”") % words)
    return f"{label} ({', '.join(scope)})" if scope else label
