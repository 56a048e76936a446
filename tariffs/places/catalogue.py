"""Spain's provinces, agricultural comarcas and municipalities, read once from the data files."""

import csv
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from tariffs.places.names import Directory, spelling

DATA = Path(__file__).parent / "data"


class Province(NamedTuple):
    number: int
    name: str


class Comarca(NamedTuple):
    province: int
    number: int
    name: str


class Municipality(NamedTuple):
    code: str
    province: int
    name: str


@cache
def _rows(file_name: str) -> list[dict[str, str]]:
    with (DATA / file_name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _names(name: str, aliases: str) -> list[str]:
    return [name, *aliases.split("|")] if aliases else [name]


@cache
def province_directory() -> Directory[Province]:
    return Directory(
        (
            Province(int(row["number"]), row["name"]),
            [int(row["number"])],
            _names(row["name"], row["aliases"]),
        )
        for row in _rows("provinces.csv")
    )


@lru_cache(maxsize=128)
def comarca_directory(province: int) -> Directory[Comarca]:
    return Directory(
        (
            Comarca(province, int(row["number"]), row["name"]),
            [int(row["number"])],
            _names(row["name"], row["aliases"]),
        )
        for row in _rows("comarcas.csv")
        if int(row["province"]) == province
    )


@lru_cache(maxsize=128)
def municipality_directory(province: int) -> Directory[Municipality]:
    aliases = {row["code"]: row["aliases"] for row in _rows("municipality_aliases.csv")}
    prefix = f"{province:02}"
    rows = [row for row in _rows("municipalities.csv") if row["code"][:2] == prefix]
    return Directory(
        (
            Municipality(row["code"], province, row["name"]),
            [int(row["code"]), int(row["code"][2:])],
            _names(row["name"], aliases.get(row["code"], "")),
        )
        for row in sorted(rows, key=lambda row: spelling(row["name"]))
    )


def provinces() -> tuple[Province, ...]:
    """The fifty provinces, Ceuta and Melilla, by INE number."""
    return province_directory().places


def comarcas(province: int) -> tuple[Comarca, ...]:
    """The province's comarcas, by their number in the 1986 cereal tariff."""
    return comarca_directory(province).places


def municipalities(province: int) -> tuple[Municipality, ...]:
    """The province's municipalities of today, by name."""
    return municipality_directory(province).places


def province_name(number: int) -> str:
    """The name to show; an unknown province shows as its number."""
    province = province_directory().by_number.get(number)
    return province.name if province else str(number)


def comarca_name(province: int, number: int) -> str:
    """The name to show; an unknown comarca shows as its number."""
    comarca = comarca_directory(province).by_number.get(number)
    return comarca.name if comarca else str(number)
