"""A closed period still holds what it was closed with."""

from collections.abc import Iterator

from claims.models import Close
from claims.services.books.difference import Difference
from claims.services.closing.accounts import trial_balance
from claims.services.closing.figures import figures_of


def closed_differences() -> Iterator[Difference]:
    """Compare each closed period's ledger with the balances frozen at its close."""
    for close in Close.objects.select_related("period").order_by("pk"):
        frozen = figures_of(close).balances
        _count, booked = trial_balance(close.period.entries.all())
        for account in sorted(frozen.keys() | booked.keys()):
            now, then = booked.get(account, 0), frozen.get(account, 0)
            if now != then:
                label = Close._meta.label_lower
                yield Difference("closed", label, close.pk, close.line_id, account, now, then)
