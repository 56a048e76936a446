"""Going through credits: each pays the remesas that it quotes, or is given its reason to wait."""

from collections.abc import Iterable
from datetime import date

from common.bulk import update_rows
from common.chunks import Progress, chunks
from office.models import User
from policies.models import BankLine, Remesa
from policies.services.bank.accounts import Accounts
from policies.services.bank.certainty import Reason, doubt_about, quoted_remesas
from policies.services.bank.debits import Credits, waiting_debits
from policies.services.bank.queue import pay_with
from policies.services.bank.suggestions import OpenRemesas
from policies.services.locks import lock_tomadores


class CreditChecks:
    """Says why each of some credits must wait, given the debits that are unexplained."""

    def __init__(self, credits: list[BankLine], debits: Iterable[BankLine], today: date) -> None:
        self._today, self._open = today, OpenRemesas()
        accounts, index = Accounts(), Credits(credits)
        ibans = {line.account for line in credits}
        self._barred = {iban for iban in ibans if not accounts.ownership(iban).pays}
        self._debited = {id(line) for debit in debits for line in index.undone_by(debit)}

    def about(self, line: BankLine, remesas: list[Remesa]) -> Reason | None:
        if line.account in self._barred:
            return Reason.ACCOUNT
        if id(line) in self._debited:
            return Reason.DEBITED
        return doubt_about(line, remesas, self._today) if remesas else self._open.reason_for(line)


def match_credits(
    credits: list[BankLine], *, today: date, by: User | None, progress: Progress | None = None
) -> None:
    """Pay with the queued credits that are beyond doubt. Call it in a transaction."""
    lock_quoted(credits)
    doubts, reasons = CreditChecks(credits, waiting_debits(), today), []
    for done, line in enumerate(credits, 1):
        remesas = quoted_remesas(line)
        if doubt := doubts.about(line, remesas):
            reasons.append((line.pk, doubt.value))
        else:
            pay_with(line, remesas, today=today, by=by)
        if progress and done % 10 == 0:
            progress(done, len(credits))
    update_rows(BankLine, ["reason"], reasons)


def lock_quoted(lines: Iterable[BankLine]) -> None:
    """Lock the tomadores of the remesas that these movements quote."""
    ids: set[int] = set()
    for chunk in chunks({reference for line in lines for reference in line.references.split()}):
        ids.update(Remesa.objects.filter(reference__in=chunk).values_list("tomador", flat=True))
    lock_tomadores(ids)
