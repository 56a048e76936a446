"""Where remesas and payments stand, worked out from their documents."""

from collections.abc import Iterable
from typing import NamedTuple

from office.services import deadlines
from policies.models import (
    Adjustment,
    Allocation,
    Application,
    CooperativeCover,
    Payment,
    Refund,
    Remesa,
)
from policies.services.declarations.colectivo_totals import keep_figures
from policies.services.declarations.states import DEFERRED
from policies.services.sums import total


class Debt(NamedTuple):
    """Remesas that are paid together, and the money on account for them, oldest first."""

    remesas: list[Remesa]
    funds: list[Payment]

    @property
    def owed(self) -> int:
        return sum(remesa.owed for remesa in self.remesas)

    @property
    def owing(self) -> list[Remesa]:
        return [remesa for remesa in self.remesas if remesa.owed > 0]

    @property
    def held(self) -> int:
        return sum(payment.unapplied for payment in self.funds)

    @property
    def shortfall(self) -> int:
        return max(0, self.owed - self.held)


def debt_of(remesas: Iterable[Remesa]) -> Debt:
    """These remesas as stored, with any others that wait on the same short payment."""
    ids = {remesa.pk for remesa in remesas}
    while True:
        held = Payment.objects.filter(remesas__in=ids, unapplied__gt=0)
        funds = list(held.distinct().order_by("counts_on", "pk"))
        if not (funds and (more := _waiting_on(funds) - ids)):
            found = Remesa.objects.filter(pk__in=ids).select_related("line").order_by("pk")
            return Debt(list(found), funds)
        ids |= more


def _waiting_on(funds: list[Payment]) -> set[int]:
    return set(Remesa.objects.filter(payments__in=funds, owed__gt=0).values_list("pk", flat=True))


def refresh(*remesas: Remesa) -> None:
    """Work out again what these remesas owe, their states and their deadlines.

    Call it after anything that touches these remesas' documents or applications.
    """
    for remesa in remesas:
        remesa.owed = (
            remesa.payable
            + total(Adjustment.objects.filter(remesa=remesa), "payable")
            + total(Refund.objects.filter(remesa=remesa))
            - total(Allocation.objects.filter(clearing__remesa=remesa))
        )
        remesa.save(update_fields=["owed"])
    whole = debt_of(remesas)
    for remesa in {*remesas, *whole.remesas}:
        debt = whole if len(whole.remesas) == 1 else debt_of([remesa])
        remesa.outstanding = max(0, min(remesa.owed, debt.shortfall))
        remesa.state = _state(remesa, held=debt.held)
        remesa.save(update_fields=["outstanding", "state"])
    for colectivo_id in {remesa.colectivo_id for remesa in remesas if remesa.colectivo_id}:
        keep_figures(colectivo_id)
    deadlines.refresh(Remesa, [remesa.pk for remesa in remesas])
    if alone := [remesa for remesa in remesas if remesa.colectivo_id is None]:
        covers = CooperativeCover.objects.filter(balance__in=alone)
        policies = Application.objects.filter(remesa__in=alone).values_list("pk", flat=True)
        deadlines.refresh(Application, [*policies, *covers.values_list("application", flat=True)])


def refresh_payment(payment: Payment) -> None:
    """Work out again what is left of a payment, and its state."""
    applied, refunded = total(payment.allocations.all()), total(payment.refunds.all())
    payment.unapplied = payment.amount - applied - refunded
    if payment.unapplied:
        payment.state = Payment.State.ON_ACCOUNT
    else:
        payment.state = Payment.State.APPLIED if applied else Payment.State.REFUNDED
    payment.save(update_fields=["unapplied", "state"])


def _state(remesa: Remesa, held: int) -> Remesa.State:
    applications = remesa.applications
    cleared = remesa.clearings.filter(undone=False).exists()
    if remesa.owed > 0:
        if not held and applications.filter(DEFERRED).exists():
            return Remesa.State.DEFERRED
        return Remesa.State.SHORT if held or cleared else Remesa.State.AWAITING
    if cleared:
        return Remesa.State.PAID
    if remesa.adjustments.filter(reason=Adjustment.Reason.WITHDRAWN).exists():
        return Remesa.State.WITHDRAWN
    if applications.filter(state=Application.State.VOID).exists():
        return Remesa.State.VOID
    return Remesa.State.SETTLED
