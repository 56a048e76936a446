"""Settlement runs: planned as chunks in the database, and taken by whichever worker is free."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta

from django.db import connection, transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Appraisal, Claim, Loss, Notice, RunChunk, RunItem, SettlementRun
from claims.services.settlement.awards import ClaimOutcome, Outcome, dump_faults
from claims.services.settlement.readiness import due_claims
from claims.services.settlement.revisions import take_up_overlooked
from claims.services.settlement.settling import PASSING_FAULTS, preview_claims, settle_claims
from common.bulk import insert_rows
from common.errors import Refusal
from common.formats import format_date
from common.memory import seldom_collecting
from common.statistics import joining_by_key, refresh_statistics
from office.models import Deadline, User
from office.services import audit
from office.services.jobs import nudge
from policies.models import Application, Insured, Parcel
from tariffs.models import Line

State, Origin = SettlementRun.State, SettlementRun.Origin

TASK = "claims.work_on_run"
CHUNK_CLAIMS = 2000
CHUNK_PARCELS = 5000
MOST_FAILURES = 5
MOST_STARTS = 10
PATIENCE = timedelta(seconds=5)


@transaction.atomic
def plan_run(
    *, line: Line, on: date, today: date, by: User | None, origin: str, preview: bool = False
) -> SettlementRun:
    """Split the line's due claims into chunks. No worker is told."""
    if on > today and not preview:
        message = _("Claims cannot be settled on %(day)s, which has not come yet.")
        raise Refusal(message % {"day": format_date(on)}, "on")
    refresh_statistics(Insured, Application, Parcel, Claim, Notice, Appraisal, Loss, Deadline)
    take_up_overlooked(line, today)
    run = SettlementRun.objects.create(
        line=line, on=on, origin=origin, is_preview=preview, entered_by=by
    )
    due = due_claims(line).order_by("pk").values_list("pk", "application__parcel_count")
    rows = ((run.pk, ids, len(ids)) for ids in _split(due.iterator(chunk_size=10_000)))
    insert_rows(RunChunk, ("run_id", "claim_ids", "size"), rows)
    if not preview:
        action = gettext_noop("Settlement of %(line)s started, as of %(day)s")
        audit.record(by, action, run, line=str(line), day=format_date(on))
    _finish_if_done(run.pk)
    run.refresh_from_db()
    return run


def _split(claims: Iterable[tuple[int, int]]) -> Iterator[list[int]]:
    """Parcels are counted too, since they are what fills a worker's memory."""
    ids: list[int] = []
    parcels = 0
    for pk, parcel_count in claims:
        ids.append(pk)
        parcels += parcel_count
        if len(ids) >= CHUNK_CLAIMS or parcels >= CHUNK_PARCELS:
            yield ids
            ids, parcels = [], 0
    if ids:
        yield ids


def start_run(
    *, line: Line, on: date, today: date, by: User | None, origin: str = Origin.SCREEN
) -> SettlementRun:
    """Plan a run, and hand it to the workers."""
    run = plan_run(line=line, on=on, today=today, by=by, origin=origin)
    nudge(TASK, run.pk)
    return run


def start_preview(*, line: Line, on: date, today: date, by: User | None) -> SettlementRun:
    """Start a run that writes no settlement: at once if one chunk, or else by the workers."""
    run = plan_run(line=line, on=on, today=today, by=by, origin=Origin.SCREEN, preview=True)
    if run.chunks.count() > 1:
        nudge(TASK, run.pk)
    else:
        work(run.pk)
        run.refresh_from_db()
    return run


@transaction.atomic
def stop_run(*, run: SettlementRun, by: User | None) -> None:
    """Stop a run. Chunks already taken are finished; the others wait."""
    if not SettlementRun.objects.filter(pk=run.pk, state=State.RUNNING).update(state=State.STOPPED):
        raise Refusal(_("This run is no longer running."))
    audit.record(by, gettext_noop("Settlement run stopped"), run)


@transaction.atomic
def resume_run(*, run: SettlementRun, by: User | None) -> None:
    """Hand a stopped or failed run back to the workers."""
    halted = SettlementRun.objects.filter(pk=run.pk, state__in=(State.STOPPED, State.FAILED))
    if not halted.filter(finished_at=None).update(state=State.RUNNING, seen_at=timezone.now()):
        raise Refusal(_("Only a stopped run can be resumed."))
    run.chunks.filter(finished_at=None, starts__gt=0).update(starts=0, failures=0)
    audit.record(by, gettext_noop("Settlement run resumed"), run)
    nudge(TASK, run.pk)


@transaction.atomic
def abandon_run(*, run: SettlementRun, by: User | None) -> None:
    """End a stopped or failed run for good. What it left is due in the next one."""
    halted = SettlementRun.objects.filter(pk=run.pk, state__in=(State.STOPPED, State.FAILED))
    if not halted.filter(finished_at=None).update(state=State.STOPPED, finished_at=timezone.now()):
        raise Refusal(_("Only a stopped run can be abandoned."))
    audit.record(by, gettext_noop("Settlement run abandoned"), run)


def _free_chunks(run_id: int) -> QuerySet[RunChunk]:
    waiting = RunChunk.objects.filter(run_id=run_id, run__state=State.RUNNING, finished_at=None)
    return waiting.select_for_update(skip_locked=True, of=["self"]).order_by("starts", "pk")


def relay(run_id: int) -> None:
    """A worker's turn: call the next worker, then do a chunk.

    One message at a time waits in the queue, so a run spreads to every idle worker and other
    tasks never wait behind the whole of it.
    """
    with transaction.atomic():
        if _free_chunks(run_id).values("pk").first():
            nudge(TASK, run_id)
    work(run_id)


def work(run_id: int) -> bool:
    """Do one chunk of the run, if any is free, and say whether one was."""
    chunk, pk = None, _start_chunk(run_id)
    try:
        with transaction.atomic():
            if pk and (chunk := _free_chunks(run_id).filter(pk=pk).first()):
                _do(chunk)
    except Exception:
        if chunk:
            _count_failure(chunk)
        raise
    if chunk:
        SettlementRun.objects.filter(pk=run_id).update(seen_at=timezone.now())
    _finish_if_done(run_id)
    return pk is not None


@transaction.atomic
def _start_chunk(run_id: int) -> int | None:
    """Counted ahead of the work, since a chunk that kills its worker leaves no other trace."""
    found = _free_chunks(run_id).values_list("pk", "starts").first()
    if found is None:
        return None
    pk, starts = found
    if starts >= MOST_STARTS:
        _halt(run_id)
        return None
    RunChunk.objects.filter(pk=pk).update(starts=starts + 1)
    return pk


@seldom_collecting()
@joining_by_key()
def _do(chunk: RunChunk) -> None:
    run = SettlementRun.objects.select_related("line", "entered_by").get(pk=chunk.run_id)
    if run.is_preview:
        listed = results = preview_claims(line=run.line, ids=chunk.claim_ids, on=run.on)
    else:
        results = settle_claims(
            line=run.line,
            ids=chunk.claim_ids,
            on=run.on,
            by=run.entered_by,
            run_id=run.pk,
            spare_reopened=run.origin in (Origin.NIGHTLY, Origin.CAMPAIGN_END),
        )
        listed = [result for result in results if result.outcome != Outcome.READY]
    _list_items(run, listed)
    counts = Counter(result.outcome for result in results)
    RunChunk.objects.filter(pk=chunk.pk).update(
        finished_at=timezone.now(),
        settled=counts[Outcome.READY],
        unchanged=counts[Outcome.UNCHANGED],
        held=counts[Outcome.HELD],
        set_aside=counts[Outcome.SET_ASIDE],
        amount=sum(result.amount or 0 for result in results),
    )


def _list_items(run: SettlementRun, results: list[ClaimOutcome]) -> None:
    rows = (
        (
            run.pk,
            each.claim_id,
            each.outcome,
            each.amount,
            " ".join(each.holds),
            dump_faults(each.faults),
        )
        for each in results
    )
    insert_rows(RunItem, ("run_id", "claim_id", "outcome", "amount", "holds", "faults"), rows)


def reconnect() -> None:
    """After a failure, drop a connection that no longer answers."""
    if connection.connection is not None and not connection.is_usable():
        connection.close()


def _count_failure(chunk: RunChunk) -> None:
    """A chunk that keeps failing halts its run, which would otherwise retry without end."""
    reconnect()
    with suppress(*PASSING_FAULTS):
        RunChunk.objects.filter(pk=chunk.pk).update(failures=F("failures") + 1)
        if chunk.failures + 1 >= MOST_FAILURES:
            _halt(chunk.run_id)


def _halt(run_id: int) -> None:
    SettlementRun.objects.filter(pk=run_id, state=State.RUNNING).update(state=State.FAILED)


def _finish_if_done(run_id: int) -> None:
    waiting = RunChunk.objects.filter(run=OuterRef("pk"), finished_at=None)
    SettlementRun.objects.filter(~Exists(waiting), pk=run_id, finished_at=None).update(
        state=State.DONE, finished_at=timezone.now()
    )


def sweep(*, now: datetime) -> int:
    """Call a worker to each run that has gone quiet. A needless call finds no chunk free."""
    quiet = SettlementRun.objects.filter(state=State.RUNNING, seen_at__lt=now - PATIENCE)
    ids = list(quiet.values_list("pk", flat=True))
    for pk in ids:
        nudge(TASK, pk)
    return len(ids)
