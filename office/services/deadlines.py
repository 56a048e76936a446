"""Keeping the stored deadlines in step with the facts, and the daily job that enforces them."""

import logging
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import partial
from typing import Any

from django.db import models, transaction
from django.db.models import F, Q
from django.utils.translation import gettext_noop

from common.bulk import insert_rows, update_rows
from common.chunks import chunks
from common.formats import format_date
from common.text import fold
from office.deadline_sources import Due, Source, Status, sources
from office.models import Deadline
from office.services import audit

_CLOSED = (Status.MET, Status.DROPPED)
_VALUES = (*Due._fields[3:], "search_text", "flagged_on")
_FLAGGED = gettext_noop("Deadline missed: its last day was %(day)s (%(subject)s)")

logger = logging.getLogger(__name__)


def refresh(model: type[models.Model], ids: Iterable[int], *, history: bool = True) -> int:
    """Call it after changing these records, in the same transaction and holding their locks.

    Without `history`, a term that was met in time and never stored gets no row. Counts the
    rows written, which a repeat leaves at 0.
    """
    own = [source for source in sources() if source.model is model]
    return sum(refresh_chunk(own, part, history=history) for part in chunks(sorted(set(ids))))


def refresh_chunk(among: Sequence[Source], ids: Sequence[int], *, history: bool = True) -> int:
    """`refresh` for one chunk, and some of its model's sources."""
    codes = [code for source in among for code in source.codes]
    rows = Deadline.objects.filter(subject_id__in=ids, kind__in=codes).order_by()
    stored = {
        row[2:5]: (row[0], row[1], Due._make(row[2:]))
        for row in rows.values_list("pk", "flagged_on", *Due._fields)
    }
    new, changed = [], []
    for due in (due for source in among for due in source.derive(ids)):
        if known := stored.pop(due[:3], None):
            changed += _change(*known, due)
        elif due.due_on and (history or needs_a_row(due.due_on, due.state, due.met_on)):
            new.append(due)
    for pk, flagged_on, was in stored.values():
        changed += _change(pk, flagged_on, was, was._replace(state=Status.DROPPED, met_on=None))
    insert(new)
    update_rows(Deadline, _VALUES, changed)
    return len(new) + len(changed)


def needs_a_row(due_on: date, state: str, met_on: date | None) -> bool:
    """Whether a deadline is more than history: it is still to be met, or was met late."""
    return state not in _CLOSED or (met_on is not None and met_on > due_on)


def insert(dues: Iterable[Due]) -> None:
    """For deadlines that are known not to be stored."""
    insert_rows(Deadline, (*Due._fields, "search_text"), ((*d, fold(d.subject)) for d in dues))


def _change(pk: int, flagged_on: date | None, was: Due, due: Due) -> list[tuple[Any, ...]]:
    if due.due_on is None:
        due = due._replace(due_on=was.due_on)
    if due == was:
        return []
    # A paper dated in time may come late, and a day that moves may be missed anew.
    in_time = due.met_on and due.due_on and due.met_on <= due.due_on
    still_missed = due.due_on == was.due_on and not in_time
    return [(pk, *due[3:], fold(due.subject), flagged_on if still_missed else None)]


def sweep(source: Source) -> int:
    """Refresh all that is open or may be, a chunk to a transaction."""
    opened = Deadline.objects.open().filter(kind__in=source.codes).order_by()
    ids = {*opened.values_list("subject_id", flat=True)}
    ids.update(source.watched().values_list("pk", flat=True))
    count = 0
    for chunk in chunks(sorted(ids)):
        with transaction.atomic():
            source.lock(chunk)
            count += refresh_chunk([source], chunk, history=False)
    return count


def follow_lines() -> None:
    """Move the deadlines that come from a line's version in use. Call it holding no lock."""
    for source in sources():
        if source.follows_line:
            sweep(source)


def run_daily(*, today: date) -> None:
    """Each step looks at all that is overdue, so one run makes up for any that were missed."""
    steps: list[Callable[[], object]] = []
    for source in sources():
        steps += [partial(source.enforce, today)] if source.enforce else []
        steps += [partial(sweep, source), partial(flag_missed, source, today)]
    failures = []
    for step in steps:
        try:
            step()
        except Exception as error:
            # One record at fault must not keep every other deadline from being enforced.
            logger.exception("A step of the daily job failed")
            failures.append(error)
    if failures:
        raise ExceptionGroup("The daily job left some steps undone", failures)


def flag_missed(source: Source, today: date) -> int:
    """Write in each record's history, once, that a term with a consequence was missed."""
    missed = Deadline.objects.filter(
        Q(state=Status.OPEN, due_on__lt=today) | Q(state=Status.MET, met_on__gt=F("due_on")),
        kind__in=[kind.code for kind in source.kinds if kind.missed],
        flagged_on=None,
    ).order_by()
    count = 0
    for chunk in chunks(sorted(set(missed.values_list("subject_id", flat=True)))):
        with transaction.atomic():
            source.lock(chunk)
            found = missed.filter(subject_id__in=chunk)
            entries = [
                (pk, subject, {"day": format_date(due_on), "subject": subject})
                for pk, due_on, subject in found.values_list("subject_id", "due_on", "subject")
            ]
            audit.record_many(None, _FLAGGED, source.model, entries)
            count += found.update(flagged_on=today)
    return count
