"""The places that a sheet's numbers became, for its preview."""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any

from common.sheets.understood import NamedPlace, Understood
from tariffs import places

KEYS = ("province", "comarca", "municipality")
# A row's three cells, as typed.
typed_place = attrgetter(*KEYS)


def show_places(understood: Understood, typed: Iterable[tuple[Any, ...]]) -> None:
    """Name the first rows' places, and list each that was given by number: the towns first."""
    for row in understood.first_rows:
        understood.word(row.row, {each.key: each.name for each in _named(*typed_place(row))})
    numbered = (cells for cells in typed if any(cell and cell[0].isdigit() for cell in cells))
    coded = (each for cells in numbered for each in _named(*cells) if each.given[0].isdigit())
    understood.name_places(
        sorted(coded, key=lambda each: (-KEYS.index(each.key), each.within, each.name, each.given))
    )


def _named(province: str | None, comarca: str | None, town: str | None) -> Iterator[NamedPlace]:
    if not (province and (known := places.find_province(province))):
        return
    yield NamedPlace("province", province, known.name)
    if comarca and (district := places.find_comarca(known.number, comarca)):
        yield NamedPlace("comarca", comarca, district.name, known.name)
    if town and (municipality := places.find_municipality(known.number, town)):
        yield NamedPlace("municipality", town, municipality.name, known.name)
