"""The cumulative reserve of a family of lines (Royal Decree 2329/1979, art. 42)."""

from collections import Counter
from collections.abc import Sequence

from django.db.models import QuerySet

from claims.models import Close
from claims.services.closing.figures import Figures, ReserveMovement, figures_of
from common.money import convert
from tariffs import rules
from tariffs.models import Line


def family_of(line: Line) -> QuerySet[Line]:
    """The lines that share this line's reserve. Invented samples never feed a real reserve."""
    return Line.objects.filter(family=line.family, invented=line.invented)


def reserve_movement(
    line: Line, terms: rules.Terms, earlier: Sequence[Figures], *, premium: int, indemnities: int
) -> ReserveMovement:
    """What one period moves. `earlier` are this line's closed periods, oldest first.

    Corrections work the whole plan year out again, and move the difference.
    """
    closes = list(Close.objects.filter(line__in=family_of(line)).select_related("line"))
    last = max(closes, key=lambda close: close.pk, default=None)
    opening = _converted(figures_of(last).reserve.balance, last.line, line) if last else 0
    carried = earlier[0].reserve.carried if earlier else opening
    past = earlier[0].reserve.past_claims if earlier else _past_claims(line, closes)
    amount, units = line.currency.from_units, line.currency.to_units
    year = rules.reserve(
        terms,
        premium=amount(premium + sum(each.premium for each in earlier)),
        claims=amount(indemnities + sum(each.indemnities for each in earlier)),
        balance=amount(carried),
        past_claims=[amount(past[plan_year]) for plan_year in sorted(past)],
    )
    added = units(year.added) - sum(each.reserve.added for each in earlier)
    drawn = units(year.drawn) - sum(each.reserve.drawn for each in earlier)
    # A later plan year may have spent the reserve meanwhile, and it cannot go below nothing.
    added = max(added, min(drawn, 0) - opening)
    drawn = min(drawn, opening + added)
    ceiling = None if year.ceiling is None else units(year.ceiling)
    return ReserveMovement(
        carried=carried,
        past_claims=past,
        ceiling=ceiling,
        opening=opening,
        added=added,
        drawn=drawn,
    )


def _past_claims(line: Line, closes: list[Close]) -> dict[int, int]:
    claims: Counter[int] = Counter()
    for close in closes:
        if 0 < line.plan_year - close.line.plan_year <= rules.YEARS_OF_CLAIMS:
            indemnities = figures_of(close).indemnities
            claims[close.line.plan_year] += _converted(indemnities, close.line, line)
    return dict(claims)


def _converted(units: int, source: Line, target: Line) -> int:
    amount = convert(source.currency.from_units(units), source.currency, target.currency)
    return target.currency.to_units(amount)
