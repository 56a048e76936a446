"""A parcel's receipt alone and in a colectivo, side by side."""

from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.errors import Refusal
from tariffs import rules, wording
from tariffs.methods import line_method
from tariffs.models import Line

_SUMS = ("capital", "premium")
_TAKEN_OFF = ("bonus", "subsidy", "zone_aid")


class Item(NamedTuple):
    """One item of the two receipts. `texts` has a second when it is worked out differently."""

    label: str
    texts: list[str]
    article: str
    individual: Decimal | None
    collective: Decimal | None


def obstacle(line: Line) -> str:
    """Why a parcel cannot be estimated in this line; empty if it can."""
    if line.current is None:
        return _("This line is not published yet.")
    try:
        line_method(line.current.terms).estimator()
    except Refusal as refusal:
        return str(refusal)
    if missing := rules.missing(line.current.book):
        names = ", ".join(wording.term_label(name).lower() for name in missing)
        return _("The Agrupación has yet to enter: %(names)s.") % {"names": names}
    return ""


def first_bonus_size(terms: rules.Terms) -> int:
    tier = rules.next_bonus(terms, 0)
    return tier.min_insured if tier else 1


def side_by_side(terms: rules.Terms, alone: rules.Receipt, together: rules.Receipt) -> list[Item]:
    """Bonuses and subsidies are negative. The last item is what is payable."""
    first, second = _items(alone, terms), _items(together, terms)
    keys = sorted(second | first, key=lambda key: key[0] == "payable")
    items = []
    for key in keys:
        pair = (first.get(key), second.get(key))
        found = [each for each in pair if each]
        texts = [] if key[0] == "payable" else list(dict.fromkeys(each.text for each in found))
        individual, collective = (each.amount if each else None for each in pair)
        items.append(Item(found[0].label, texts, found[0].article, individual, collective))
    return items


def _items(
    receipt: rules.Receipt, terms: rules.Terms
) -> dict[tuple[str, str], wording.ExplainedStep]:
    """With one parcel, the sums over the parcels would only repeat its figures."""
    items = {}
    for step in wording.explain(receipt.steps, terms.currency):
        if step.code not in _SUMS:
            sign = -1 if any(word in step.code for word in _TAKEN_OFF) else 1
            code = step.code.removesuffix("_individual").removesuffix("_collective")
            items[code, step.label] = step._replace(amount=step.amount and sign * step.amount)
    return items
