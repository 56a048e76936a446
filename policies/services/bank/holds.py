"""What must not be paid out while a debit may have undone the payment that it rests on."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Q

from common.chunks import chunks
from policies.models import Adjustment, Application, Payment, ReceiptShare, Refund, Remesa
from policies.services.bank.debits import undoable_by, waiting_debits
from policies.services.declarations.lineage import families


class InDoubt(NamedTuple):
    """The keys of applications and of refunds, each with that of a debit that holds it."""

    applications: dict[int, int]
    refunds: dict[int, int]


def in_doubt() -> InDoubt:
    """What rests on the payments that waiting debits may undo."""
    found = InDoubt({}, {})
    for debit in waiting_debits():
        if payments := [payment for each in undoable_by(debit) for payment in each.payments]:
            applications = _applications(payments)
            found.applications.update(dict.fromkeys(applications, debit.pk))
            found.refunds.update(dict.fromkeys(_refunds(payments, applications), debit.pk))
    return found


def _applications(payments: list[Payment]) -> set[int]:
    """Those that they paid, or whose later receipt they paid, with their substitutes."""
    paid = Application.objects.filter(
        clearing__undone=False, clearing__allocations__payment__in=payments
    )
    ids = set(paid.values_list("pk", flat=True))
    remesas = Remesa.objects.filter(payments__in=payments)
    for billed in (
        Adjustment.objects.filter(remesa__in=remesas, application__isnull=False),
        ReceiptShare.objects.filter(receipt__in=remesas),
    ):
        apart = billed.exclude(application__remesa__in=remesas)
        ids.update(apart.values_list("application", flat=True))
    return ids.union(families(ids))


def _refunds(payments: list[Payment], applications: set[int]) -> Iterator[int]:
    due = Refund.objects.filter(state=Refund.State.DUE).values_list("pk", flat=True)
    yield from due.filter(Q(payment__in=payments) | Q(remesa__payments__in=payments))
    for chunk in chunks(applications):
        changes = Adjustment.objects.filter(application__in=chunk)
        yield from due.filter(remesa__in=changes.values("remesa"))
