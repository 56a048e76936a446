"""Working out a period's figures. Nothing here writes."""

from collections import Counter
from typing import NamedTuple

from django.db.models import Count, QuerySet, Sum

from claims.models import Close
from claims.services.closing.figures import CoinsurerRow, Figures, figures_of
from claims.services.closing.reserve import reserve_movement
from claims.services.closing.subsidies import subsidies_since
from policies.models import Account, LedgerEntry
from policies.services.declarations.entries import version_in_use
from tariffs import rules
from tariffs.models import Line, LineVersion


class PeriodAccounts(NamedTuple):
    """A period's figures, open or closed."""

    line: Line
    number: int
    version: LineVersion
    figures: Figures
    close: Close | None = None


def closes_of(line: Line) -> list[Close]:
    """A line's closes, oldest first."""
    closes = line.closes.select_related("period", "version", "entered_by")
    return list(closes.order_by("period__number"))


def as_closed(close: Close) -> PeriodAccounts:
    """A closed period's accounts, from the figures frozen at its close."""
    return PeriodAccounts(close.line, close.period.number, close.version, figures_of(close), close)


def open_entries(line: Line) -> QuerySet[LedgerEntry]:
    """The ledger entries of the line's open period."""
    return LedgerEntry.objects.filter(period__line=line, period__closed_on=None)


def trial_balance(entries: QuerySet[LedgerEntry]) -> tuple[int, dict[str, int]]:
    """The number of entries, and each account's debits less credits."""
    count = 0
    balances: Counter[str] = Counter()
    pairs = entries.values_list("debit", "credit").annotate(Sum("amount"), Count("pk"))
    for debit, credit, amount, rows in pairs:
        balances[debit] += amount
        balances[credit] -= amount
        count += rows
    return count, dict(balances)


def open_period_accounts(line: Line) -> PeriodAccounts:
    """Work out the figures of the line's open period.

    Corrections keep the terms that the campaign was closed on.
    """
    closes = closes_of(line)
    version = closes[0].version if closes else version_in_use(line)
    earlier, terms = [figures_of(close) for close in closes], version.terms
    count, balances = trial_balance(open_entries(line))
    premium = -balances.get(Account.PREMIUMS, 0)
    indemnities = balances.get(Account.INDEMNITIES, 0)
    figures = Figures(
        entries=count,
        balances=balances,
        subsidies=subsidies_since(line, (row for each in earlier for row in each.subsidies)),
        coinsurers=_coinsurers(terms, premium, balances.get(Account.BONUSES, 0), indemnities),
        premium_parts=_premium_parts(terms, premium, earlier),
        reserve=reserve_movement(line, terms, earlier, premium=premium, indemnities=indemnities),
    )
    return PeriodAccounts(line, len(closes) + 1, version, figures)


def _coinsurers(terms: rules.Terms, *totals: int) -> list[CoinsurerRow]:
    if not terms.coinsurers:
        return []
    weights = [each.pct for each in terms.coinsurers]
    shares = zip(*(rules.largest_remainder(total, weights) for total in totals), strict=True)
    return [
        CoinsurerRow(name=each.name, pct=each.pct, premium=premium, bonuses=bonus, indemnities=paid)
        for each, (premium, bonus, paid) in zip(terms.coinsurers, shares, strict=True)
    ]


def _premium_parts(terms: rules.Terms, premium: int, earlier: list[Figures]) -> dict[str, int]:
    """Rounded on the year's whole premium, so that its periods add up to the year."""
    whole = terms.currency.from_units(premium + sum(each.premium for each in earlier))
    return {
        name: terms.currency.to_units(part) - sum(each.premium_parts[name] for each in earlier)
        for name, part in rules.premium_parts(terms, whole)._asdict().items()
    }
