"""Invented Norma 43 statements: `n43_file(period([movement("120.50", concept="…")]))`."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

ACCOUNT = "210004180200051332"
CURRENCY_CODES = {"EUR": "978", "ESP": "724", "USD": "840"}


class Entry(NamedTuple):
    amount: Decimal
    on: date
    records: list[str]


def _cents(amount):
    return f"{int(abs(amount) * 100):014}"


def _signed(amount):
    return ("1" if amount < 0 else "2") + _cents(amount)


def movement(amount, on=date(1993, 5, 10), *, concept="", reference="", value_on=None, code="04"):
    """A credit, or a debit if negative. `reference` fills the 16-character reference field."""
    amount = Decimal(amount)
    main = (
        f"22    0418{on:%y%m%d}{value_on or on:%y%m%d}{code}000{_signed(amount)}{0:022}{reference}"
    )
    parts = [concept[at : at + 76] for at in range(0, len(concept), 76)]
    return Entry(amount, on, [main, *(f"23{n:02}{part}" for n, part in enumerate(parts, 1))])


def period(movements, *, currency="ESP", opening=0, closing=None, account=ACCOUNT, days=None):
    """One account's records. It balances unless `closing` says otherwise."""
    days = days or [entry.on for entry in movements] or [date(1993, 5, 10)]
    debits = [entry.amount for entry in movements if entry.amount < 0]
    credits = [entry.amount for entry in movements if entry.amount >= 0]
    opening, code = Decimal(opening), CURRENCY_CODES[currency]
    closing = opening + sum(debits + credits) if closing is None else Decimal(closing)
    totals = "".join(f"{len(side):05}{_cents(sum(side))}" for side in (debits, credits))
    return [
        f"11{account}{min(days):%y%m%d}{max(days):%y%m%d}{_signed(opening)}{code}3CUENTA INVENTADA",
        *(record for entry in movements for record in entry.records),
        f"33{account}{totals}{_signed(closing)}{code}",
    ]


def n43_file(*periods, encoding="latin-1", line_end="\r\n", trimmed=False, record_count=None):
    records = [record for records in periods for record in records]
    records.append(f"88{'9' * 18}{record_count or len(records):06}")
    lines = (record.rstrip() if trimmed else record.ljust(80) for record in records)
    return "".join(line + line_end for line in lines).encode(encoding)
