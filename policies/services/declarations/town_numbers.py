"""Remembering that a town was given by number, since a parcel stores only its name."""

from collections.abc import Sequence

from django.db.models import Q

from common.bulk import update_rows
from policies.models import Application, Parcel
from policies.services.declarations.entries import Entry, is_number
from policies.services.declarations.pending_remesas import PendingRemesa
from tariffs import rules


def keep_town_numbers(
    tariff: rules.Tariff, ids: Sequence[int], entries: Sequence[Entry], batch: PendingRemesa | None
) -> None:
    """For entries just saved, where the rate depends on the town. Naming it drops the number."""
    if not tariff.split_provinces:
        return
    given = {
        (pk, number): parcel.municipality if is_number(parcel.municipality) else ""
        for pk, entry in zip(ids, entries, strict=True)
        for number, parcel in enumerate(entry.declaration.parcels, 1)
        if tariff.needs_municipality(parcel.province, parcel.comarca)
    }
    unsent = Q(application__state=Application.State.DRAFT)
    if batch:
        unsent |= Q(application__remesa=batch.remesa_id)
    parcels = Parcel.objects.filter(unsent, application__in={pk for pk, _number in given})
    stored = parcels.values_list("pk", "application_id", "number", "town_number")
    changed = [
        (pk, given.get((owner, number), ""))
        for pk, owner, number, kept in stored
        if given.get((owner, number), "") != kept
    ]
    update_rows(Parcel, ("town_number",), changed)
