"""A statement's way in: previewed without saving, then imported in one transaction."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.bulk import update_rows
from common.chunks import Progress, chunks
from common.errors import Refusal
from office.models import User
from office.services import audit, jobs
from policies.models import BankLine, BankPeriod, BankStatement, Remesa
from policies.services.bank.accounts import Accounts, Ownership
from policies.services.bank.certainty import quoted_remesas
from policies.services.bank.debits import Credits, sort_debits, unexplained_debits
from policies.services.bank.matching import CreditChecks, lock_quoted, match_credits
from policies.services.bank.reading import read_lines, read_periods

State = BankLine.State
Reason = BankLine.Reason

IMPORT_JOB = "import_statement"
AT_ONCE_PAYMENTS = 40


class Tally(NamedTuple):
    """A statement's movements, counted by what became of them, with their totals."""

    movements: int
    matched: int
    unmatched: int
    duplicates: int
    set_aside: int
    totals: dict[str, Decimal]

    @classmethod
    def of(cls, lines: Iterable[BankLine]) -> "Tally":
        states: Counter[str] = Counter()
        totals: dict[str, Decimal] = {}
        for line in lines:
            states[line.state] += 1
            totals[line.currency_code] = totals.get(line.currency_code, 0) + line.amount
        order = (State.MATCHED, State.UNMATCHED, State.DUPLICATE, State.SET_ASIDE)
        matched, unmatched, duplicates, aside = (states[state] for state in order)
        return cls(states.total(), matched, unmatched, duplicates, aside, totals)


def preview(data: bytes, *, today: date) -> list[BankLine]:
    """The lines as importing would leave them. It writes nothing."""
    lines, _pairs = _sorted_out(data)
    credits = [line for line in _queued(lines) if not line.is_debit]
    debits = [*(line for line in _queued(lines) if line.is_debit), *unexplained_debits()]
    doubts = CreditChecks(credits, debits, today)
    paid: set[Remesa] = set()
    for line in credits:
        remesas = quoted_remesas(line)
        doubt = doubts.about(line, remesas)
        if paid.intersection(remesas) and doubt not in (Reason.ACCOUNT, Reason.DEBITED):
            line.reason = Reason.NOTHING_OWED
        elif doubt:
            line.reason = doubt
        else:
            line.state = State.MATCHED
            paid.update(remesas)
    return lines


@transaction.atomic
def import_statement(
    *, data: bytes, name: str, today: date, by: User | None, progress: Progress | None = None
) -> BankStatement:
    """Import a Norma 43 file at once, paying the remesas of the credits beyond doubt."""
    statement = BankStatement.objects.create(file_name=name[-150:], entered_by=by)
    _import(statement, data, today, by, progress)
    return statement


def receive(*, data: bytes, name: str, by: User) -> BankStatement:
    """Keep a file that reads and balances, until it is confirmed or discarded."""
    read_lines(data)
    file = ContentFile(data, "statement")
    return BankStatement.objects.create(file_name=name[-150:], file=file, entered_by=by)


def content_of(statement: BankStatement) -> bytes:
    """Read a received statement's file, refusing if it is no longer kept."""
    try:
        with statement.file.open("rb") as file:
            return file.read()
    except FileNotFoundError:
        raise Refusal(_("The file is no longer kept. Upload it again.")) from None


@transaction.atomic
def confirm(*, statement: BankStatement, today: date, by: User) -> None:
    """Import a received statement.

    One that may make many payments is left to a job. A second confirmation adds nothing.
    """
    _lock(statement)
    if statement.imported_at or (statement.job and not statement.job.is_finished):
        return
    if sum(bool(line.references) for line in read_lines(content_of(statement))) <= AT_ONCE_PAYMENTS:
        import_received(statement=statement, today=today, by=by)
        return
    statement.job = jobs.enqueue(
        IMPORT_JOB, title=gettext_noop("Import a bank statement"), by=by,
        next_url=statement.get_absolute_url(), statement_id=statement.pk,
    )  # fmt: skip
    statement.save(update_fields=["job"])


@transaction.atomic
def import_received(
    *, statement: BankStatement, today: date, by: User | None, progress: Progress | None = None
) -> None:
    """Import a received statement and drop its file, unless it is already imported."""
    _lock(statement)
    if not statement.imported_at:
        data = content_of(statement)
        _drop_file(statement)
        _import(statement, data, today, by, progress)


@transaction.atomic
def discard(*, statement: BankStatement) -> None:
    """Delete a received statement that is not imported, with its file."""
    _lock(statement)
    if statement.imported_at or (statement.job and not statement.job.is_finished):
        raise Refusal(_("This statement is already imported, or is being imported."))
    _drop_file(statement)
    statement.delete()


def _lock(statement: BankStatement) -> None:
    try:
        statement.refresh_from_db(from_queryset=BankStatement.objects.select_for_update())
    except BankStatement.DoesNotExist:
        raise Refusal(_("The file is no longer kept. Upload it again.")) from None


def _drop_file(statement: BankStatement) -> None:
    storage, name = statement.file.storage, statement.file.name or ""
    statement.file = ""
    transaction.on_commit(lambda: storage.delete(name))


def _import(
    statement: BankStatement, data: bytes, today: date, by: User | None, progress: Progress | None
) -> None:
    lines, pairs = _sorted_out(data)
    earlier_debits = list(unexplained_debits().filter(state=State.SET_ASIDE))
    _store(statement, lines)
    _store_pairs(statement, pairs)
    _store_periods(statement, read_periods(data))
    queued = list(statement.lines.filter(state=State.UNMATCHED).order_by("row"))
    lock_quoted(queued)
    credits = [line for line in queued if not line.is_debit]
    _wake(earlier_debits, Credits(credits))
    match_credits(credits, today=today, by=by, progress=progress)
    statement.imported_at = timezone.now()
    statement.save()
    action = gettext_noop("Bank statement imported. Movements: %(count)s")
    audit.record(by, action, statement, count=statement.lines.count())


def _wake(debits: list[BankLine], credits: Credits) -> None:
    """Queue the returns that were imported before their credits."""
    woken = BankLine.objects.filter(pk__in=[each.pk for each in debits if credits.undone_by(each)])
    woken.update(state=State.UNMATCHED, reason=Reason.DEBIT)


def _queued(lines: list[BankLine]) -> list[BankLine]:
    return [line for line in lines if line.state == State.UNMATCHED]


def _sorted_out(data: bytes) -> tuple[list[BankLine], list[tuple[BankLine, BankLine]]]:
    """Marks duplicates and what cannot pay. Gives also each annulment with its credit."""
    lines = read_lines(data)
    known: set[tuple[str, int]] = set()
    for chunk in chunks({line.fingerprint for line in lines}):
        stored = BankLine.objects.filter(fingerprint__in=chunk).exclude(state=State.DUPLICATE)
        known.update(stored.values_list("fingerprint", "occurrence"))
    for line in lines:
        if (line.fingerprint, line.occurrence) in known:
            line.state = State.DUPLICATE
        elif line.hundredths <= 0:
            line.state, line.reason = State.SET_ASIDE, Reason.NOT_A_CREDIT
        known.add((line.fingerprint, line.occurrence))
    pairs, accounts = sort_debits(lines), Accounts()
    for line in _queued(lines):
        if not line.is_debit and accounts.ownership(line.account) == Ownership.FOREIGN:
            line.state, line.reason = State.SET_ASIDE, Reason.FOREIGN
    return lines, pairs


def _store(statement: BankStatement, lines: list[BankLine]) -> None:
    """The unique key settles a race with another import. One order of writing avoids deadlock."""
    for line in lines:
        line.statement = statement
    lines.sort(key=lambda line: (line.fingerprint, line.occurrence))
    BankLine.objects.bulk_create(lines, batch_size=500, ignore_conflicts=True)
    stored = set(statement.lines.values_list("row", flat=True))
    beaten = [line for line in lines if line.row not in stored]
    for line in beaten:
        line.state, line.reason = State.DUPLICATE, ""
    BankLine.objects.bulk_create(beaten, batch_size=500)


def _store_pairs(statement: BankStatement, pairs: list[tuple[BankLine, BankLine]]) -> None:
    keys = dict(statement.lines.filter(reason=Reason.ANNULLED).values_list("row", "pk"))
    links = [(keys.get(debit.row), keys.get(credit.row)) for debit, credit in pairs]
    if not all(debit and credit for debit, credit in links if debit or credit):
        raise Refusal(_("An overlapping statement was being imported. Import this one again."))
    update_rows(BankLine, ["undoes_id"], [(debit, credit) for debit, credit in links if debit])


def _store_periods(statement: BankStatement, periods: list[BankPeriod]) -> None:
    for period in periods:
        period.statement = statement
    BankPeriod.objects.bulk_create(periods, batch_size=500)
