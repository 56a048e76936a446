"""What the appraisal sheet adds to its preview: whose parcels they are, hectares and kilos."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from claims.services.appraisal_sheet.matching import ParcelRows
from common.sheets.understood import Understood
from policies.models import Parcel
from tariffs import places

_TOTALS = {
    "area_ha": (_("Area of the parcels"), "ha"),
    "affected_ha": (_("Affected area"), "ha"),
    "expected_kg": (_("Expected production"), "kg"),
    "final_kg": (_("Final production"), "kg"),
    "lost_kg": (_("Production lost"), "kg"),
}


class SheetTotals:
    """A parcel's figures count once, however many rows repeat them."""

    def __init__(self, understood: Understood) -> None:
        self._understood = understood
        self._sums: dict[str, Any] = Counter()
        self._first = {row.row for row in understood.first_rows}
        self._parcel_of: dict[int, int] = {}

    def add(
        self, plot: ParcelRows, figures: Mapping[str, Any], parts: Mapping[int, tuple[str, Any]]
    ) -> None:
        sums = self._sums
        sums["area_ha"] += plot.file.area_ha
        for key in ("affected_ha", "expected_kg", "final_kg"):
            if key in figures:
                sums[key] += figures[key]
        if parts:
            sums["affected_ha"] += sum(filter(None, dict(parts.values()).values()))
        for row in plot.rows:
            sums["lost_kg"] += getattr(row, "lost_kg", None) or 0
            if row.row in self._first:
                self._parcel_of[row.row] = plot.file.id

    def show(self) -> None:
        for key, (label, unit) in _TOTALS.items():
            if self._sums[key]:
                self._understood.total(key, label, self._sums[key], unit)
        parcels = Parcel.objects.select_related("application__insured")
        by_id = parcels.in_bulk(self._parcel_of.values())
        for row, pk in self._parcel_of.items():
            parcel = by_id[pk]
            town = places.find_municipality(parcel.province, parcel.municipality)
            plot = "/".join(filter(None, (parcel.polygon, parcel.parcel)))
            place = f"{town.name if town else parcel.municipality} {plot}".strip()
            insured = parcel.application.insured
            number = f"{parcel.number} ({place})" if place else parcel.number
            self._understood.word(row, {"nif": f"{insured.nif} {insured.name}", "number": number})
