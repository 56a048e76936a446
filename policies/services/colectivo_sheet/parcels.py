"""From a row to its parcel."""

import re
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.parsing import shorten
from common.sheets import Remarks
from tariffs import places, rules

_ZERO = Decimal(0)
_LIST_SEPARATOR = re.compile(r"\s*[,;+/|]\s*|\s+[ye]\s+", re.IGNORECASE)


class ParcelReader:
    """Reads a row of the sheet as a parcel.

    A cell that could not be read gets a value that the rules refuse in that same cell.

    Its first error is the one reported, and the row's other cells are still checked.
    """

    def __init__(self, book: rules.Book, remarks: Remarks) -> None:
        self._book = book
        self._remarks = remarks
        self._has_zones = bool(book.terms.zones)
        self._sound_places: dict[tuple[str, str], tuple[int, int]] = {}

    def read(self, row: Any) -> rules.Parcel:
        where = self._sound_places.get((row.province, row.comarca))
        province, comarca = where or self._place(row)
        return rules.Parcel(
            province,
            comarca,
            (row.crop or "").rstrip("."),
            row.area_ha or _ZERO,
            row.yield_kg_ha or _ZERO,
            row.price,
            row.municipality or "",
            (self._has_zones and row.zone) or "",
            row.polygon or "",
            row.parcel or "",
            bool(row.no_cadastre),
            bool(row.irrigated),
            self._protections(row.protections) if row.protections else (),
        )

    def _place(self, row: Any) -> tuple[int, int]:
        province = places.find_province(row.province or "")
        if province is None:
            message = _("There is no province “%(province)s”.")
            message %= {"province": shorten(row.province or "")}
            nearest = places.suggest_province(row.province or "")
            self._remarks.error(_suggesting(message, nearest), "province", row.row)
            return 0, 0
        comarca = places.find_comarca(province.number, row.comarca or "")
        if comarca is None:
            message = _("%(province)s has no comarca “%(comarca)s”.")
            message %= {"province": province.name, "comarca": shorten(row.comarca or "")}
            nearest = places.suggest_comarca(province.number, row.comarca or "")
            self._remarks.error(_suggesting(message, nearest), "comarca", row.row)
            return province.number, 0
        where = self._sound_places[row.province, row.comarca] = province.number, comarca.number
        return where

    def _protections(self, text: str) -> tuple[str, ...]:
        known = self._book.terms.protections
        if text.lower() in ("no", "ninguna", "-"):
            return ()
        names = [text] if rules.find_row(known, text) else _LIST_SEPARATOR.split(text)
        found: list[str] = []
        for name in filter(None, names):
            words = name.split()
            found += words if all(rules.find_row(known, word) for word in words) else [name]
        return tuple(found)


def _suggesting(message: str, nearest: str | None) -> str:
    if nearest is None:
        return message
    return f"{message} " + _("Did you mean “%(name)s”?") % {"name": nearest}
