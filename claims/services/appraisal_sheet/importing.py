"""Importing an appraisal sheet: all of it, or none."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from claims.models import Appraisal, Claim, Loss, Notice
from claims.services.appraisal_sheet.checking import SheetChecker
from claims.services.appraisal_sheet.matching import ParcelRows, find_farms, rows_by_nif
from claims.services.appraisal_sheet.plan import Plan
from claims.services.appraisal_sheet.storing import SheetWriter
from claims.services.appraisals.files import load_files, load_policies
from claims.services.locks import lock_claims
from common.backlog import writing_behind
from common.chunks import Progress, chunks, stage_of
from common.foreign_keys import checking_keys
from common.memory import seldom_collecting
from common.sheets import Remarks, Sheet
from common.snapshot import snapshot
from office.models import AuditEntry, Deadline, User
from policies.models import Application
from policies.services.locks import lock_tomadores
from tariffs.models import Line

_NIFS_AT_ONCE = 1000
# Of the whole work, as a progress bar shows it.
_READING = 0.1

RowsByNif = dict[str, list[Any]]


@seldom_collecting()
def import_appraisals(
    *,
    sheet: Sheet,
    line: Line,
    today: date,
    by: User | None,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """A dry run makes the same checks, and neither writes nor locks."""
    remarks = Remarks(sheet)
    by_nif = rows_by_nif(remarks.rows(stage_of(progress, 0, _READING)), line, remarks)
    checker, report = SheetChecker(remarks, today, by), stage_of(progress, _READING, 1)
    (_check if dry_run else _import)(line, by_nif, checker, report)
    return checker.summary() | {"dry_run": dry_run}


def _check(line: Line, by_nif: RowsByNif, checker: SheetChecker, report: Progress | None) -> None:
    for rows in _in_chunks(by_nif, report):
        with snapshot():
            checker.plan(_farms(line, rows, checker.remarks, lock=False))
    checker.remarks.refuse_if_faulty()


def _import(line: Line, by_nif: RowsByNif, checker: SheetChecker, report: Progress | None) -> None:
    """Each chunk is checked while the server stores the one before."""
    remarks, writer = checker.remarks, SheetWriter(checker.reason, checker.today, checker.by)
    with writing_behind(), checking_keys(Claim, Notice, Appraisal, Loss, AuditEntry, Deadline):
        _lock_tomadores(line, by_nif)
        plan = Plan()
        for rows in _in_chunks(by_nif, report):
            farms = _farms(line, rows, remarks, lock=True)
            if not remarks.has_errors:
                writer.store(plan)
            plan = checker.plan(farms)
        remarks.refuse_if_faulty()
        writer.store(plan)
        writer.refresh_deadlines()


def _in_chunks(by_nif: RowsByNif, report: Progress | None) -> Iterator[RowsByNif]:
    """Empties `by_nif` as it goes, to free its memory."""
    total = len(by_nif)
    for nifs in chunks(list(by_nif), _NIFS_AT_ONCE):
        yield {nif: by_nif.pop(nif) for nif in nifs}
        if report:
            report(total - len(by_nif), total)


def _farms(
    line: Line, rows: RowsByNif, remarks: Remarks, *, lock: bool
) -> Iterator[list[ParcelRows]]:
    """All is read at once. The matching is left for later, and needs no query."""
    policies = load_policies(Application.objects.filter(line=line, nif__in=rows))
    in_force = [policy for policy in policies if policy.state == Application.State.IN_FORCE]
    if lock:
        claims = Claim.objects.filter(application_id__in=[policy.id for policy in in_force])
        lock_claims(list(claims.values_list("pk", flat=True)))
    return find_farms(rows, policies, load_files(in_force).values(), remarks)


def _lock_tomadores(line: Line, nifs: Iterable[str]) -> None:
    """All at the start and in order, so that two imports cannot deadlock."""
    ids: set[int] = set()
    for chunk in chunks(nifs):
        found = Application.objects.filter(line=line, nif__in=chunk)
        ids.update(found.values_list("tomador_id", flat=True).distinct())
    lock_tomadores(ids)
