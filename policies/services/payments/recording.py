"""Recording money received. Amounts are integers of the currency's smallest unit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.day_checks import in_future
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date, format_units
from office.models import User
from office.services import audit
from policies.models import Adjustment, CooperativeCover, Payment, Remesa
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.open_lines import fresh_terms
from policies.services.declarations.states import LAPSED
from policies.services.locks import lock_tomador
from policies.services.payments.clearing import match
from policies.services.payments.cover import refund_rest, rework_remesas, watched_by_payment
from policies.services.payments.slips import attach_slip
from policies.services.payments.voiding import restore
from policies.services.remesas.billing import issue
from policies.services.remesas.debts import debt_of
from policies.services.sums import total
from tariffs import rules

_TOO_LARGE = 10**15
_RECORDED = gettext_noop("Payment %(payment)s of %(amount)s recorded, dated %(day)s")


@transaction.atomic
def record_payment(
    *,
    remesas: Iterable[Remesa],
    paid_on: date,
    amount: int | None = None,
    executed_on: date | None = None,
    letter_on: date | None = None,
    today: date,
    by: User | None,
    transfer: bool = False,
    refund_excess: bool = False,
    slip: File | None = None,
    note: str = "",
    key: str = "",
) -> Payment:
    """Record a payment for remesas of one tomador and line, by default of what they still lack.

    Enough puts their applications in force; too little waits on account; too late voids them.
    A second payment with the same `key` is refused. The remesas given are brought up to date.
    """
    named = list(dict.fromkeys(remesas))
    if len({(remesa.tomador_id, remesa.line_id) for remesa in named}) != 1:
        raise Refusal(_("Choose remesas of one tomador and one line."), "remesas")
    first = named[0]
    dates = {"paid_on": paid_on, "executed_on": executed_on, "letter_on": letter_on}
    refuse_any(list(date_problems(first, today, **dates)))
    if amount is not None and not 0 < amount < _TOO_LARGE:
        fault = (
            _("This figure is too large.") if amount > 0 else _("The amount must be above zero.")
        )
        raise Refusal(fault, "amount")
    lock_tomador(first.tomador_id)
    if key and Payment.objects.filter(key=key).exists():
        raise Refusal(_("This payment has already been recorded."))
    day = rules.payment_day(
        fresh_terms(first.line_id), paid_on=paid_on, executed_on=executed_on, letter_on=letter_on
    )
    with correcting(
        watched_by_payment(debt_of(named).remesas), today=today, by=by, cause=Cause.PAYMENT
    ):
        for remesa in named:
            restore(remesa, remesa.applications.all(), day=day, on=day, by=by)
        amount = amount or lacking(named)
        by_transfer = transfer or executed_on or letter_on
        payment = issue(
            Payment, first, on=paid_on, by=by, amount=amount, unapplied=amount, counts_on=day,
            method=Payment.Method.TRANSFER if by_transfer else Payment.Method.SLIP,
            executed_on=executed_on, letter_on=letter_on, note=note[:250], key=key,
        )  # fmt: skip
        payment.remesas.set(named)
        told = {"amount": format_units(amount, first.currency), "day": format_date(paid_on)}
        for subject in (payment, *named):
            audit.record(by, _RECORDED, subject, payment=payment.reference, **told)
        match(payment, named, day=day, by=by)
        rework_remesas(Remesa.objects.filter(payments=payment), today=today, by=by)
        payment.refresh_from_db()
        refund_rest(payment, named, wanted=refund_excess, by=by)
    payment.refresh_from_db()
    for remesa in named:
        remesa.refresh_from_db(fields=["state", "owed", "outstanding"])
        if slip:
            attach_slip(remesa=remesa, file=slip, by=by)
    return payment


@transaction.atomic
def record_transfer(
    *, remesas: Iterable[Remesa], amount: int | None = None, key: str = "", **details: Any
) -> list[Payment]:
    """`record_payment` for remesas of several lines, each of which keeps its own books.

    The first remesa's line takes any excess. Too little is refused, since only staff can say
    how it is shared.
    """
    by_line = defaultdict(list)
    for remesa in remesas:
        by_line[remesa.line_id].append(remesa)
    if len({(each.tomador_id, each.currency) for part in by_line.values() for each in part}) != 1:
        raise Refusal(_("Choose remesas of one tomador and one currency."), "remesas")
    first, *others = by_line.values()
    payments = [record_payment(remesas=part, **details) for part in others]
    if amount is not None and others:
        amount -= sum(payment.amount for payment in payments)
        if amount < lacking(first):
            message = _("This is too little for them all. Record each line's part on its own.")
            raise Refusal(message, "amount")
    return [record_payment(remesas=first, amount=amount, key=key, **details), *payments]


def date_problems(remesa: Remesa, today: date, **days: date | None) -> Iterator[Problem]:
    """Find a payment's days that are in the future, too early for the plan or out of order.

    The first day given is the one that the others must not precede.
    """
    ordered_on = next(iter(days.values()))
    for field, day in days.items():
        if day is None:
            continue
        if future := in_future(today, **{field: day}):
            yield from future
        elif day.year < remesa.line.plan_year - 1:
            year = {"year": remesa.line.plan_year}
            yield Problem(_("This day is too early for the %(year)s plan.") % year, field)
        elif ordered_on and day < ordered_on:
            yield Problem(_("This cannot come before the bank received the order."), field)


def lacking(remesas: list[Remesa]) -> int:
    """What is still to be paid for these remesas. Refuses if nothing is."""
    debt = debt_of(remesas)
    if debt.owed and not debt.shortfall:
        raise Refusal(_("The money on account is enough: apply it, or give an amount."), "amount")
    # The sweep may have voided a remesa before its late payment is recorded.
    lapsed = sum(
        total(remesa.applications.filter(LAPSED), "payable")
        for remesa in remesas
        if not remesa.payments.exclude(state=Payment.State.REVERSED).exists()
    )
    lapsed += _cancelled_balances(remesas)
    own = sum(remesa.owed for remesa in debt.remesas if remesa in remesas)
    if amount := min(own, debt.shortfall) + lapsed:
        return amount
    raise Refusal(_("Nothing is owed. To record a further payment, give its amount."), "amount")


def _cancelled_balances(remesas: list[Remesa]) -> int:
    """What was never paid of the balances whose covers were cancelled for it."""
    ids = [remesa.pk for remesa in remesas if remesa.kind == Remesa.Kind.BALANCE]
    covers = CooperativeCover.objects.filter(balance__in=ids, cancelled_on__isnull=False)
    if not (balances := list(covers.values_list("balance", flat=True))):
        return 0
    billed = Adjustment.objects.filter(remesa__in=balances, reason=Adjustment.Reason.DEFINITIVE)
    paid = Payment.objects.filter(remesas__in=balances).exclude(state=Payment.State.REVERSED)
    return max(0, total(billed, "payable") - total(paid))
