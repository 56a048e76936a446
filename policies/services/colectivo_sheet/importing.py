"""Importing a colectivo sheet: all of it, or none."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import nullcontext
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from common.chunks import Progress, chunks, stage_of
from common.errors import Refusal
from common.memory import seldom_collecting
from common.sheets import Remarks, Sheet
from common.sheets.outcome import Changes
from office.models import User
from policies.methods import policy_method
from policies.models import Application, Remesa, Tomador
from policies.models.declarations import AMOUNTS, LIVE
from policies.services.colectivo_sheet.cautions import warn_of_entries
from policies.services.colectivo_sheet.merging import SheetMerger
from policies.services.colectivo_sheet.reading import EntryReader
from policies.services.colectivo_sheet.understood import noting_places, show_entries
from policies.services.declarations import Change, Entry, Outcome, declare, version_in_use
from policies.services.declarations.declare import require_collective
from policies.services.declarations.pending_remesas import PendingRemesa
from policies.services.declarations.review import Doubts
from policies.services.declarations.statement import Via
from policies.services.locks import lock_tomador
from policies.services.parties.insured import Details
from policies.services.parties.tomadores import check_tomador, register_tomador
from policies.services.remesas.doubts import record_doubts
from policies.services.remesas.sending import bill_batch, send_remesa
from policies.services.sums import totals
from tariffs import rules
from tariffs.models import Line

# Of the whole work, as a progress bar shows it.
_READING = 0.2


def book_of(line: Line) -> rules.Book:
    """The line's tariff book in use, refusing a line that has no colectivos."""
    book = version_in_use(line).book
    policy_method(book.terms).require_colectivos()
    return book


@seldom_collecting()
def import_colectivo(
    *,
    sheet: Sheet,
    line: Line,
    tomador: Tomador,
    today: date,
    by: User | None,
    dry_run: bool = False,
    submit: bool = False,
    progress: Progress | None = None,
    attested: bool = False,
    attested_via: str = Via.SHEET,
) -> dict[str, Any]:
    """Save a sheet's declarations as drafts or, with `submit`, send them as well.

    A `tomador` that is not saved yet is registered, but only along with its sheet.
    `attested` gives the statement for all its signed declarations. Without it they have none.
    """
    _check(tomador)
    remarks = Remarks(sheet)
    book, stored, changes = book_of(line), _stored(tomador, line), Changes()
    reader = EntryReader(book, stored, remarks)
    places: set[tuple[Any, ...]] = set()
    rows = noting_places(remarks.rows(stage_of(progress, 0, _READING)), places)
    entries = reader.read(rows, str(attested_via) if attested else "")
    parcels = sum(len(entry.rows) for entry in entries)
    saves = not (dry_run or remarks.has_errors)
    doubts = Doubts()
    if not remarks.has_errors:
        show_entries(remarks.understood, entries, places, book.terms)
        doubts = warn_of_entries(line, entries, remarks, by, tomador.pk)
    with transaction.atomic() if saves else nullcontext():
        if saves and tomador.pk:
            lock_tomador(tomador.pk)
        SheetMerger(book.terms, stored, remarks, changes).merge(tomador.pk, entries, saves=saves)
        if saves and tomador.pk is None:
            details = Details(tomador.nif, tomador.name)
            tomador = register_tomador(details=details, kind=tomador.kind, by=by)
        batch = _straight_to_remesa(tomador, line) if submit and saves else None
        try:
            outcome = declare(
                line=line, tomador=tomador, entries=entries, today=today, by=by,
                dry_run=not saves, progress=stage_of(progress, _READING, 1), batch=batch,
                from_sheet=True,
            )  # fmt: skip
        except Refusal as refusal:
            remarks.add(refusal.problems)
        remarks.refuse_if_faulty()
        result = _changes(changes, entries, outcome) | {"parcels": parcels, "dry_run": dry_run}
        entries.clear()  # Sending needs the memory.
        amounts = outcome.totals
        if batch:
            result |= _bill(batch, outcome, by, doubts)
        elif submit and saves:
            result |= _send(tomador, line, outcome.application_ids, today, by, doubts)
            amounts = _totals(outcome.application_ids)
        elif submit:
            result |= {"remesa": None, "remesas": [], "sent": 0}
    money = {name: line.currency.from_units(amounts[name]) for name in AMOUNTS}
    return result | money | {"currency": line.currency_code} | remarks.summary()


def _check(tomador: Tomador) -> None:
    require_collective(tomador)
    if tomador.pk is None:
        check_tomador(nif=tomador.nif, kind=tomador.kind, field="tomador")


def _stored(tomador: Tomador, line: Line) -> QuerySet[Application]:
    live = Application.objects.filter(line=line, state__in=LIVE)
    return live.filter(colectivo__tomador=tomador) if tomador.pk else live.none()


def _changes(changes: Changes, entries: Sequence[Entry], outcome: Outcome) -> dict[str, Any]:
    for entry, change in zip(entries, outcome.changes, strict=True):
        changes.note(change, entry.rows[0], entry.insured.nif, entry.insured.name, len(entry.rows))
    return changes.summary()


def _parts(ids: Sequence[int]) -> Iterator[QuerySet[Application]]:
    return (Application.objects.filter(pk__in=chunk) for chunk in chunks(ids))


def _straight_to_remesa(tomador: Tomador, line: Line) -> PendingRemesa | None:
    """With no drafts waiting, the sheet's new applications are the remesa, priced as it will be."""
    lock_tomador(tomador.pk)
    drafts = _stored(tomador, line).filter(state=Application.State.DRAFT)
    return None if drafts.exists() else PendingRemesa()


def _bill(
    batch: PendingRemesa, outcome: Outcome, by: User | None, doubts: Doubts
) -> dict[str, Any]:
    pairs = zip(outcome.application_ids, outcome.changes, strict=True)
    earlier = [pk for pk, change in pairs if change != Change.NEW]
    holders = {pk for part in _parts(earlier) for pk in part.values_list("remesa_id", flat=True)}
    if sent := len(outcome.application_ids) - len(earlier):
        assert outcome.colectivo is not None
        remesa = bill_batch(batch, outcome.colectivo, outcome.insured_count, by)
        record_doubts(remesa, doubts, ticked=False, by=by)
        holders.add(remesa.pk)
    return _sent_in(holders, sent)


def _send(
    tomador: Tomador, line: Line, ids: Sequence[int], today: date, by: User | None, doubts: Doubts
) -> dict[str, Any]:
    drafts, holders = [], set()
    for part in _parts(ids):
        for pk, state, remesa_id in part.values_list("pk", "state", "remesa_id"):
            if state == Application.State.DRAFT:
                drafts.append(pk)
            else:
                holders.add(remesa_id)
    if drafts:
        # Sending the whole colectivo is one pass; named drafts cost several queries a chunk.
        waiting = _stored(tomador, line).filter(state=Application.State.DRAFT).count()
        chosen = None if waiting == len(drafts) else drafts
        sent = send_remesa(
            tomador=tomador, line=line, application_ids=chosen, today=today, by=by, doubts=doubts
        )
        holders.add(sent.pk)
    return _sent_in(holders, len(drafts))


def _sent_in(holders: Collection[int | None], sent: int) -> dict[str, Any]:
    """`remesa` is the new one or, with nothing left to send, the last that holds any of them."""
    remesas = Remesa.objects.filter(pk__in=holders).order_by("pk")
    references = list(remesas.values_list("reference", flat=True))
    return {"remesa": references[-1], "remesas": references, "sent": sent}


def _totals(ids: Sequence[int]) -> dict[str, int]:
    """As sent: drafts that stay behind no longer count towards these applications' bonus."""
    sums: Counter[str] = Counter()
    for part in _parts(ids):
        sums.update(totals(part))
    return sums
