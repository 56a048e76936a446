"""Stored applications, read back as the rules' values without building model instances."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from typing import NamedTuple

from policies.methods import policy_part
from policies.models import Application, Parcel
from tariffs import rules
from tariffs.models import LineVersion

# A parcel's columns, in the order of the rules' own value.
PARCEL_FACTS = rules.Parcel._fields
_PRICED = ("rate", "capital", "premium", "cover_until")
# All but the last, the protections, are stored as the rules take them.
_AS_STORED = len(PARCEL_FACTS) - 1
_OWN = (
    "pk", "version_id", "modality", "signed_on", "insured_count", "claim_free_years",
    "previous_premium", "late_signing_agreed", "cover_from", "granted_yield_kg_ha",
)  # fmt: skip


class StoredParcel(NamedTuple):
    """A parcel's key and harvest dates, which its declaration does not hold."""

    id: int
    harvested_on: date | None
    stored_on: date | None


class Facts(NamedTuple):
    """A stored application as the rules take it.

    `priced` and `stored` run beside the declaration's parcels.
    """

    version_id: int
    book: rules.Book
    declaration: rules.Declaration
    priced: tuple[rules.PricedParcel, ...]
    stored: tuple[StoredParcel, ...]
    cover_from: date | None


def facts_of(application: Application) -> Facts:
    return load_facts([application.pk])[application.pk]


def load_facts(ids: Collection[int]) -> dict[int, Facts]:
    """Read these applications' facts, by key.

    In three queries (and the method's own), for a few thousand applications at most.
    """
    rows = list(Application.objects.filter(pk__in=ids).values_list(*_OWN))
    versions = LineVersion.objects.defer("terms_data").in_bulk({row[1] for row in rows})
    parcels = _parcel_rows(ids)
    facts = {row[0]: _facts(row, versions[row[1]].book, parcels[row[0]]) for row in rows}
    for method, own in by_method(facts).items():
        for pk, declaration in policy_part(method).load_declarations(own).items():
            facts[pk] = facts[pk]._replace(declaration=declaration)
    return facts


def by_method(facts: Mapping[int, Facts]) -> dict[rules.Method, dict[int, Facts]]:
    """The same facts, under the same keys, parted by their line's indemnity method."""
    parted: dict[rules.Method, dict[int, Facts]] = defaultdict(dict)
    for pk, own in facts.items():
        parted[own.book.terms.method][pk] = own
    return parted


def _parcel_rows(ids: Collection[int]) -> dict[int, list[tuple]]:
    rows = Parcel.objects.filter(application_id__in=ids).values_list(
        *PARCEL_FACTS, *_PRICED, *StoredParcel._fields, "application_id"
    )
    grouped = defaultdict(list)
    for row in rows:
        grouped[row[-1]].append(row)
    return grouped


def _facts(own: tuple, book: rules.Book, rows: list[tuple]) -> Facts:
    _pk, version_id, modality, signed_on, count, free_years, previous, *rest = own
    late, cover_from, granted = rest
    money = book.terms.currency.from_units
    parcels, priced, stored = [], [], []
    for row in rows:
        protections, rate, capital, premium, until, pk, harvested, kept, _owner = row[_AS_STORED:]
        parcel = rules.Parcel._make((*row[:_AS_STORED], tuple(protections.split())))
        parcels.append(parcel)
        priced.append(
            rules.PricedParcel._make((rate, parcel.price, money(capital), money(premium), until))
        )
        stored.append(StoredParcel._make((pk, harvested, kept)))
    declaration = rules.Declaration(
        parcels=tuple(parcels),
        modality=modality,
        signed_on=signed_on,
        insured_count=count,
        claim_free_years=free_years,
        previous_premium=None if previous is None else money(previous),
        late_signing_agreed=late,
        granted_yield_kg_ha=granted,
    )
    return Facts(version_id, book, declaration, tuple(priced), tuple(stored), cover_from)
