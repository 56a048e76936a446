"""Each stored total against the rows beneath it."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import BigIntegerField, Case, Exists, F, OuterRef, Subquery, When
from django.db.models.functions import Greatest

from claims.models import (
    BatchItem,
    Claim,
    Overpayment,
    Payout,
    PayoutReturn,
    Recovery,
    Settlement,
    Transfer,
)
from claims.services.books.difference import Difference, summed, unequal
from common.money import Currency
from policies.models import (
    Adjustment,
    Allocation,
    Application,
    Colectivo,
    Parcel,
    Payee,
    Payment,
    Refund,
    Remesa,
    Reversal,
)
from policies.models.declarations import AMOUNTS
from policies.services.declarations.colectivo_totals import add_up
from tariffs.models import Line


def application_differences() -> Iterator[Difference]:
    """Compare applications' totals with their parcels, and colectivos' with their members'."""
    # A cooperative's own cover has no parcels.
    crops = Application.objects.filter(parcel_count__gt=0)
    for field in ("capital", "premium"):
        parcels = summed(Parcel.objects.all(), "application", field)
        yield from unequal("parcels", crops, field, parcels)
    yield from _colectivo_totals()


def collection_differences() -> Iterator[Difference]:
    """Compare remesas, payments and reversals with the records beneath them."""
    remesas, adjustments = Remesa.objects.all(), Adjustment.objects.all()
    allocations, refunds = Allocation.objects.all(), Refund.objects.all()
    net = F("premium") + F("surcharges") - F("bonuses") - F("subsidy") - F("regional_subsidy")
    yield from unequal("receipt", remesas, "payable", net)
    yield from unequal("receipt", adjustments, "payable", net + F("retained"))
    charged = F("payable") + summed(adjustments, "remesa", "payable") + summed(refunds, "remesa")
    owed = charged - summed(allocations, "clearing__remesa")
    yield from unequal("documents", remesas, "owed", owed)
    reversals = Reversal.objects.all()
    taken_back = summed(reversals, "payment") - summed(reversals, "payment", "recoverable")
    spent = summed(allocations, "payment") + summed(refunds, "payment") + taken_back
    yield from unequal("documents", Payment.objects.all(), "unapplied", F("amount") - spent)
    yield from unequal("source", reversals, "amount", F("payment__amount"))


def settlement_differences() -> Iterator[Difference]:
    """Compare claims with their settlements, and settlements with their steps."""
    settlements = Settlement.objects.all()
    total = summed(settlements, "claim")
    yield from unequal("settlements", Claim.objects.all(), "settled", total, "application__line")
    earlier = summed(settlements.filter(number__lt=OuterRef("number")), "claim", of="claim")
    yield from unequal("earlier", settlements, "amount", F("indemnity") - earlier)
    yield from _steps()


def payout_differences() -> Iterator[Difference]:
    """Compare what claims and transfers show as paid with their payouts and recoveries."""
    standing, recoveries = Payout.objects.filter(returned=None), Recovery.objects.all()
    claims, line = Claim.objects.all(), "application__line"
    netted = summed(Payment.objects.filter(reversal=None), "application", of="application")
    recovered = summed(recoveries, "claim")
    yield from unequal(
        "documents", claims, "paid", summed(standing, "claim") + netted - recovered, line
    )
    overpaid = summed(Overpayment.objects.all(), "claim") - recovered
    yield from unequal("documents", claims, "recoverable", overpaid, line)
    # All that is paid beyond the indemnity must be marked for recovery, or it was paid twice.
    excess = Greatest(F("paid") - F("settled"), 0, output_field=BigIntegerField())
    # Where there are several payees, one may have had too much while another is still owed.
    several = Exists(Payee.objects.filter(application=OuterRef("application"))) | Exists(
        Payout.objects.filter(claim=OuterRef("pk"), paid_to__in=Payee.Kind.values)
    )
    least = Case(When(several, then=Greatest(excess, "recoverable")), default=excess)
    yield from unequal("settlements", claims, "recoverable", least, line)
    refunded = summed(standing, "refund") + summed(recoveries, "refund")
    paid = Refund.objects.filter(state=Refund.State.PAID)
    yield from unequal("documents", paid, "amount", refunded)
    yield from unequal("source", PayoutReturn.objects.all(), "amount", F("payout__amount"))
    a_line = Subquery(BatchItem.objects.filter(transfer=OuterRef("pk")).values("line")[:1])
    yield from unequal("source", Payout.objects.exclude(undoes=None), "amount", F("undoes__amount"))
    came_back = Payout.objects.filter(returned__isnull=False, returned__undone_by=None)
    for state, payouts in ((Transfer.State.PAID, standing), (Transfer.State.RETURNED, came_back)):
        transfers = Transfer.objects.filter(state=state).annotate(line=a_line)
        yield from unequal("documents", transfers, "amount", summed(payouts, "transfer"))


def _colectivo_totals() -> Iterator[Difference]:
    stored: Any = Colectivo.objects.filter(figures__isnull=False).order_by("pk")
    label = Colectivo._meta.label_lower
    for pk, line_id, figures in stored.values_list("pk", "line", "figures"):
        assert figures is not None
        added = add_up(pk)
        for name in AMOUNTS:
            if added[name] != figures[name]:
                yield Difference(
                    "applications", label, pk, line_id, name, added[name], figures[name]
                )


def _steps() -> Iterator[Difference]:
    currencies = {line.pk: line.currency for line in Line.objects.all()}
    rows = Settlement.objects.order_by("pk").values_list("pk", "line", "indemnity", "steps")
    label = Settlement._meta.label_lower
    for pk, line_id, indemnity, steps in rows.iterator(500):
        if (reached := _reached(steps, currencies[line_id])) != indemnity:
            yield Difference("steps", label, pk, line_id, "indemnity", reached or 0, indemnity)


def _reached(steps: Any, currency: Currency) -> int | None:
    """The last step's amount. Nothing is due without steps; None if they cannot be read."""
    try:
        return currency.to_units(Decimal(steps[-1][1])) if steps else 0
    except (ArithmeticError, LookupError, TypeError, ValueError):
        return None
