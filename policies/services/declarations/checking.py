"""Setting entries beside what is already stored, and pricing them."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, partial
from itertools import zip_longest
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from common.chunks import chunks
from common.errors import Problem, Refusal
from policies.models import Application
from policies.models.declarations import AMOUNTS, LIVE
from policies.services.declarations.entries import (
    Change,
    Entry,
    canonical,
    suggesting_town,
    unstorable,
    version_in_use,
)
from policies.services.declarations.facts import Facts, load_facts
from policies.services.declarations.no_claims import History, histories
from policies.services.declarations.pricing import receipt_amounts
from policies.services.parties.insured import Member, find_members
from tariffs import rules, wording
from tariffs.models import Line

_NO_HISTORY = History()
# Each entry may give a query its NIF and its key, and SQLite takes 32,766 values.
_IN_ONE_QUERY = 16_000


class StoredApplication(NamedTuple):
    """The application already stored for an entry's insured and class."""

    id: int
    state: str
    revision: int
    tenure: str
    attested: bool
    is_ours: bool
    amounts: tuple[int, ...]
    attested_via: str = ""


class CheckedEntry(NamedTuple):
    """An entry that may be saved. It has no `receipt` if its application stays as it is."""

    entry: Entry
    insurance_class: str
    change: Change
    amounts: tuple[int, ...]
    existing: StoredApplication | None
    declaration: rules.Declaration
    receipt: rules.Receipt | None


class EntryChecker:
    """Checks one tomador's entries, a chunk at a time, and gathers every problem."""

    def __init__(
        self, line: Line, tomador_id: int | None, insured_count: int | None, today: date
    ) -> None:
        self.line = line
        self.version = version_in_use(line)
        self.tomador_id = tomador_id
        self.insured_count = insured_count
        self.today = today
        self.problems: list[Problem] = []
        self.members: dict[str, Member] = {}
        self._book, self._currency = self.version.book, line.currency
        self._tidy = canonical(self.version.terms)
        self._class_of = cache(partial(rules.insurance_class, self.version.terms))
        self._seen: set[tuple[str, str]] = set()
        self._existing: dict[int, StoredApplication] = {}
        self._holders: dict[tuple[str, str], int] = {}
        # Our void and cancelled applications, by NIF, class and signing day.
        self._ended: dict[tuple[str, str, date | None], int] = {}
        self._facts: dict[int, Facts] = {}
        self._histories: dict[str, History] = {}

    def look_up(self, entries: Sequence[Entry]) -> None:
        """Read what is stored of these insured. Checking new entries then runs no query."""
        self._existing, self._holders, self._ended = {}, {}, {}
        self.members, self._histories = {}, {}
        for chunk in chunks(entries, _IN_ONE_QUERY):
            nifs = {entry.insured.nif for entry in chunk}
            self._read_applications(nifs, [entry.draft_id for entry in chunk if entry.draft_id])
            self.members |= find_members(self.tomador_id, nifs)
            if self._book.terms.no_claims_bonuses:
                self._histories |= histories(self.line, nifs)

    def count_new(self, entries: Sequence[Entry]) -> int:
        return sum(not self._stored_id(entry) for entry in entries)

    def check(self, entries: Sequence[Entry], *, updates_drafts: bool) -> list[CheckedEntry]:
        """The sound ones, of a few thousand that were looked up. The rest add to `problems`."""
        checked = []
        results = self.check_each(entries, updates_drafts=updates_drafts)
        for entry, result in zip(entries, results, strict=True):
            if isinstance(result, Refusal):
                self.problems += entry.located(result.problems)
            else:
                checked.append(result)
        return checked

    def check_each(
        self, entries: Sequence[Entry], *, updates_drafts: bool
    ) -> Iterator[CheckedEntry | Refusal]:
        stored = map(self._existing.get, map(self._stored_id, entries)) if self._existing else ()
        ours = [each.id for each in stored if each and each.is_ours]
        self._facts = load_facts(ours) if ours else {}
        return (self._checked_or_refused(entry, updates_drafts) for entry in entries)

    def _stored_id(self, entry: Entry) -> int:
        key = entry.insured.nif, self._class_of(entry.declaration.modality)
        return entry.draft_id or self._holders.get(key, 0)

    def _checked_or_refused(self, entry: Entry, updates_drafts: bool) -> CheckedEntry | Refusal:
        try:
            return self._check(entry, updates_drafts)
        except Refusal as refusal:
            return refusal

    def _read_applications(self, nifs: set[str], drafts: list[int]) -> None:
        named = Q(nif__in=nifs) | Q(pk__in=drafts)
        rows = Application.objects.filter(named, line=self.line).values_list(
            "pk", "nif", "insurance_class", "signed_on", "is_substitute", "tomador_id",
            "colectivo_id", "state", "revision", "tenure", "attested", "attested_via", *AMOUNTS,
        )  # fmt: skip
        ours = (self.tomador_id, self.insured_count is None)
        for pk, nif, kind, signed_on, is_substitute, tomador, colectivo, state, *rest in rows:
            if state not in LIVE:
                if tomador == self.tomador_id:
                    self._ended[nif, kind, signed_on] = pk
            elif not is_substitute:
                revision, tenure, attested, via, *sums = rest
                is_ours = (tomador, colectivo is None) == ours
                self._holders[nif, kind] = pk
                self._existing[pk] = StoredApplication(
                    pk, state, revision, tenure, attested, is_ours, tuple(sums), via
                )

    def _check(self, entry: Entry, updates_drafts: bool) -> CheckedEntry:
        given = self._tidy(entry.declaration)
        kind = self._class_of(given.modality)
        existing = self._place(entry, kind, updates_drafts)
        if existing and not entry.draft_id and self._is_declared(entry, given, existing):
            return self._unchanged(entry, kind, existing)
        if existing and existing.state != Application.State.DRAFT:
            message = _("Application %(reference)s was already sent, and this differs from it.")
            message %= {"reference": Application.reference_of(existing.id)}
            raise Refusal(message, *self._difference(entry, given, existing))
        ended = self._ended.get((entry.insured.nif, kind, given.signed_on))
        if ended and updates_drafts and not existing:
            # A copy would take its place, and a payment made in time could not then restore it.
            message = _(
                "This is application %(reference)s, which is void or cancelled. Remove its rows, "
                "or give the day on which a new declaration was signed."
            )
            raise Refusal(message % {"reference": Application.reference_of(ended)}, "signed_on")
        history = self._histories.get(entry.insured.nif, _NO_HISTORY)
        declaration = rules.Declaration(
            given.parcels, given.modality, given.signed_on, self.insured_count,
            history.claim_free_years, history.previous_premium,
            given.late_signing_agreed or bool(existing and self._is_still_agreed(entry, existing)),
            given.cooperative,
        )  # fmt: skip
        receipt = self._price(declaration, entry.missing_statement())
        amounts = receipt_amounts(receipt, self._currency)
        change = Change.CHANGED if existing else Change.NEW
        return CheckedEntry(entry, kind, change, amounts, existing, declaration, receipt)

    def _is_still_agreed(self, entry: Entry, existing: StoredApplication) -> bool:
        """Staff agree to a late signing only on the day that they saw."""
        if entry.withdraws_late_signing or not existing.is_ours:
            return False
        stored = self._facts[existing.id].declaration
        return stored.late_signing_agreed and stored.signed_on == entry.declaration.signed_on

    def _place(self, entry: Entry, kind: str, updates_drafts: bool) -> StoredApplication | None:
        """The application that this entry stands for, if the insured's one place is open to it."""
        key = (entry.insured.nif, kind)
        holder = self._existing.get(self._holders.get(key, 0))
        repeated = key in self._seen
        self._seen.add(key)
        own = holder and holder.is_ours and (updates_drafts or holder.id == entry.draft_id)
        if repeated or (holder and not own):
            message = _(
                "%(nif)s already has an application in this line and class. All their parcels go "
                "in one declaration."
            )
            raise Refusal(message % {"nif": entry.insured.nif}, "nif")
        return self._existing[entry.draft_id] if entry.draft_id else holder

    def _is_declared(
        self, entry: Entry, given: rules.Declaration, existing: StoredApplication
    ) -> bool:
        stored = self._facts[existing.id].declaration
        return (
            (given.parcels, given.modality, given.signed_on)
            == (stored.parcels, stored.modality, stored.signed_on)
            and entry.tenure in ("", existing.tenure)
            and not self.members[entry.insured.nif].is_renamed(entry.insured)
        )

    def _difference(
        self, entry: Entry, given: rules.Declaration, existing: StoredApplication
    ) -> tuple[str, int | None]:
        """In a sheet, the first cell that differs: its field, and its parcel's number."""
        if not entry.rows:
            return "nif", None
        stored = self._facts[existing.id].declaration
        for number, (new, old) in enumerate(zip_longest(given.parcels, stored.parcels), 1):
            if new is None or old is None:
                return "nif", number if new else None
            for field in rules.Parcel._fields:
                if getattr(new, field) != getattr(old, field):
                    return field, number
        for field in ("modality", "signed_on"):
            if getattr(given, field) != getattr(stored, field):
                return field, None
        return "name" if entry.tenure in ("", existing.tenure) else "tenure", None

    def _unchanged(self, entry: Entry, kind: str, existing: StoredApplication) -> CheckedEntry:
        facts, amounts = self._facts[existing.id], existing.amounts
        if existing.state == Application.State.DRAFT:
            at_this_size = facts.declaration._replace(insured_count=self.insured_count)
            amounts = receipt_amounts(rules.price(facts.book, at_this_size), self._currency)
        member = self.members[entry.insured.nif]
        change = Change.SAME if member.updated(entry.insured) == member else Change.CHANGED
        return CheckedEntry(entry, kind, change, amounts, existing, facts.declaration, None)

    def _price(self, declaration: rules.Declaration, problems: list[Problem]) -> rules.Receipt:
        """Refuses with its own problems and with those given."""
        problems += unstorable(declaration, self.today)
        try:
            receipt = rules.price(self._book, declaration)
        except rules.Refused as refused:
            faults = (_suggesting(each, declaration) for each in wording.problems(refused.faults))
            raise Refusal.of([*faults, *problems]) from None
        if problems:
            raise Refusal.of(problems)
        return receipt


def _suggesting(problem: Problem, declaration: rules.Declaration) -> Problem:
    if problem.field != "municipality" or not problem.row:
        return problem
    parcel = declaration.parcels[problem.row - 1]
    return problem._replace(message=suggesting_town(problem.message, parcel))
