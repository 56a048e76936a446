"""Entering, quoting and discarding declarations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.chunks import Progress, chunks
from common.errors import Refusal, refuse_any
from office.models import User
from office.services import audit, deadlines
from policies.methods import policy_method
from policies.models import Application, Colectivo, Tomador
from policies.models.declarations import AMOUNTS, LIVE
from policies.services.declarations.checking import CheckedEntry, EntryChecker
from policies.services.declarations.entries import Change, Entry, version_in_use
from policies.services.declarations.pending_remesas import PendingRemesa
from policies.services.declarations.pricing import requote_drafts
from policies.services.declarations.storing import EntryWriter, storing_many
from policies.services.declarations.town_numbers import keep_town_numbers
from policies.services.ledger import require_open_campaign
from policies.services.locks import lock_tomador, require_revision
from tariffs import rules
from tariffs.models import Line

_LOOKED_UP_TOGETHER = 64_000
_STORED_TOGETHER = 1000


@dataclass
class Outcome:
    """What `declare` did, or would do.

    `changes` runs beside the entries, as does `application_ids` once they are saved.
    """

    insured_count: int | None
    changes: list[Change] = field(default_factory=list)
    application_ids: list[int] = field(default_factory=list)
    parcels: int = 0
    totals: dict[str, int] = field(default_factory=lambda: dict.fromkeys(AMOUNTS, 0))
    colectivo: Colectivo | None = None

    def count(self, checked: Sequence[CheckedEntry]) -> None:
        self.changes += [each.change for each in checked]
        self.parcels += sum(len(each.declaration.parcels) for each in checked)
        columns = zip(self.totals.values(), *(each.amounts for each in checked), strict=True)
        self.totals = dict(zip(AMOUNTS, map(sum, columns), strict=True))


def require_collective(tomador: Tomador) -> None:
    if tomador.kind == Tomador.Kind.INDIVIDUAL:
        raise Refusal(_("An individual policyholder cannot open a colectivo."), "tomador")


@transaction.atomic
def open_colectivo(*, tomador: Tomador, line: Line, by: User | None) -> Colectivo:
    """The tomador's colectivo for the line, opened now if it had none."""
    lock_tomador(tomador.pk)
    if found := Colectivo.objects.filter(tomador=tomador, line=line).first():
        return found
    require_open_campaign(line.pk)
    require_collective(tomador)
    policy_method(version_in_use(line).terms).require_colectivos()
    colectivo = Colectivo.objects.create(tomador=tomador, line=line, entered_by=by)
    audit.record(by, gettext_noop("Colectivo opened"), colectivo)
    return colectivo


def declare(
    *,
    line: Line,
    tomador: Tomador,
    entries: Sequence[Entry],
    today: date,
    by: User | None,
    collective: bool = True,
    updates_drafts: bool = True,
    dry_run: bool = False,
    progress: Progress | None = None,
    batch: PendingRemesa | None = None,
    from_sheet: bool = False,
) -> Outcome:
    """Save every entry as a priced draft, or refuse them all with every problem.

    An entry that is already stored changes nothing. A dry run takes no lock and writes nothing,
    and its tomador need not be saved. With a `batch`, new entries go into it and are no drafts.
    `from_sheet` marks the new records as their sheet's.
    """

    def work(colectivo: Colectivo | None, *, saves: bool) -> Outcome:
        count = _size_with(line, tomador, entries) if collective else None
        checker = EntryChecker(line, tomador.pk, count, today)
        store = EntryWriter(checker, colectivo, by, batch, from_sheet) if saves else None
        outcome = Outcome(count, colectivo=colectivo)
        done = 0
        for chunk in _prepared_chunks(entries, checker, store):
            checked = checker.check(chunk, updates_drafts=updates_drafts)
            outcome.count(checked)
            done += len(chunk)
            if progress:
                progress(done, len(entries))
            if store and not checker.problems:
                saved = store.save(checked)
                keep_town_numbers(checker.version.book.tariff, saved, chunk, batch)
                outcome.application_ids += saved
        refuse_any(checker.problems)
        return outcome

    require_open_campaign(line.pk)
    if dry_run:
        return work(None, saves=False)
    try:
        with storing_many() if len(entries) > 1 else transaction.atomic():
            lock_tomador(tomador.pk)
            colectivo = open_colectivo(tomador=tomador, line=line, by=by) if collective else None
            outcome = work(colectivo, saves=True)
            if colectivo is None:
                deadlines.refresh(Application, outcome.application_ids)
            elif batch is None:
                requote_drafts(colectivo)
            return outcome
    except IntegrityError:
        # Another tomador may just have declared one of these insured: checking again names them.
        work(None, saves=False)
        raise


def _prepared_chunks(
    entries: Sequence[Entry], checker: EntryChecker, store: EntryWriter | None
) -> Iterator[list[Entry]]:
    """Many chunks' queries go first, since each would wait for the rows being stored."""
    for stretch in chunks(entries, _LOOKED_UP_TOGETHER):
        checker.look_up(stretch)
        if store and not checker.problems:
            store.make_room(stretch)
        yield from chunks(stretch, _STORED_TOGETHER)


def quote(
    *, line: Line, tomador: Tomador, entry: Entry, today: date, collective: bool = True
) -> rules.Receipt:
    """The receipt that saving this entry would give."""
    count = _size_with(line, tomador, [entry]) if collective else None
    checker = EntryChecker(line, tomador.pk, count, today)
    checker.look_up([entry])
    checked = checker.check([entry], updates_drafts=False)
    refuse_any(checker.problems)
    assert checked[0].receipt is not None
    return checked[0].receipt


@transaction.atomic
def save_draft(
    *,
    line: Line,
    tomador: Tomador,
    entry: Entry,
    today: date,
    by: User | None,
    collective: bool = True,
    revision: int | None = None,
) -> Application:
    """Enter one declaration, or replace the draft that the entry names, on today's terms."""
    if entry.draft_id:
        _lock_draft(tomador.pk, entry.draft_id, revision)
    outcome = declare(
        line=line,
        tomador=tomador,
        entries=[entry],
        today=today,
        by=by,
        collective=collective,
        updates_drafts=False,
    )
    return Application.objects.get(pk=outcome.application_ids[0])


@transaction.atomic
def discard_draft(*, application: Application, by: User | None) -> None:
    """Delete a draft, and quote the colectivo's other drafts again."""
    draft = _lock_draft(application.tomador_id, application.pk, None)
    action = gettext_noop("Draft %(draft)s discarded")
    audit.record(by, action, draft.colectivo or draft.tomador, draft=str(draft))
    draft.delete()
    if draft.colectivo:
        requote_drafts(draft.colectivo)
    else:
        deadlines.refresh(Application, [application.pk])


def _lock_draft(tomador_id: int, pk: int, revision: int | None) -> Application:
    lock_tomador(tomador_id)
    draft = Application.objects.filter(pk=pk, tomador_id=tomador_id, state="draft").first()
    if draft is None:
        raise Refusal(_("This is no longer a draft: it was sent or discarded."))
    require_revision(draft.revision, revision)
    return draft


def _size_with(line: Line, tomador: Tomador, entries: Sequence[Entry]) -> int:
    """The colectivo's distinct insured, once these entries are in it."""
    nifs = {entry.insured.nif for entry in entries}
    if tomador.pk:
        members = Application.objects.filter(
            colectivo__line=line, colectivo__tomador=tomador, state__in=LIVE
        ).exclude(pk__in=[entry.draft_id for entry in entries if entry.draft_id])
        nifs.update(members.values_list("nif", flat=True))
    return len(nifs)
