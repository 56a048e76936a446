"""A colectivo as the sheet that would import it."""

from collections.abc import Iterator, Sequence
from typing import Any

from common.sheets import Column
from policies.models import Colectivo, Parcel
from policies.models.declarations import LIVE
from policies.services.colectivo_sheet.columns import tenure_names
from tariffs import places

_OF_APPLICATION = ("nif", "signed_on", "modality", "tenure")
_OF_INSURED = ("name", "address", "phone", "email", "iban")


def export_rows(colectivo: Colectivo, columns: Sequence[Column]) -> Iterator[list[Any]]:
    """A colectivo's rows, one for each parcel.

    The parcels of its live applications. A substitute crop is never declared by sheet.
    """
    keys = [column.key for column in columns]
    parcels = Parcel.objects.filter(
        application__colectivo=colectivo,
        application__state__in=LIVE,
        application__is_substitute=False,
    )
    tenures = tenure_names()
    for values in parcels.values_list(*map(_path, keys)).iterator(5000):
        cells = dict(zip(keys, values, strict=True))
        cells["comarca"] = places.comarca_name(cells["province"], cells["comarca"])
        cells["province"] = places.province_name(cells["province"])
        cells["tenure"] = tenures.get(cells["tenure"], "")
        for key in ("area_ha", "yield_kg_ha", "price"):
            cells[key] = cells[key].normalize()
        if "protections" in cells:
            cells["protections"] = ", ".join(cells["protections"].split())
        yield list(cells.values())


def _path(key: str) -> str:
    if key in _OF_INSURED:
        return f"application__insured__{key}"
    return f"application__{key}" if key in _OF_APPLICATION else key
