"""A tomador's premium account, read from the ledger."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Min, Q, Sum
from django.utils.text import capfirst

from common.chunks import chunks
from common.money import Currency
from policies.models import Account, LedgerEntry, Reversal, Tomador
from policies.models.ledger import OF_PREMIUMS
from policies.models.postings import PREMIUM_RECOVERED
from policies.services.ledger import balance

_OWN = (Account.RECEIVABLE, Account.ON_ACCOUNT, Account.REFUNDS_DUE)


class Movement(NamedTuple):
    """One line of a tomador's account statement.

    `balance` is what the tomador owes after it, in that currency; below zero, is owed.
    """

    day: date
    line: str
    concept: str
    document: str
    charge: int | None
    credit: int | None
    balance: int
    currency: Currency


class Balances(NamedTuple):
    """What a tomador owes, has on account and is due in refunds, in one currency."""

    currency: Currency
    owed: int
    on_account: int
    refunds_due: int


def balances(tomador: Tomador) -> list[Balances]:
    """The tomador's balances, in each currency that they have dealt in."""
    entries = LedgerEntry.objects.filter(OF_PREMIUMS, tomador=tomador)
    found = []
    for currency in Currency:
        own = entries.filter(period__line__currency_code=currency)
        if own.exists():
            owed, held, due = (balance(own, account) for account in _OWN)
            found.append(Balances(currency, owed, -held, -due))
    return found


def movements(tomador: Tomador) -> list[Movement]:
    """The lines of a tomador's statement: each document that moves it, oldest first."""
    recovery = Q(document_type=Reversal._meta.label_lower) | Q(leg=PREMIUM_RECOVERED)
    charged = Q(debit__in=_OWN) | recovery & Q(debit=Account.RECOVERABLE)
    credited = Q(credit__in=_OWN) | recovery & Q(credit=Account.RECOVERABLE)
    rows = list(
        LedgerEntry.objects.filter(OF_PREMIUMS, tomador=tomador)
        .values("booked_on", "document_type", "document_id")
        .annotate(
            first=Min("pk"),
            net=Sum("amount", filter=charged, default=0)
            - Sum("amount", filter=credited, default=0),
        )
        .exclude(net=0)
        .order_by("booked_on", "first")
        .values_list("booked_on", "document_type", "document_id", "net")
    )
    documents = _documents([(kind, pk) for _day, kind, pk, _net in rows])
    running: Counter[Currency] = Counter()
    found = []
    for day, kind, pk, net in rows:
        document = documents[kind, pk]
        currency = document.line.currency
        running[currency] += net
        charge, credit = (net, None) if net > 0 else (None, -net)
        names = (str(document.line), str(capfirst(document._meta.verbose_name)), str(document))
        found.append(Movement(day, *names, charge, credit, running[currency], currency))
    return found


def _documents(keys: list[tuple[str, int]]) -> dict[tuple[str, int], Any]:
    ids = defaultdict(list)
    for kind, pk in keys:
        ids[kind].append(pk)
    return {
        (kind, document.pk): document
        for kind, pks in ids.items()
        for chunk in chunks(pks)
        for document in apps.get_model(kind)._default_manager.filter(pk__in=chunk).select_related()
    }
