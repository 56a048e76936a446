"""Whether a payment comes too late, asked before it is recorded, and which days it needs."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.errors import Problem
from common.formats import format_date
from policies.models import CooperativeCover, Remesa
from policies.services.declarations.open_lines import fresh_terms
from policies.services.declarations.states import LAPSED, SENT
from policies.services.payments.recording import date_problems
from policies.services.remesas.debts import debt_of
from policies.services.remesas.payment_terms import pay_by
from tariffs import rules


def by_account(remesas: Iterable[Remesa]) -> list[list[Remesa]]:
    """Group remesas by tomador and line, since a payment is of one of each."""
    parts = defaultdict(list)
    for remesa in remesas:
        parts[remesa.tomador_id, remesa.line_id].append(remesa)
    return list(parts.values())


def last_day(remesas: list[Remesa]) -> date | None:
    """A payment after this day voids or cancels something of theirs."""
    days = [pay_by(each.line_id, each.applications.filter(SENT | LAPSED)) for each in remesas]
    covers = CooperativeCover.objects.filter(balance__in=remesas)
    return min(
        filter(None, [*days, *covers.values_list("balance_due_on", flat=True)]), default=None
    )


class LatePayment(NamedTuple):
    """What a payment would come too late for, in one tomador's account for one line."""

    remesas: list[Remesa]
    counts_on: date
    last_day: date

    @property
    def message(self) -> str:
        return _("The payment counts on %(day)s, and %(remesa)s had to be paid by %(last)s.") % {
            "day": format_date(self.counts_on),
            "remesa": ", ".join(map(str, self.remesas)),
            "last": format_date(self.last_day),
        }


def late_payments(
    remesas: Iterable[Remesa],
    *,
    amount: int | None,
    today: date,
    paid_on: date,
    executed_on: date | None = None,
    letter_on: date | None = None,
) -> list[LatePayment]:
    """Empty if such a payment is in time for them all. No `amount` means what they lack.

    Remesas that wait on the same short payment stand or fall together. An impossible day is
    not called late, since recording refuses it.
    """
    late = []
    days = {"paid_on": paid_on, "executed_on": executed_on, "letter_on": letter_on}
    for part in by_account(remesas):
        if any(date_problems(part[0], today, **days)):
            continue
        debt, terms = debt_of(part), fresh_terms(part[0].line_id)
        day = rules.payment_day(
            terms, paid_on=paid_on, executed_on=executed_on, letter_on=letter_on
        )
        if amount is None or amount < debt.owed:
            # It needs the money already on account, so the later of their days counts.
            day = max([day, *(payment.day_for(debt.owing) for payment in debt.funds)])
        if (last := last_day(debt.remesas)) and day > last:
            late.append(LatePayment(part, day, last))
    return late


def transfer_problems(
    remesas: Iterable[Remesa], *, executed_on: date | None, letter_on: date | None
) -> list[Problem]:
    """With neither day the order's would count, and cover could start too soon."""
    lines = {remesa.line_id for remesa in remesas}
    if executed_on or letter_on or not any(fresh_terms(pk).dates_transfers for pk in lines):
        return []
    return [Problem(_("In this line, a transfer's payment day depends on it."), "executed_on")]
