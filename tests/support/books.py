"""The premium side of the books, checked against the records."""

from collections import Counter, defaultdict

from policies.models import (
    Account,
    Adjustment,
    Allocation,
    Application,
    LedgerEntry,
    Payment,
    Refund,
    Remesa,
    Reversal,
)
from policies.models.postings import Posting
from policies.services.declarations.states import BILLED
from policies.services.sums import total, totals


def _read_ledger():
    """Each account's balance, and the entries by their kind of document."""
    balances, entries = Counter(), defaultdict(list)
    for kind, *values in LedgerEntry.objects.values_list("document_type", *Posting._fields):
        entry = Posting(*values)
        balances[entry.debit] += entry.amount
        balances[entry.credit] -= entry.amount
        entries[kind].append(entry)
    return balances, entries


def assert_premiums_balance():
    balances, entries = _read_ledger()
    billed = totals(Application.objects.filter(BILLED))
    assert balances[Account.PREMIUMS] == -billed["premium"]
    assert balances[Account.SURCHARGES] == -billed["surcharges"]
    assert balances[Account.BONUSES] == billed["bonuses"]
    assert balances[Account.STATE_SUBSIDY] == billed["subsidy"]
    assert balances[Account.REGIONAL_SUBSIDY] == billed["regional_subsidy"]
    assert balances[Account.RECEIVABLE] == total(Remesa.objects.all(), "owed")
    assert balances[Account.ON_ACCOUNT] == -total(Payment.objects.all(), "unapplied")
    assert balances[Account.REFUNDS_DUE] == -total(Refund.objects.all())
    assert not Remesa.objects.filter(owed__lt=0).exists()
    for model in (Remesa, Payment, Allocation, Adjustment, Refund, Reversal):
        due = [p.normalised() for each in model.objects.all() for p in each.postings() if p.amount]
        assert sorted(entries[model._meta.label_lower]) == sorted(due)
