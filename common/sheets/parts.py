"""One field over several columns: a name and its surnames, or hectares, ares and centiares."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.sheets.cells import Fault
from common.sheets.columns import Column, Kind
from common.sheets.units import ARE, CENTIARE, tidy
from common.text import fold

_SURNAMES = (
    (
        "surnames",
        "Apellidos",
        ["Apellido", "Apellidos asegurado", "Apellidos socio", "Surnames", "Surname"],
    ),
    ("surname_1", "Apellido 1", ["Primer apellido", "1er apellido", "1º apellido", "Apellido 1º"]),
    ("surname_2", "Apellido 2", ["Segundo apellido", "2º apellido", "2do apellido", "Apellido 2º"]),
)
_PERSONS = "0123456789KLMXYZ"


def parts_of(column: Column) -> list[Column]:
    """The further columns that may hold some of this one's value."""
    if column.is_name:
        return [Column(key, header, aliases=aliases) for key, header, aliases in _SURNAMES]
    if column.is_area:
        return [
            Column(f"{column.key}_{unit}", header, Kind.NUMBER, unit=unit, min_value=0)
            for header, unit in (("Áreas", "a"), ("Centiáreas", "ca"))
        ]
    return []


def with_parts(columns: Sequence[Column]) -> list[Column]:
    """All that a heading can stand for."""
    return [each for column in columns for each in (column, *parts_of(column))]


def whole_area(hectares: Any, ares: Any, centiares: Any) -> Any:
    """The sum, None if all are blank, or a Fault."""
    parts = (hectares, ares, centiares)
    if fault := next((part for part in parts if type(part) is Fault), None):
        return fault
    if not (ares or centiares):
        return next((part for part in parts if part is not None), None)
    whole, ares, centiares = (Decimal(part or 0) for part in parts)
    lesser = (ares * (ARE.size or 0), centiares * (CENTIARE.size or 0))
    if hectares is None and not (ares and centiares):
        return tidy(sum(lesser, whole))
    if all(part in (0, whole) for part in lesser):
        return hectares  # The same area again, in a smaller unit.
    if whole % 1 or ares >= 100 or centiares >= 100 or (centiares and ares % 1):
        return Fault(
            _("Beside ares and centiares, the hectares must be whole and the others under 100.")
        )
    return tidy(sum(lesser, whole))


def whole_name(nif: Any, name: Any, surnames: Sequence[Any], *, inverted: bool) -> Any:
    """The given name and then the surnames. A company's name stays as it is written."""
    if fault := next((part for part in (name, *surnames) if type(part) is Fault), None):
        return fault
    family = ""
    for part in surnames:
        # A sheet may give both surnames together, and then each alone.
        if part and any(map(str.isalpha, part)) and not _holds(family, part):
            family = f"{family} {part}".strip()
    if isinstance(nif, str) and nif[0] not in _PERSONS:
        return name or family or None
    if name and inverted and name.count(",") == 1:
        name = " ".join(part.strip() for part in reversed(name.split(","))).strip()
    return f"{name} {family}" if name and family and not _holds(name, family) else name


def name_words(name: str) -> list[str]:
    return fold(name.replace(",", " ")).split()


def _holds(longer: str, part: str) -> bool:
    whole, inner = " ".join(name_words(longer)), " ".join(name_words(part))
    return whole != inner and f" {inner} " in f" {whole} "
