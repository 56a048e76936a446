"""Taking the premium that is owed from an indemnity, and giving it back (general condition 6)."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from common.chunks import chunks
from common.formats import format_units
from office.models import User
from office.services import audit
from policies.models import (
    Adjustment,
    Application,
    Clearing,
    Payment,
    Refund,
    Remesa,
    Reversal,
)
from policies.services.declarations.states import DEFERRED
from policies.services.locks import lock_tomador
from policies.services.payments.clearing import clear, undo_clearing
from policies.services.remesas.balances import RemesaPart, premium_balances
from policies.services.remesas.billing import issue, raise_refund, set_off_premiums
from policies.services.remesas.debts import debt_of, refresh
from policies.services.sums import total

_DEFERRED_TAKEN = gettext_noop("%(amount)s of deferred premium taken from the indemnity")
_TAKEN = gettext_noop("%(amount)s of premium taken from the indemnity")
_GIVEN_BACK = gettext_noop("%(amount)s of premium given back to the indemnity")


@transaction.atomic
def net_premium(*, application_id: int, indemnity: int, on: date, by: User | None) -> int:
    """Take the premium that is owed from an indemnity that is due, as far as it goes.

    Gives what was taken, which is already debited to the indemnities due.
    """
    lock_tomador(Application.objects.values_list("tomador", flat=True).get(pk=application_id))
    application = Application.objects.get(pk=application_id)
    if application.state != Application.State.IN_FORCE:
        return 0
    balance = premium_balances([application_id])[application_id]
    if balance.to_set_off:
        set_off_premiums([application_id], on=on, by=by)
        balance = premium_balances([application_id])[application_id]
    taken = 0
    for part in balance.parts:
        if (amount := min(part.lacking, indemnity - taken)) > 0:
            _take(application, part, amount, on, by)
            taken += amount
    return taken


def _take(
    application: Application, part: RemesaPart, amount: int, on: date, by: User | None
) -> None:
    remesa = Remesa.objects.get(pk=part.remesa_id)
    payment = issue(
        Payment, remesa, on=on, by=by, method=Payment.Method.INDEMNITY,
        amount=amount, unapplied=amount, counts_on=on, application=application,
    )  # fmt: skip
    payment.remesas.add(remesa)
    paid = [remesa.applications.filter(pk=application.pk)] if amount == part.unpaid else []
    clear(remesa, paid, [payment], amount, day=on, by=by)
    refresh(remesa)
    if part.on_account:
        _apply_funds(remesa, on, by)
    action = _DEFERRED_TAKEN if remesa.pk == application.remesa_id else _TAKEN
    for subject in (application, payment):
        audit.record(by, action, subject, amount=format_units(amount, remesa.currency))


def _apply_funds(remesa: Remesa, on: date, by: User | None) -> None:
    """Spend the part payments on account, once they are enough."""
    debt = debt_of([remesa])
    if debt.owed and not debt.shortfall:
        for each in debt.remesas:
            if each.owed > 0:
                deferred = [each.applications.filter(DEFERRED)]
                clear(each, deferred, debt.funds, each.owed, day=on, by=by)
        refresh(*debt.remesas)


def refund_paid_set_offs(application_ids: Collection[int], *, on: date, by: User | None) -> None:
    """Refund after all what was set off against a remesa that has then been paid in full."""
    set_offs = Adjustment.objects.filter(reason=Adjustment.Reason.SET_OFF)
    for chunk in chunks(application_ids):
        lowered = set_offs.filter(application__in=chunk, payable__lt=0).values("remesa")
        overpaid = Remesa.objects.filter(pk__in=lowered, owed=0, payments__unapplied__gt=0)
        for remesa in overpaid.distinct().order_by("pk"):
            debt = debt_of([remesa])
            left = -total(set_offs.filter(remesa=remesa), "payable")
            left -= total(Refund.objects.filter(payment__remesas=remesa, payment__reversal=None))
            for payment in () if debt.owed else debt.funds:
                if (amount := min(left, payment.unapplied)) > 0:
                    day = max(on, payment.booked_on)
                    raise_refund(payment, amount, reason=Refund.Reason.ADJUSTMENT, on=day, by=by)
                    left -= amount


def standing_nettings() -> QuerySet[Payment]:
    """The premiums taken from indemnities and not given back."""
    return Payment.objects.filter(application__isnull=False, reversal=None)


def netted_in_excess(application_id: int) -> int:
    """How much of what was taken from its indemnity the premium does not need."""
    nettings = standing_nettings().filter(application=application_id)
    debt = debt_of(Remesa.objects.filter(payments__in=nettings).distinct())
    spare = max(0, debt.held - debt.owed) + max(0, -_balance(application_id))
    return min(spare, total(nettings))


def give_back_excess(*, application_id: int, indemnity: int, on: date, by: User | None) -> int:
    """Give back what was netted beyond the indemnity, or beyond what the premium now needs.

    The caller holds the tomador's lock. Gives what went back to the indemnities due.
    """
    nettings = list(standing_nettings().filter(application=application_id).order_by("pk"))
    netted = sum(payment.amount for payment in nettings)
    remesas = list(Remesa.objects.filter(payments__in=nettings).distinct())
    keep = max(0, min(indemnity, netted - netted_in_excess(application_id)))
    if keep == netted:
        return 0
    # A document never changes, so all are reversed and what must stay is taken anew.
    for payment in nettings:
        _reverse(payment, on, by)
    refresh(*remesas)
    set_off_premiums([application_id], on=on, by=by)
    for remesa in remesas:
        _apply_funds(remesa, on, by)
    return netted - net_premium(application_id=application_id, indemnity=keep, on=on, by=by)


def _balance(application_id: int) -> int:
    return premium_balances([application_id])[application_id].balance


def _reverse(payment: Payment, on: date, by: User | None) -> None:
    for clearing in list(Clearing.objects.filter(allocations__payment=payment, undone=False)):
        undo_clearing(clearing, on=on, by=by)
        own = Application.objects.filter(pk=payment.application_id or 0, remesa=clearing.remesa)
        own.exclude(deferred_until=None).update(paid_on=None, clearing=None)
    issue(Reversal, payment, on=on, by=by, payment=payment, amount=payment.amount, recoverable=0)
    payment.state, payment.unapplied = Payment.State.REVERSED, 0
    payment.save(update_fields=["state", "unapplied"])
    shown = format_units(payment.amount, payment.currency)
    for subject in filter(None, (payment.application, payment)):
        audit.record(by, _GIVEN_BACK, subject, amount=shown)
