"""An endorsement's two versions, side by side and in words."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from common.columns import column_label
from common.formats import format_iso_date, format_number, format_units
from policies.models import Application, Endorsement, Parcel
from policies.models.declarations import AMOUNTS
from tariffs import places, rules, wording


class Difference(NamedTuple):
    """One fact that an endorsement changed, in words. `parcel` is its parcel's number."""

    parcel: int | None
    label: str
    before: str
    after: str


class Movement(NamedTuple):
    """One amount of the receipt before and after an endorsement, in units."""

    label: str
    before: int
    after: int
    change: int


def movements(endorsement: Endorsement) -> list[Movement]:
    """The receipt's amounts before and after an endorsement."""
    before, after = endorsement.before["amounts"], endorsement.after["amounts"]
    if endorsement.after["state"] == Application.State.CANCELLED:
        after = dict.fromkeys(AMOUNTS, 0)
    return [
        Movement(
            str(column_label(Application, name)),
            before[name],
            after[name],
            after[name] - before[name],
        )
        for name in AMOUNTS
        if before[name] or after[name]
    ]


def differences(endorsement: Endorsement) -> list[Difference]:
    """The facts that an endorsement changed: the application's, then each parcel's."""
    terms, before, after = (
        endorsement.application.version.terms,
        endorsement.before,
        endorsement.after,
    )
    found = _compared(None, declared(before), declared(after))
    for (number, old), (_same, new) in zip(
        parcels(before, terms), parcels(after, terms), strict=True
    ):
        found += _compared(number, old, new)
    return found


def declared(version: dict[str, Any]) -> dict[str, str]:
    """A snapshot's own facts, by their labels."""
    values = {
        "state": Application.State(version["state"]).label,
        "modality": version["modality"],
        "signed_on": format_iso_date(version["signed_on"]),
        "tenure": dict(Application.Tenure.choices).get(version["tenure"]),
        "insured_count": version["insured_count"],
        "cover_from": format_iso_date(version["cover_from"]),
        "granted_yield_kg_ha": _number(version["granted_yield_kg_ha"]),
    }
    return {
        str(column_label(Application, name)): str(value or "") for name, value in values.items()
    }


def parcels(version: dict[str, Any], terms: rules.Terms) -> list[tuple[int, dict[str, str]]]:
    """A snapshot's parcels: each one's number, and its facts by their labels."""
    return [(row["number"], _parcel(row, terms)) for row in version["parcels"]]


def _parcel(row: dict[str, Any], terms: rules.Terms) -> dict[str, str]:
    protections = (
        wording.row_label(terms.protections, code) for code in row["protections"].split()
    )
    values = {
        "province": places.province_name(row["province"]),
        "comarca": places.comarca_name(row["province"], row["comarca"]),
        **{name: row[name] for name in ("municipality", "polygon", "parcel")},
        "zone": wording.row_label(terms.zones, row["zone"]),
        "crop": wording.row_label(terms.crops, row["crop"]),
        **{name: _("Yes") if row[name] else "" for name in ("irrigated", "no_cadastre")},
        "protections": ", ".join(protections),
        **{name: _number(row[name]) for name in ("area_ha", "yield_kg_ha", "price", "rate")},
        **{name: format_units(row[name], terms.currency) for name in ("capital", "premium")},
        "cover_until": format_iso_date(row["cover_until"]),
    }
    return {str(column_label(Parcel, name)): value for name, value in values.items()}


def _compared(parcel: int | None, old: dict[str, str], new: dict[str, str]) -> list[Difference]:
    return [Difference(parcel, it, old[it], new[it]) for it in old if old[it] != new[it]]


def _number(text: str | None) -> str:
    return format_number(Decimal(text)) if text else ""
