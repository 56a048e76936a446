import json
import time
from collections.abc import Callable
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from benchmarks.sheets import LINE, SETTLED_ON
from claims.models import PayoutBatch, SummaryRow
from claims.models.summaries import ALL
from claims.services.books import check_books
from claims.services.closing.figures import figures_of
from claims.services.closing.periods import close_period
from claims.services.dashboard import rebuild
from claims.services.payouts.approving import approve_batch
from claims.services.payouts.files import batch_file, kinds_of
from claims.services.payouts.preparing import prepare_batch
from claims.services.settlement import runs
from claims.services.settlement.run_waiting import see_through
from office.models import Role, User
from policies.models import Account, LedgerEntry
from policies.services import ledger
from tariffs.models import Line

DAY = date.fromisoformat(SETTLED_ON)


def _user(role: str) -> User:
    return User.objects.get_or_create(username=f"benchmark-{role}", role=role)[0]


def preview(line: Line) -> int:
    run = runs.plan_run(
        line=line, on=DAY, today=DAY, by=None, origin=runs.Origin.SCREEN, preview=True
    )
    see_through(run, workers=False)
    return run.totals()["amount"]


def prepare(line: Line) -> int:
    return prepare_batch(currency=line.currency, by=_user(Role.STAFF)).amount


def approve(line: Line) -> int:
    batch = PayoutBatch.objects.get()
    approve_batch(batch=batch, paid_on=DAY, today=DAY, by=_user(Role.MANAGER))
    for kind in kinds_of(batch):
        batch_file(batch, kind)
    return batch.amount


def dashboard(line: Line) -> int:
    rebuild(line)
    return SummaryRow.objects.get(line=line, province=ALL, tomador_id=ALL).paid


def check(line: Line) -> int:
    if differences := check_books(by=None).differences:
        raise CommandError(f"The books have {differences} differences")
    return ledger.balance(LedgerEntry.objects.all(), Account.INDEMNITIES)


def close(line: Line) -> int:
    closed = close_period(line=line, number=1, today=DAY, by=_user(Role.MANAGER))
    return figures_of(closed).indemnities


WORK: dict[str, Callable[[Line], int]] = {
    work.__name__: work for work in (preview, prepare, approve, dashboard, check, close)
}


class Command(BaseCommand):
    help = "Time what jobs do, without start-up. Each gives the indemnities that it arrived at."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("works", nargs="+", choices=WORK)

    def handle(self, works: list[str], **options: Any) -> None:
        line = Line.objects.get(code=LINE)
        self.stdout.write(json.dumps({name: _time(WORK[name], line) for name in works}))


def _time(work: Callable[[Line], int], line: Line) -> dict[str, float]:
    started = time.perf_counter()
    indemnities = work(line)
    return {"seconds": time.perf_counter() - started, "indemnities": indemnities}
