"""The insured's history in earlier plans, for the no-claims bonus."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from common.money import Currency, convert
from policies.models import Application
from tariffs.models import Line


class History(NamedTuple):
    """An insured's run of claim-free plans, and their premium in the last one."""

    claim_free_years: int = 0
    previous_premium: Decimal | None = None


def histories(line: Line, nifs: Collection[str]) -> dict[str, History]:
    """Read the history of each of these NIFs in the earlier plans.

    Through whichever tomador they were insured. A plan left out breaks the run.
    """
    earlier = Application.objects.filter(
        nif__in=nifs,
        state=Application.State.IN_FORCE,
        line__family=line.family,
        line__invented=line.invented,
        line__plan_year__lt=line.plan_year,
    ).values_list("nif", "line__plan_year", "line__currency_code", "premium", "loss_declared")
    premiums: dict[str, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    losses = set()
    for nif, year, code, premium, loss_declared in earlier:
        currency = Currency(code)
        premiums[nif][year] += convert(currency.from_units(premium), currency, line.currency)
        if loss_declared:
            losses.add((nif, year))
    found = {}
    for nif, by_year in premiums.items():
        year = last = line.plan_year - 1
        while year in by_year and (nif, year) not in losses:
            year -= 1
        found[nif] = History(last - year, by_year.get(last))
    return found
