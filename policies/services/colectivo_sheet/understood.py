"""What the colectivo sheet adds to its preview: places, crops, hectares and kilos."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain
from operator import attrgetter, mul
from typing import Any

from django.utils.translation import gettext as _

from common.chunks import chunks
from common.sheets.understood import Understood
from policies.services.declarations import Entry
from tariffs import rules
from tariffs.services.sheet_places import show_places, typed_place


def noting_places(rows: Iterable[Any], typed: set[tuple[Any, ...]]) -> Iterator[Any]:
    """The same rows, with each distinct place added to `typed`."""

    def note(batch: list[Any]) -> list[Any]:
        typed.update(map(typed_place, batch))
        return batch

    return chain.from_iterable(map(note, chunks(rows, 500)))


def show_entries(
    understood: Understood, entries: list[Entry], typed: set[tuple[Any, ...]], terms: rules.Terms
) -> None:
    """`entries` are in the order of their first rows, so the first ones hold the first rows."""
    first = {row.row for row in understood.first_rows}
    for entry in entries[: len(first)]:
        for number, parcel in zip(entry.rows, entry.declaration.parcels, strict=True):
            if number in first:
                understood.word(number, _as_stored(entry, parcel, terms))
    show_places(understood, typed)
    parcels = list(chain.from_iterable(map(attrgetter("declaration.parcels"), entries)))
    areas = list(map(attrgetter("area_ha"), parcels))
    kilos = sum(map(mul, areas, map(attrgetter("yield_kg_ha"), parcels)), Decimal(0))
    understood.total("area_ha", _("Total area"), sum(areas, Decimal(0)), "ha")
    understood.total("declared_kg", _("Declared production"), kilos, "kg")


def _as_stored(entry: Entry, parcel: rules.Parcel, terms: rules.Terms) -> dict[str, object]:
    crop = rules.find_row(terms.crops, parcel.crop)
    return {
        "name": entry.insured.name,
        "modality": entry.declaration.modality,
        "crop": crop.name if crop else parcel.crop,
        "area_ha": parcel.area_ha,
        "price": parcel.price or (crop and crop.price),
        "protections": ", ".join(parcel.protections),
    }
