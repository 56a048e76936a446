"""Working out again, from the payments that stand, what is in force and since when."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from common.chunks import chunks
from office.models import User
from policies.models import Adjustment, Application, Clearing, Payment, Refund, Remesa
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.rivals import displaced
from policies.services.declarations.states import LAPSED, SENT, VOID
from policies.services.locks import lock_tomador
from policies.services.payments.billed_apart import cancel_refund
from policies.services.payments.clearing import clear, day_reached, in_order, match, undo_clearing
from policies.services.payments.voiding import restore
from policies.services.remesas.billing import raise_refund
from policies.services.remesas.debts import Debt, debt_of, refresh, refresh_payment
from policies.services.remesas.payment_terms import last_days
from policies.services.sums import total

_LATE = (Refund.Reason.LATE,)


def rework_cover(application_ids: Collection[int], *, today: date, by: User | None) -> None:
    """Put the money that waits for these applications to use. The first of `FACTS_CHANGED`."""
    for chunk in chunks(application_ids):
        rework_remesas(_billing(chunk), today=today, by=by)


def _billing(application_ids: Collection[int]) -> QuerySet[Remesa]:
    own = Application.objects.filter(pk__in=application_ids).values("remesa")
    apart = Adjustment.objects.filter(application__in=application_ids).values("remesa")
    return Remesa.objects.filter(pk__in=own.union(apart))


def rework_remesas(
    remesas: QuerySet[Remesa], *, today: date, by: User | None, reclaim: Collection[str] = _LATE
) -> None:
    """Undo voidings that a payment in time answers, apply what is enough, and date it rightly.

    A refund that is not yet paid, and whose reason is in `reclaim`, counts as money on account.
    Too little pays nobody: only staff choose whom it pays.
    """
    funded = _spendable(_due(reclaim)).filter(remesas=OuterRef("pk"))
    for remesa in remesas.filter(Exists(funded)).order_by("tomador", "pk"):
        with correcting((), today=today, by=by, cause=Cause.PAYMENT):
            lock_tomador(remesa.tomador_id)
            reclaimed = _revive(remesa, reclaim, today, by)
            _apply(remesa, today, by)
            for clearing in remesa.clearings.filter(undone=False).order_by("pk"):
                _bring_forward(clearing, today, by)
            for payment in reclaimed:
                payment.refresh_from_db()
                refund_rest(payment, list(payment.remesas.all()), wanted=True, by=by)


def days_overlooked(remesa_ids: Collection[int], among: Collection[int]) -> dict[int, date]:
    """The payment days that a correction would give to any of `among`. It only reads."""
    days: dict[int, date] = {}
    funded = _spendable(_doubtful()).filter(remesas=OuterRef("pk"))
    for remesa in Remesa.objects.filter(Exists(funded), pk__in=remesa_ids):
        own = remesa.applications.filter(pk__in=among)
        waiting = own.filter(SENT | (LAPSED & ~displaced()))
        if waiting.exists() and (enough := _enough(remesa, _due(_LATE)) or _with_refunded(remesa)):
            late = {pk for pk, last in last_days(remesa.line_id, waiting) if enough.day > last}
            days |= dict.fromkeys(set(waiting.values_list("pk", flat=True)) - late, enough.day)
        for clearing in remesa.clearings.filter(undone=False):
            if earlier := _earlier(clearing):
                paid = own.filter(clearing=clearing).values_list("pk", flat=True)
                days |= dict.fromkeys(paid, earlier[0])
    return days


def with_doubtful_refunds(application_ids: Collection[int]) -> list[Remesa]:
    """Their remesas that have had a refund in cash which may not have been due."""
    paid = _doubtful().filter(state=Refund.State.PAID, payment__remesas=OuterRef("pk"))
    found = (_billing(chunk).filter(Exists(paid)) for chunk in chunks(application_ids))
    return sorted(set().union(*found), key=lambda remesa: remesa.pk)


def needed_after_all(remesa: Remesa) -> list[Payment]:
    """The payments refunded in cash with which the remesa was paid in time."""
    enough = _with_refunded(remesa)
    return _refunded_in_cash(enough.funds) if enough else []


def touched_by(remesas: Iterable[Remesa]) -> list[int]:
    """The applications whose position money for these remesas can move."""
    remesas = list(remesas)
    own = Application.objects.filter(remesa__in=remesas).values_list("pk", flat=True)
    apart = Adjustment.objects.filter(remesa__in=remesas).exclude(application=None)
    netted = Payment.objects.filter(remesas__in=remesas).exclude(application=None)
    return [
        *own,
        *(pk for rows in (apart, netted) for pk in rows.values_list("application", flat=True)),
    ]


def refund_rest(payment: Payment, remesas: list[Remesa], *, wanted: bool, by: User | None) -> None:
    """What came for void applications goes back. Any other excess may stay as a credit."""
    if not payment.unapplied or debt_of(remesas).owed:
        return
    late = any(remesa.applications.filter(VOID).exists() for remesa in remesas)
    if late or wanted:
        reason = Refund.Reason.LATE if late else Refund.Reason.EXCESS
        raise_refund(payment, payment.unapplied, reason=reason, on=payment.counts_on, by=by)


def take_back_refunds(
    payment: Payment, reasons: Collection[str], *, on: date, by: User | None
) -> bool:
    """Put a payment's unpaid refunds for these reasons back on account. Says if it had any."""
    refunds = list(_due(reasons).filter(payment=payment))
    for refund in refunds:
        cancel_refund(refund, on=on, by=by)
    refresh_payment(payment)
    return bool(refunds)


def _due(reasons: Collection[str]) -> QuerySet[Refund]:
    """A reversed payment can have one that the bank sent back, but it pays nothing."""
    due = Refund.objects.filter(state=Refund.State.DUE, reason__in=reasons)
    return due.exclude(payment__state=Payment.State.REVERSED)


def _doubtful() -> QuerySet[Refund]:
    """Refunds made for a voiding, or as an excess over a payment that has since been reversed."""
    reversed_since = Payment.objects.filter(
        remesas__payments=OuterRef("payment"),
        entered_at__lte=OuterRef("entered_at"),
        reversal__entered_at__gte=OuterRef("entered_at"),
    )
    standing = Refund.objects.filter(payment__isnull=False, payment__reversal=None)
    return standing.exclude(state=Refund.State.CANCELLED).filter(
        Q(reason=Refund.Reason.LATE) | Q(Exists(reversed_since), reason=Refund.Reason.EXCESS)
    )


def _refunded_in_cash(payments: list[Payment]) -> list[Payment]:
    paid = _doubtful().filter(state=Refund.State.PAID)
    return [payment for payment in payments if paid.filter(payment=payment).exists()]


def _spendable(refunds: QuerySet[Refund]) -> QuerySet[Payment]:
    refunded = Exists(refunds.filter(payment=OuterRef("pk")))
    return Payment.objects.filter(Q(unapplied__gt=0) | Q(refunded))


class _Enough(NamedTuple):
    """Money that meets all that some remesas owe, or would owe again, on the day it came."""

    day: date
    funds: list[Payment]
    remesas: list[Remesa]


def _with_refunded(remesa: Remesa) -> _Enough | None:
    enough = _enough(remesa, _doubtful())
    return enough if enough and _refunded_in_cash(enough.funds) else None


def _enough(remesa: Remesa, refunds: QuerySet[Refund]) -> _Enough | None:
    """These `refunds` count as money on account."""
    funds = list(_spendable(refunds).filter(remesas=remesa).order_by("counts_on", "pk"))
    # Remesas that wait on the same money stand or fall together.
    group = list(Remesa.objects.filter(payments__in=funds).distinct().order_by("pk"))
    void = Application.objects.filter(LAPSED, ~displaced(), remesa__in=group)
    prices = dict(void.values_list("pk", "payable"))
    last = dict(last_days(remesa.line_id, void)) if prices else {}
    owed, held = sum(each.owed for each in group), 0
    lapsed = set(void.values_list("remesa", flat=True)) if prices else set()
    waiting = [each for each in group if each.owed > 0 or each.pk in lapsed]
    funds = in_order(funds, waiting)
    for count, payment in enumerate(funds, 1):
        held += payment.unapplied + total(refunds.filter(payment=payment))
        day = payment.day_for(waiting)
        timely = [price for pk, price in prices.items() if day <= last.get(pk, day)]
        if (timely or owed) and held >= owed + sum(timely):
            return _Enough(day, funds[:count], group)
    return None


def _revive(
    remesa: Remesa, reclaim: Collection[str], today: date, by: User | None
) -> list[Payment]:
    """Bill again what the money came in time for, if it is enough. Gives those it took back."""
    if not (enough := _enough(remesa, _due(reclaim))):
        return []
    day, funds, group = enough
    with (
        correcting(touched_by(group), today=today, by=by, cause=Cause.PAYMENT),
        transaction.atomic(),
    ):
        used = [it for it in funds if take_back_refunds(it, reclaim, on=today, by=by)]
        for each in group:
            restore(each, each.applications.all(), day=day, on=day, by=by, over_drafts=True)
        if not debt_of(group).shortfall:
            return used
        # What was billed apart can make a remesa's own part dearer than the receipts.
        transaction.set_rollback(True)
    return []


def _apply(remesa: Remesa, today: date, by: User | None) -> None:
    """Pay what the money on account is enough for: all that waits on it, or one payment's own."""
    for payment in reversed(debt_of([remesa]).funds):
        payment.refresh_from_db()
        named = list(payment.remesas.filter(owed__gt=0))
        debt = debt_of(named)
        if not (named and payment.unapplied) or (
            debt.shortfall and Debt(named, [payment]).shortfall
        ):
            continue
        day = (
            payment.day_for(named)
            if debt.shortfall
            else day_reached(debt.funds, debt.owed, debt.owing)
        )
        assert day is not None
        void = Application.objects.filter(VOID, remesa__in=debt.remesas)
        with correcting(touched_by(debt.remesas), today=today, by=by, cause=Cause.PAYMENT):
            already = void.count()
            match(payment, named, day=day, by=by)
            if void.count() > already:
                refund_rest(payment, named, wanted=False, by=by)


def _earlier(clearing: Clearing) -> tuple[date, list[Payment], int] | None:
    """The earlier payment day that other money gives, with the funds and the amount to take."""
    parts = list(clearing.allocations.select_related("payment"))
    held = clearing.remesa.payments.filter(unapplied__gt=0, counts_on__lt=clearing.paid_on)
    earlier = list(held.exclude(pk__in=[part.payment_id for part in parts]))
    if not earlier or clearing.applications.filter(state=Application.State.CANCELLED).exists():
        return None
    if any(part.payment.method == Payment.Method.INDEMNITY for part in parts):
        return None
    # A day that no payment gives is that of a credit applied before such days were stored.
    own = [clearing.remesa]
    if all(part.payment.day_for(own) != clearing.paid_on for part in parts):
        return None
    for part in parts:
        part.payment.unapplied = part.amount
    funds = [*earlier, *(part.payment for part in parts)]
    amount = sum(part.amount for part in parts)
    day = day_reached(funds, amount, own)
    if day is None or day >= clearing.paid_on:
        return None
    return day, funds, amount


def _bring_forward(clearing: Clearing, today: date, by: User | None) -> None:
    """Pay again with earlier money, if some has turned up that gives an earlier payment day."""
    if not (earlier := _earlier(clearing)):
        return
    day, funds, amount = earlier
    remesa, ids = clearing.remesa, list(clearing.applications.values_list("pk", flat=True))
    with correcting(touched_by([remesa]), today=today, by=by, cause=Cause.PAYMENT):
        undo_clearing(clearing, on=today, by=by)
        for payment in funds:
            payment.refresh_from_db()
        paid = [Application.objects.filter(pk__in=chunk) for chunk in chunks(ids)]
        clear(remesa, paid, funds, amount, day=day, by=by, chosen=clearing.chosen)
        refresh(remesa)


def watched_by_payment(remesas: list[Remesa]) -> list[int]:
    """The applications for which a new payment is a correction, and not just their first cover."""
    if Payment.objects.filter(remesas__in=remesas, state=Payment.State.REVERSED).exists():
        return touched_by(remesas)
    balances = [remesa for remesa in remesas if remesa.kind != Remesa.Kind.APPLICATIONS]
    own = Application.objects.filter(remesa__in=remesas).exclude(SENT & Q(loss_declared=False))
    return [*own.values_list("pk", flat=True), *touched_by(balances)]
