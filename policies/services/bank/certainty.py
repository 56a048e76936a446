"""Whether a credit is beyond doubt the payment of the remesas that it quotes."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

from common.errors import Refusal
from policies.models import Application, BankLine, CooperativeCover, Payment, Remesa
from policies.models.declarations import LIVE
from policies.services.declarations.states import SENT, VOID
from policies.services.payments.recording import date_problems, lacking
from policies.services.remesas.debts import debt_of
from policies.services.remesas.payment_terms import pay_by

Reason = BankLine.Reason


def quoted_remesas(line: BankLine) -> list[Remesa]:
    """The remesas whose references a bank movement quotes."""
    found = Remesa.objects.filter(reference__in=line.references.split())
    return list(found.select_related("line", "tomador").order_by("pk"))


def by_account(remesas: Iterable[Remesa]) -> list[list[Remesa]]:
    """Group remesas by tomador and line, since a payment is of one of each."""
    parts = defaultdict(list)
    for remesa in remesas:
        parts[remesa.tomador_id, remesa.line_id].append(remesa)
    return list(parts.values())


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


def last_day(remesas: list[Remesa]) -> date | None:
    """A payment after this day voids or cancels something of theirs."""
    days = [pay_by(each.line_id, each.applications.filter(SENT | VOID)) for each in remesas]
    covers = CooperativeCover.objects.filter(balance__in=remesas)
    return min(
        filter(None, [*days, *covers.values_list("balance_due_on", flat=True)]), default=None
    )


def is_late(remesas: list[Remesa], day: date) -> bool:
    """Whether a payment on that day would be too late for these remesas.

    Remesas that wait on the same short payment stand or fall together.
    """
    last = last_day(debt_of(remesas).remesas)
    return last is not None and day > last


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
    # With money already on account, the later of the payment days counts.
    if is_late(remesas, max([line.booked_on, *(p.counts_on for p in debt_of(remesas).funds)])):
        return Reason.LATE
    return Reason.DISPLACED if _has_displaced(remesas) else None


def _has_displaced(remesas: list[Remesa]) -> bool:
    same = {name: OuterRef(name) for name in ("nif", "line", "insurance_class")}
    rival = Application.objects.filter(state__in=LIVE, **same)
    return Application.objects.filter(VOID, Exists(rival), remesa__in=remesas).exists()
