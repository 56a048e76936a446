"""Stored applications, read back as the rules' values without building model instances."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from policies.models import Application, Parcel
from policies.services.cooperatives.values import load_cooperatives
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
    id: int
    harvested_on: date | None
    stored_on: date | None


class Facts(NamedTuple):
    """`priced` and `stored` run beside the declaration's parcels."""

    version_id: int
    book: rules.Book
    declaration: rules.Declaration
    priced: tuple[rules.PricedParcel, ...]
    stored: tuple[StoredParcel, ...]
    cover_from: date | None


def facts_of(application: Application) -> Facts:
    return load_facts([application.pk])[application.pk]


def load_facts(ids: Collection[int]) -> dict[int, Facts]:
    """In three queries (five with cooperatives), for a few thousand applications at most."""
    rows = list(Application.objects.filter(pk__in=ids).values_list(*_OWN))
    versions = LineVersion.objects.defer("terms_data").in_bulk({row[1] for row in rows})
    parcels = _parcel_rows(ids)
    facts = {row[0]: _facts(row, versions[row[1]].book, parcels[row[0]]) for row in rows}
    return facts | _with_cooperatives(facts)


def _with_cooperatives(facts: dict[int, Facts]) -> dict[int, Facts]:
    currencies = {
        pk: own.book.terms.currency
        for pk, own in facts.items()
        if own.book.terms.method is rules.Method.FIXED_COSTS
    }
    return {
        pk: facts[pk]._replace(declaration=facts[pk].declaration._replace(cooperative=cooperative))
        for pk, cooperative in load_cooperatives(currencies).items()
    }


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
