"""A sheet's entries, merged with the declarations and the insured that are already stored."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from common.bulk import update_rows
from common.chunks import chunks
from common.merging import Said, SheetHistory
from common.sheets import Remarks
from common.sheets.outcome import Changes
from common.sheets.parts import name_words
from policies.models import Application, Insured
from policies.services.colectivo_sheet.cells import CellMerger
from policies.services.declarations import Entry
from policies.services.declarations.entries import canonical, is_number
from policies.services.declarations.facts import load_facts
from policies.services.declarations.sheet_history import by_plot, declared_cells
from policies.services.parties.insured import Details
from policies.services.parties.sheet_history import DETAIL_CELLS, HISTORY_FIELDS, detail_cells
from tariffs import rules


class _Declared(NamedTuple):
    id: int
    tenure: str
    as_imported: bool | None
    sheets_said: Said | None


class SheetMerger:
    """Leaves in each entry only what the sheet's author changed. `stored` are the live ones."""

    def __init__(
        self, terms: rules.Terms, stored: QuerySet[Application], remarks: Remarks, changes: Changes
    ) -> None:
        self._stored, self._remarks, self._changes = stored, remarks, changes
        self._tidy = canonical(terms)
        self._class_of = cache(partial(rules.insurance_class, terms))
        self._details: dict[str, Details] = {}
        self._news: dict[type[Model], list[tuple[object, ...]]] = {Application: [], Insured: []}

    def merge(self, tomador_id: int | None, entries: list[Entry], *, saves: bool) -> None:
        """Change `entries` in place. With `saves`, the tomador is locked."""
        register = Insured.objects.filter(tomador_id=tomador_id or 0)
        if not (tomador_id and register.exists()):
            return
        for places in chunks(range(len(entries))):
            own = slice(places[0], places[-1] + 1)
            entries[own] = self._merged(entries[own], register)
            for model, rows in self._news.items():
                update_rows(model, HISTORY_FIELDS, rows if saves else ())
                rows.clear()

    def _merged(self, entries: Sequence[Entry], register: QuerySet[Insured]) -> list[Entry]:
        nifs = {entry.insured.nif for entry in entries}
        columns = ("pk", "nif", "pending_iban", *DETAIL_CELLS, *HISTORY_FIELDS)
        members = {
            r.nif: r for r in register.filter(nif__in=nifs).values_list(*columns, named=True)
        }
        rows = self._stored.filter(nif__in=members, is_substitute=False)
        declared = {
            (nif, kind): _Declared(*rest)
            for nif, kind, *rest in rows.values_list("nif", "insurance_class", *_Declared._fields)
        }
        facts = load_facts([each.id for each in declared.values()])
        sent = self._sent(rows)
        merged = []
        for entry in entries:
            nif = entry.insured.nif
            if own := declared.get((nif, self._class_of(entry.declaration.modality))):
                entry = self._declaration(entry, own, facts[own.id].declaration)
            if nif in members:
                if nif not in self._details:
                    named = self._with_sent_name(entry, members[nif].name) if nif in sent else entry
                    self._details[nif] = self._insured(named, members[nif])
                if self._details[nif] != entry.insured:
                    entry = entry._replace(insured=self._details[nif])
            merged.append(entry)
        return merged

    def _sent(self, applications: QuerySet[Application]) -> set[str]:
        """The NIFs with a sent application, if the sheet spells names otherwise than they came."""
        if not self._remarks.sheet.joins_names:
            return set()
        return set(
            applications.exclude(state=Application.State.DRAFT).values_list("nif", flat=True)
        )

    def _with_sent_name(self, entry: Entry, stored: str) -> Entry:
        """A name that was sent without its surnames, or with them first, is no other name."""
        given = entry.insured.name
        before, now = set(name_words(stored)), set(name_words(given))
        if not before <= now:
            return entry
        if before != now:
            message = _(
                "The name was sent as “%(old)s”, and stays so. To make it “%(new)s”, edit the "
                "insured."
            )
            self._remarks.warn(message % {"old": stored, "new": given}, "name", entry.rows[0])
        return entry._replace(insured=entry.insured._replace(name=stored))

    def _insured(self, entry: Entry, member: Any) -> Details:
        stored = Details(
            member.nif, member.name, member.address, member.phone, member.email,
            member.pending_iban or member.iban,
        )  # fmt: skip
        given = entry.insured
        if member.as_imported and given == stored:
            return given
        before, now = detail_cells(*stored[1:]), detail_cells(*given[1:])
        cells = self._merger(entry, SheetHistory.of(member.as_imported, member.sheets_said, before))
        kept = {
            name: getattr(stored, name)
            for name in DETAIL_CELLS
            if now[name]
            and not cells.takes(
                name, name, getattr(stored, name), getattr(given, name), (before[name], now[name])
            )
        }
        self._remember(Insured, member.pk, cells)
        return given._replace(**kept)

    def _declaration(self, entry: Entry, own: _Declared, stored: rules.Declaration) -> Entry:
        entry = _without_new_zeros(entry, stored)
        given = self._tidy(entry.declaration)
        tenure = entry.tenure or own.tenure
        declared = given.parcels, given.modality, given.signed_on, tenure
        if own.as_imported and declared == (
            stored.parcels, stored.modality, stored.signed_on, own.tenure
        ):  # fmt: skip
            return entry
        before = declared_cells(stored, own.tenure)
        cells = self._merger(entry, SheetHistory.of(own.as_imported, own.sheets_said, before))
        parcels, rows = _parcels(cells, stored.parcels, given.parcels, entry.rows)
        merged = given._replace(
            parcels=_with_town_numbers(parcels, entry.declaration.parcels, given.parcels),
            modality=cells.value("modality", "modality", stored.modality, given.modality),
            signed_on=cells.value("signed_on", "signed_on", stored.signed_on, given.signed_on),
        )
        if entry.tenure:
            tenure = cells.value("tenure", "tenure", own.tenure, entry.tenure)
        self._remember(Application, own.id, cells)
        return entry._replace(declaration=merged, tenure=tenure, rows=rows)

    def _merger(self, entry: Entry, history: SheetHistory) -> CellMerger:
        return CellMerger(history, entry.insured.nif, entry.rows[0], self._remarks, self._changes)

    def _remember(self, model: type[Model], pk: int, cells: CellMerger) -> None:
        history = cells.history
        if not (history.is_known or cells.differs):
            self._news[model].append((pk, True, None))
        elif history.has_news:
            self._news[model].append((pk, False, history.said))


def _without_new_zeros(entry: Entry, stored: rules.Declaration) -> Entry:
    """A parcel stored as 1/2 stays so where a sheet shows it as 001/00002."""
    given = entry.declaration.parcels
    if not any("0" in (each.polygon[:1], each.parcel[:1]) for each in given):
        return entry
    known = {(each.polygon, each.parcel) for each in stored.parcels}

    def respelt(each: rules.Parcel) -> rules.Parcel:
        polygon, parcel = each.polygon.lstrip("0"), each.parcel.lstrip("0")
        if (each.polygon, each.parcel) in known or (polygon, parcel) not in known:
            return each
        return each._replace(polygon=polygon, parcel=parcel)

    parcels = tuple(map(respelt, given))
    return entry._replace(declaration=entry.declaration._replace(parcels=parcels))


def _parcels(
    cells: CellMerger,
    stored: Sequence[rules.Parcel],
    given: Sequence[rules.Parcel],
    rows: Sequence[int],
) -> tuple[tuple[rules.Parcel, ...], tuple[int, ...]]:
    """The merged parcels with their rows. One that only the record has takes the first row."""
    old, new = by_plot(stored), by_plot(given)
    numbers = {plot: number for number, plot in enumerate(old, 1)}
    row_of = dict(zip(new, rows, strict=True))
    merged = {
        plot: parcel
        for plot, parcel in old.items()
        if plot not in new and not cells.at(rows[0], numbers[plot]).takes_plot(plot, parcel, None)
    }
    in_sheet_order = not merged
    for place, (plot, parcel) in enumerate(new.items(), 1):
        cells.at(row_of[plot], numbers.get(plot, place))
        if plot in old:
            cells.history.note(plot, True)
            merged[plot] = _parcel(cells.value, plot, old[plot], parcel)
        elif cells.takes_plot(plot, None, parcel):
            merged[plot] = parcel
    # A sheet that lacks a parcel cannot say where it goes, so the stored numbers stay.
    order = [plot for plot in (new if in_sheet_order else old | new) if plot in merged] or [*old]
    for number, plot in enumerate(order, 1):
        if numbers.get(plot, number) != number:
            cells.at(row_of.get(plot, rows[0]), numbers[plot]).renumbered(number)
    cells.at(rows[0], None)
    parcels = tuple(merged.get(plot) or old[plot] for plot in order)
    return parcels, tuple(row_of.get(plot, rows[0]) for plot in order)


def _with_town_numbers(
    merged: Sequence[rules.Parcel], typed: Sequence[rules.Parcel], tidy: Sequence[rules.Parcel]
) -> tuple[rules.Parcel, ...]:
    """Merging names every town, but one that the sheet only numbers is still in doubt."""
    numbers = {
        (named.province, named.municipality): each.municipality
        for each, named in zip(typed, tidy, strict=True)
        if is_number(each.municipality)
    }
    return tuple(
        each._replace(municipality=number)
        if (number := numbers.get((each.province, each.municipality)))
        else each
        for each in merged
    )


def _parcel(
    value: Callable[..., Any], plot: str, old: rules.Parcel, new: rules.Parcel
) -> rules.Parcel:
    fields = zip(rules.Parcel._fields, old, new, strict=True)
    return rules.Parcel._make(value(f"{plot}:{name}", name, was, now) for name, was, now in fields)
