"""Whether a cooperative paid the balance of its definitive declaration in time."""

from datetime import date

from policies.models import Adjustment, Allocation, CooperativeCover, Payment, Remesa
from policies.services.sums import total


def was_paid_in_time(cover: CooperativeCover) -> bool:
    """Whether the payments that stand met it by its last day, even if they were refunded since."""
    if (balance := cover.balance) is None:
        return False
    timely = _timely(balance, cover.balance_due_on or date.max)
    elsewhere = Allocation.objects.filter(payment__in=timely).exclude(clearing__remesa=balance)
    billed = total(balance.adjustments.filter(reason=Adjustment.Reason.DEFINITIVE), "payable")
    return sum(payment.amount for payment in timely) - total(elsewhere) >= billed > 0


def _timely(balance: Remesa, due_on: date) -> list[Payment]:
    standing = balance.payments.exclude(state=Payment.State.REVERSED)
    timely = {each for each in standing if each.day_for([balance]) <= due_on}
    for clearing in balance.clearings.filter(undone=False, paid_on__gt=due_on):
        used = set(standing.filter(allocations__clearing=clearing))
        # A day that no payment gives is that of a credit applied before such days were stored.
        if used <= timely:
            timely -= used
    return list(timely)
