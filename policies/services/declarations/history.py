"""The old and new values of a draft that is declared again, for its history."""

from collections.abc import Collection
from typing import Any, NamedTuple

from office.services import audit
from policies.models import Application, Parcel
from policies.services.declarations.pricing import PARCEL_FACTS

_OWN = ("nif", "modality", "signed_on", "tenure", "late_signing_agreed")


class DeclaredValues(NamedTuple):
    """An application's own values, and its parcels' by number."""

    own: dict[str, Any]
    parcels: dict[int, dict[str, Any]]


def declared_values(ids: Collection[int]) -> dict[int, DeclaredValues]:
    applications = Application.objects.filter(pk__in=ids).values("pk", *_OWN)
    found = {row.pop("pk"): DeclaredValues(row, {}) for row in applications}
    parcels = Parcel.objects.filter(application__in=ids)
    for row in parcels.values("application", "number", *PARCEL_FACTS):
        found[row.pop("application")].parcels[row.pop("number")] = row
    return found


def changes_since(before: dict[int, DeclaredValues]) -> dict[int, dict[str, object]]:
    """Each application's details for its audit entry."""
    after = declared_values(before.keys())
    return {pk: {"changes": _changes(old, after[pk])} for pk, old in before.items()}


def _changes(old: DeclaredValues, new: DeclaredValues) -> list[list[object]]:
    found = audit.changes(Application, old.own, new.own)
    for number in sorted({*old.parcels, *new.parcels}):
        was, now = old.parcels.get(number, {}), new.parcels.get(number, {})
        if not (was and now):
            # Of a parcel that comes or goes, what was never ticked says nothing.
            was, now = ({name: x for name, x in side.items() if x} for side in (was, now))
        found += audit.changes(Parcel, was, now, f"#{number}")
    return found
