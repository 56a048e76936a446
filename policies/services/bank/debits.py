"""Which credits and payments a debit may undo. Nothing here changes them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Q, QuerySet

from policies.models import BankLine, Payment
from policies.services.bank.certainty import hand_payments, quoted_remesas

State, Reason = BankLine.State, BankLine.Reason


class Undoable(NamedTuple):
    """A credit with the payments that would fall with it, or a payment recorded by hand."""

    credit: BankLine | None
    payments: list[Payment]

    @property
    def key(self) -> str:
        return f"credit-{self.credit.pk}" if self.credit else f"payment-{self.payments[0].pk}"


class Credits:
    """Credits, indexed by what a debit may share with them."""

    def __init__(self, lines: Iterable[BankLine]) -> None:
        self._index: dict[object, list[BankLine]] = defaultdict(list)
        for line in lines:
            for key in (line.hundredths, *line.references.split()):
                self._index[line.account, line.currency_code, key].append(line)

    def undone_by(self, debit: BankLine) -> list[BankLine]:
        """Those that share its references or, for an annulment or a return, its amount."""
        quoting = self._having(debit, debit.references.split())
        if quoting or not debit.is_return:
            return [line for line in quoting if line.hundredths == -debit.hundredths] or quoting
        equal = self._having(debit, [-debit.hundredths])
        equal = [line for line in equal if not (line.references and debit.references)]
        return [line for line in equal if line.text and line.text in debit.text] or equal

    def _having(self, debit: BankLine, keys: Iterable[object]) -> list[BankLine]:
        found = {
            id(line): line
            for key in keys
            for line in self._index.get((debit.account, debit.currency_code, key), ())
            if line.booked_on <= debit.booked_on and line.reason != Reason.ANNULLED
        }
        return list(found.values())


def may_undo(line: BankLine) -> bool:
    """Whether it is a debit of the kind that can take a credit back."""
    return line.is_debit and bool(line.references or line.is_return)


def waiting_debits() -> QuerySet[BankLine]:
    """The debits that staff have yet to explain."""
    return BankLine.objects.filter(state=State.UNMATCHED, hundredths__lt=0).order_by("pk")


def unexplained_debits() -> QuerySet[BankLine]:
    """Those that wait, and the returns whose credit may be in a file not yet imported."""
    idle = Q(state=State.SET_ASIDE, reason=Reason.NOT_A_CREDIT, is_return=True, note="")
    return BankLine.objects.filter(Q(state=State.UNMATCHED) | idle, hundredths__lt=0)


def sort_debits(lines: list[BankLine]) -> list[tuple[BankLine, BankLine]]:
    """Mark a file's unsaved lines, and give each debit that annuls a credit of the same file.

    A debit that may undo anything else is left in the queue.
    """
    credits = Credits(line for line in lines if line.state == State.UNMATCHED)
    debits = [line for line in lines if may_undo(line) and line.state != State.DUPLICATE]
    pairs = []
    for debit in sorted(debits, key=lambda line: (line.booked_on, line.row)):
        found = credits.undone_by(debit)
        if not (debit.references and found):
            found = Credits([*found, *_stored_credits(debit)]).undone_by(debit)
        if (credit := _annulled(debit, found)) and not _recorded_for(credit):
            pairs.append((debit, credit))
            for line in (debit, credit):
                line.state, line.reason = State.SET_ASIDE, Reason.ANNULLED
        elif found or (debit.references and quoted_remesas(debit)):
            debit.state, debit.reason = State.UNMATCHED, Reason.DEBIT
    return pairs


def undoable_by(debit: BankLine) -> list[Undoable]:
    """All that a debit may undo, for staff to choose from."""
    remesas = quoted_remesas(debit)
    standing = Payment.objects.exclude(state=Payment.State.REVERSED).select_related("line")
    credits = Credits(_stored_credits(debit)).undone_by(debit)
    # Staff may have matched a credit that quotes nothing, or money in another account.
    paying = BankLine.objects.filter(
        links__payment__in=standing.filter(remesas__in=remesas),
        booked_on__lte=debit.booked_on,
        currency_code=debit.currency_code,
    )
    found = []
    for credit in dict.fromkeys([*credits, *paying.order_by("pk")]):
        payments = standing.filter(bank_link__line=credit).order_by("pk")
        named = list(payments.filter(remesas__in=remesas).distinct())
        is_part = named and -sum(payment.amount for payment in named) == debit.units
        own = named if is_part else list(payments)
        found.append(Undoable(credit, own or _recorded_for(credit)))
    offered = {payment for each in found for payment in each.payments}
    by_hand = hand_payments(debit).filter(remesas__in=remesas).distinct().order_by("pk")
    return found + [Undoable(None, [payment]) for payment in by_hand if payment not in offered]


def _recorded_for(credit: BankLine) -> list[Payment]:
    """The payment that staff recorded from the slip, before this credit came."""
    same = hand_payments(credit).filter(amount=credit.units or 0)
    return list(same.filter(remesas__reference__in=credit.references.split()).order_by("pk")[:1])


def _annulled(debit: BankLine, found: list[BankLine]) -> BankLine | None:
    """The credit of its own file that it undoes beyond doubt: of equal ones, the last before it."""
    payers = {line.references or line.text for line in found}
    if len(payers) != 1 or any(line.pk or line.hundredths != -debit.hundredths for line in found):
        return None
    return max(found, key=lambda line: (line.booked_on, line.row < debit.row, line.row))


def _stored_credits(debit: BankLine) -> QuerySet[BankLine]:
    alike = Q(hundredths=-debit.hundredths)
    for reference in debit.references.split():
        alike |= Q(references__contains=reference)
    live = BankLine.objects.filter(state__in=(State.MATCHED, State.UNMATCHED), hundredths__gt=0)
    return live.filter(alike, account=debit.account).order_by("booked_on", "statement", "row")
