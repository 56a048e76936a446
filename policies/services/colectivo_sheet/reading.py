"""Gathering the sheet's rows, in whatever order they come, into one entry per application."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common.sheets import Remarks
from common.text import fold
from policies.models import Application
from policies.services.colectivo_sheet.columns import tenure_names
from policies.services.colectivo_sheet.parcels import ParcelReader
from policies.services.declarations import Entry
from policies.services.parties.insured import Details
from tariffs import rules


class _Gathered:
    """One application so far. A sheet may hold a million, hence the slots."""

    __slots__ = ("parcels", "rows", "signed_on", "tenure")

    def __init__(self) -> None:
        self.parcels: list[rules.Parcel] = []
        self.rows: list[int] = []
        self.signed_on = self.tenure = None


class EntryReader:
    """Gathers a sheet's rows into one entry for each application.

    `stored` are the colectivo's live applications.

    A signing date or a municipality may be blank only where the stored one is. So a renewal that is
    still unsigned survives its export, and nobody new comes in unsigned.
    """

    def __init__(self, book: rules.Book, stored: QuerySet[Application], remarks: Remarks) -> None:
        self._stored = stored
        self._remarks = remarks
        self._parcels = ParcelReader(book, remarks)
        self._insured: dict[str, Details] = {}
        self._gathered: dict[tuple[str, str], _Gathered] = {}
        self._given_at: dict[tuple[str, str], int] = {}
        self._modalities: set[str] = set()

        @cache
        def modality(text: str | None) -> str:
            found = rules.find_row(book.terms.modalities, text or "")
            code = found.code if found else text or ""
            self._modalities.add(code)
            return code

        self._modality = modality

    def read(self, rows: Iterable[Any], attested_via: str = "") -> list[Entry]:
        """With `attested_via`, the signed ones carry the statement given for them all."""
        for row in rows:
            # A row whose NIF is wrong stands alone, so that the rest of it is still checked.
            key = (row.nif or f"?{row.row}", self._modality(row.modality))
            self._note_insured(key[0], row)
            own = self._gathered.get(key) or self._gathered.setdefault(key, _Gathered())
            own.parcels.append(self._parcels.read(row))
            own.rows.append(row.row)
            if row.signed_on != own.signed_on or row.tenure != own.tenure:
                self._note_application(own, row)
            if row.signed_on is None or row.municipality is None:
                self._check_blanks(key, row)
        tenures = {name: code for code, name in tenure_names().items()}
        entries = []
        while self._gathered:  # Each is freed as its entry is made.
            (nif, modality), own = self._gathered.popitem()
            declaration = rules.Declaration(tuple(own.parcels), modality, own.signed_on)
            tenure = tenures.get(own.tenure or "", "")
            insured, attested = self._insured[nif], bool(attested_via and own.signed_on)
            entries.append(
                Entry(insured, declaration, tenure, tuple(own.rows), None, attested, attested_via)
            )
        return entries[::-1]

    def _note_insured(self, nif: str, row: Any) -> None:
        contact = (row.address or "", row.phone or "", row.email or "", row.iban or "")
        given = (nif, row.name or "", *contact)
        known = self._insured.get(nif) or self._insured.setdefault(nif, Details._make(given))
        if known == given:
            return
        for field, old, new in zip(Details._fields, known, given, strict=True):
            if new and not old:
                self._given_at[nif, field] = row.row
                self._insured[nif] = self._insured[nif]._replace(**{field: new})
            elif new and _letters(new) != _letters(old):
                at = self._given_at.get((nif, field)) or self._first_row(nif)
                self._remarks.contradiction(field, row.row, new, old, at)

    def _first_row(self, nif: str) -> int:
        found = (self._gathered.get((nif, modality)) for modality in self._modalities)
        return min(own.rows[0] for own in found if own)

    def _note_application(self, own: _Gathered, row: Any) -> None:
        for field in ("signed_on", "tenure"):
            old, new = getattr(own, field), getattr(row, field)
            source = (str(own.rows[0]), field)
            if old is None:
                setattr(own, field, new)
                if new and len(own.rows) > 1:
                    self._given_at[source] = row.row
            elif new not in (None, old):
                at = self._given_at.get(source, own.rows[0])
                self._remarks.contradiction(field, row.row, new, old, at)

    def _check_blanks(self, key: tuple[str, str], row: Any) -> None:
        if row.signed_on is None and key not in self._unsigned:
            self._remarks.error(_("This cell must be filled in."), "signed_on", row.row)
        if row.municipality is None and key not in self._without_municipality:
            self._remarks.error(_("This cell must be filled in."), "municipality", row.row)

    @cached_property
    def _unsigned(self) -> set[tuple[str, str]]:
        return set(self._stored.filter(signed_on=None).values_list("nif", "modality"))

    @cached_property
    def _without_municipality(self) -> set[tuple[str, str]]:
        return set(self._stored.filter(parcels__municipality="").values_list("nif", "modality"))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, fold(text)))
