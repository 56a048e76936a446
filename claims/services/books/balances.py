"""Each tomador's balance on each account, in each line, against the records that it stands for."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, Sum

from claims.models import Claim, Recovery
from claims.services.books.difference import Difference
from common.chunks import chunks
from policies.models import (
    Account,
    Adjustment,
    Application,
    LedgerEntry,
    Payment,
    Refund,
    Remesa,
    Reversal,
    Tomador,
)
from policies.services.declarations.states import BILLED

# Debits less credits, by tomador, line and account.
Balances = Counter[tuple[int, int, str]]


class Source(NamedTuple):
    """Records, what they add to each account, and their way to a line and a tomador."""

    rows: QuerySet[Any]
    amounts: dict[str, Any]
    way: str = ""


def _sources() -> list[Source]:
    receipts: dict[str, Any] = {
        Account.PREMIUMS: -F("premium"),
        Account.SURCHARGES: -F("surcharges"),
        Account.BONUSES: F("bonuses"),
        Account.STATE_SUBSIDY: F("subsidy"),
        Account.REGIONAL_SUBSIDY: F("regional_subsidy"),
    }
    claims: dict[str, Any] = {
        Account.INDEMNITIES: F("settled"),
        Account.INDEMNITIES_DUE: F("paid") - F("settled") - F("recoverable"),
        Account.RECOVERABLE: F("recoverable"),
    }
    due = Refund.State.DUE
    return [
        Source(Application.objects.filter(BILLED), receipts),
        Source(Adjustment.objects.all(), {Account.RETAINED: -F("retained")}),
        Source(Remesa.objects.all(), {Account.RECEIVABLE: F("owed")}),
        Source(Payment.objects.all(), {Account.ON_ACCOUNT: -F("unapplied")}),
        Source(Refund.objects.filter(state=due), {Account.REFUNDS_DUE: -F("amount")}),
        Source(Recovery.objects.filter(refund__state=due), {Account.REFUNDS_DUE: F("amount")}),
        Source(Reversal.objects.all(), {Account.RECOVERABLE: F("recoverable")}),
        Source(Recovery.objects.exclude(reversal=None), {Account.RECOVERABLE: -F("amount")}),
        Source(Claim.objects.all(), claims, "application__"),
    ]


def balance_differences() -> Iterator[Difference]:
    """Compare each tomador's ledger balances with the records that they stand for.

    The bank's account is left: every entry has two sides, so it agrees if all the others do.
    """
    label = Tomador._meta.label_lower
    for ids in chunks(Tomador.objects.order_by("pk").values_list("pk", flat=True).iterator()):
        span = (ids[0], ids[-1])
        booked, recorded = _booked(span), _recorded(span)
        for key in sorted(booked.keys() | recorded.keys()):
            tomador, line, account = key
            if account != Account.BANK and booked[key] != recorded[key]:
                figures = (recorded[key], booked[key])
                yield Difference("balance", label, tomador, line, str(account), *figures)


def _booked(span: tuple[int, int]) -> Balances:
    entries = LedgerEntry.objects.filter(_within("tomador", span))
    rows = entries.values_list("tomador", "period__line", "debit", "credit")
    balances: Balances = Counter()
    for tomador, line, debit, credit, amount in rows.annotate(total=Sum("amount")):
        balances[tomador, line, debit] += amount
        balances[tomador, line, credit] -= amount
    return balances


def _recorded(span: tuple[int, int]) -> Balances:
    balances: Balances = Counter()
    for rows, amounts, way in _sources():
        sums = {f"{account}_sum": Sum(amount) for account, amount in amounts.items()}
        own = rows.filter(_within(f"{way}tomador", span)).order_by()
        grouped = own.values_list(f"{way}tomador", f"{way}line").annotate(**sums)
        for tomador, line, *totals in grouped:
            for account, total in zip(amounts, totals, strict=True):
                balances[tomador, line, account] += total
    return balances


def _within(field: str, span: tuple[int, int]) -> Q:
    first, last = span
    return Q(**{f"{field}__gte": first, f"{field}__lte": last})
