"""Whether a credit is beyond doubt the payment of the remesas that it quotes."""

from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from common.errors import Refusal
from policies.models import Application, BankLine, Payment, Remesa
from policies.services.declarations.rivals import displaced
from policies.services.declarations.states import LAPSED
from policies.services.payments.payment_days import by_account, late_payments
from policies.services.payments.recording import date_problems, lacking

Reason = BankLine.Reason


def quoted_remesas(line: BankLine) -> list[Remesa]:
    """The remesas whose references a bank movement quotes."""
    found = Remesa.objects.filter(reference__in=line.references.split())
    return list(found.select_related("line", "tomador").order_by("pk"))


def due(remesas: Iterable[Remesa]) -> int:
    """What these remesas lack, counting what was voided before the statement came."""
    amount = 0
    for part in by_account(remesas):
        try:
            amount += lacking(part)
        except Refusal:
            continue  # Nothing is owed on this part.
    return amount


def hand_payments(line: BankLine) -> QuerySet[Payment]:
    """The payments in its currency that no movement accounts for yet."""
    payments = Payment.objects.filter(bank_link=None, line__currency_code=line.currency_code)
    return payments.exclude(state=Payment.State.REVERSED).exclude(method=Payment.Method.INDEMNITY)


def doubt_about(line: BankLine, remesas: list[Remesa], today: date) -> Reason | None:
    """Why a person must look before this credit pays these remesas; None if there is no doubt."""
    if any(remesa.currency != line.currency_code for remesa in remesas):
        return Reason.CURRENCY
    recorded = hand_payments(line).filter(remesas__in=remesas).distinct()
    amounts = [payment.amount for payment in recorded]
    if amounts and line.units in (*amounts, sum(amounts)):
        return Reason.RECORDED
    if not all(due([remesa]) for remesa in remesas):
        return Reason.NOTHING_OWED
    if line.units != due(remesas):
        return Reason.OTHER_AMOUNT
    if any(list(date_problems(remesa, today, on=line.booked_on)) for remesa in remesas):
        return Reason.DATE
    if late_payments(remesas, amount=line.units, today=today, paid_on=line.booked_on):
        return Reason.LATE
    return Reason.DISPLACED if _has_displaced(remesas) else None


def _has_displaced(remesas: list[Remesa]) -> bool:
    return Application.objects.filter(LAPSED, displaced(), remesa__in=remesas).exists()
