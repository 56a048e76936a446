"""Writing checked entries, with their parcels and audit entries."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, groupby, starmap

from django.utils.translation import gettext_noop

from common.backlog import writing_behind
from common.bulk import insert_rows, reserve_ids, update_rows
from common.foreign_keys import checking_keys
from common.formats import units_formatter
from common.money import Currency
from common.statistics import joining_by_key
from office.models import User
from office.services import audit
from policies.models import Application, Colectivo, Insured, Parcel, Remesa
from policies.services.declarations.checking import CheckedEntry, EntryChecker
from policies.services.declarations.entries import Entry
from policies.services.declarations.history import changes_since, declared_values
from policies.services.declarations.pending_remesas import PendingRemesa, remesa_reference
from policies.services.declarations.pricing import PARCEL_FIELDS, RECEIPT_FIELDS, parcel_rows
from policies.services.declarations.sheet_history import remember_declared
from policies.services.declarations.statement import GIVEN, record_statement
from policies.services.parties.insured import save_members
from tariffs import rules

_FIELDS = (
    "version_id", "insured_id", "nif", "modality", "insurance_class", "revision", "signed_on",
    "tenure", "attested", "attested_via", "late_signing_agreed", "insured_count",
    "claim_free_years", "previous_premium", "parcel_count", *RECEIPT_FIELDS,
)  # fmt: skip
_ENTERED = gettext_noop("Declaration entered, with %(payable)s to pay")
_ENTERED_AND_SENT = gettext_noop(
    "Declaration entered and sent in remesa %(remesa)s, with %(payable)s to pay"
)
_CHANGED = gettext_noop("Declaration changed, with %(payable)s to pay")
_Numbered = list[tuple[int, CheckedEntry]]


class EntryWriter:
    """Writes what the checker passes. New applications cost no query but their inserts."""

    def __init__(
        self,
        checker: EntryChecker,
        colectivo: Colectivo | None,
        by: User | None,
        batch: PendingRemesa | None,
        from_sheet: bool = False,
    ) -> None:
        assert checker.tomador_id is not None
        self._checker, self._tomador_id = checker, checker.tomador_id
        self._by, self._batch, self._from_sheet = by, batch, from_sheet
        self._currency = checker.line.currency
        self._owners = {
            "line_id": checker.line.pk,
            "tomador_id": checker.tomador_id,
            "colectivo_id": colectivo and colectivo.pk,
            "entered_by_id": by and by.pk,
            "as_imported": from_sheet or None,
        }
        self._member_ids: Iterator[int] = iter(())
        self._application_ids: Iterator[int] = iter(())

    def make_room(self, entries: Sequence[Entry]) -> None:
        """Reserve the keys for entries that the checker has just looked up."""
        unknown = {entry.insured.nif for entry in entries} - self._checker.members.keys()
        self._member_ids = iter(reserve_ids(Insured, len(unknown)))
        self._application_ids = iter(reserve_ids(Application, self._checker.count_new(entries)))

    def save(self, checked: Sequence[CheckedEntry]) -> list[int]:
        """Gives each entry's application."""
        given = (each.entry.insured for each in checked)
        save_members(
            self._tomador_id,
            given,
            self._checker.members,
            self._member_ids,
            by=self._by,
            from_sheet=self._from_sheet,
        )
        ids = [
            each.existing.id if each.existing else next(self._application_ids) for each in checked
        ]
        priced = [(pk, each) for pk, each in zip(ids, checked, strict=True) if each.receipt]
        if new := [(pk, each) for pk, each in priced if not each.existing]:
            self._insert(new)
        if changed := [(pk, each) for pk, each in priced if each.existing]:
            self._replace(changed)
        if len(priced) < len(checked):
            self._attest([each for each in checked if not each.receipt])
        return ids

    def _attest(self, unchanged: list[CheckedEntry]) -> None:
        """A draft that is declared again just as it was may bring the statement that it lacked."""
        lacking = defaultdict(list)
        for each in unchanged:
            if (via := _via(each)) and each.existing and not each.existing.attested:
                lacking[via].append(each.existing.id)
        for via, ids in lacking.items():
            drafts = Application.objects.filter(pk__in=ids, state=Application.State.DRAFT)
            record_statement(drafts, via=via, by=self._by)

    def _insert(self, new: _Numbered) -> None:
        sent = {"state": "sent", "remesa_id": self._batch.remesa_id} if self._batch else {}
        rows = starmap(self._row, new)
        insert_rows(Application, ("id", *_FIELDS), rows, **self._owners, **sent)
        self._add_parcels(new)
        if self._batch:
            self._log(_ENTERED_AND_SENT, new, remesa=remesa_reference(self._batch.remesa_id))
        else:
            self._log(_ENTERED, new)

    def _replace(self, changed: _Numbered) -> None:
        ids = [pk for pk, _each in changed]
        before = declared_values(ids)
        remember_declared(ids)
        update_rows(Application, _FIELDS, starmap(self._row, changed))
        Parcel.objects.filter(application_id__in=ids).delete()
        self._add_parcels(changed)
        self._log(_CHANGED, changed, changes_since(before))

    def _row(self, pk: int, each: CheckedEntry) -> tuple[object, ...]:
        member = self._checker.members[each.entry.insured.nif]
        return (pk, self._checker.version.pk, member.id, *_values(each, self._currency))

    def _add_parcels(self, applications: _Numbered) -> None:
        rows = (
            parcel_rows(pk, each.declaration, each.receipt, self._currency)
            for pk, each in applications
            if each.receipt
        )
        insert_rows(Parcel, PARCEL_FIELDS, chain.from_iterable(rows))

    def _log(
        self,
        action: str,
        applications: _Numbered,
        own: Mapping[int, Mapping[str, object]] | None = None,
        **details: str,
    ) -> None:
        worded = units_formatter(self._currency)
        # The statement shares the entry, so that a sheet writes one for each application.
        for via, alike in groupby(applications, lambda numbered: _via(numbered[1])):
            subjects = (
                (
                    pk,
                    f"{Application.reference_of(pk)} {each.entry.insured.nif}",
                    {"payable": worded(each.amounts[-1]), **details, **(own[pk] if own else {})},
                )
                for pk, each in alike
            )
            told = audit.joined(action, GIVEN.get(via, ""))
            audit.record_many(self._by, told, Application, subjects)


@contextmanager
def storing_many() -> Iterator[None]:
    """Set the database up for writing many applications within the block.

    A batch's remesa does not exist yet, so the key to it waits for the commit.
    """
    early = checking_keys(Insured, Application, Parcel, not_those_to=Remesa)
    with writing_behind(), joining_by_key(), early:
        yield


def _via(checked: CheckedEntry) -> str:
    return checked.entry.attested_via if checked.entry.attested else ""


def _values(checked: CheckedEntry, currency: Currency) -> tuple[object, ...]:
    entry, declaration, existing = checked.entry, checked.declaration, checked.existing
    assert checked.receipt is not None
    previous = declaration.previous_premium
    return (
        entry.insured.nif,
        declaration.modality,
        checked.insurance_class,
        existing.revision + 1 if existing else 1,
        declaration.signed_on,
        entry.tenure or (existing.tenure if existing else ""),
        entry.attested or bool(existing and existing.attested),
        _via(checked) or (existing.attested_via if existing else ""),
        declaration.late_signing_agreed,
        declaration.insured_count,
        declaration.claim_free_years,
        None if previous is None else currency.to_units(previous),
        len(declaration.parcels),
        *checked.amounts,
        rules.dump_steps(checked.receipt.steps),
    )
