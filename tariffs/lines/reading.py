"""Reads the shipped files. A line's terms lie over the general conditions in `general.toml`."""

import csv
import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from common.money import Currency
from tariffs.rules import Book, Method, Rate, Tariff, Terms, term_sections

_FOLDER = Path(__file__).parent


class ShippedLine(NamedTuple):
    code: str
    name: str
    order: str
    terms: Terms
    rates: tuple[Rate, ...]

    def book(self) -> Book:
        return Book(self.terms, Tariff(self.rates))


@cache
def _codes() -> tuple[str, ...]:
    found = [path.parent.name for path in _FOLDER.glob("*/terms.toml")]
    return tuple(sorted(found, key=lambda code: (_read(code)["plan_year"], code)))


def shipped_codes() -> list[str]:
    """Oldest plan first."""
    return list(_codes())


@cache
def read_shipped(code: str) -> ShippedLine:
    """Raises KeyError if no such line is shipped."""
    if code not in _codes():
        raise KeyError(code)
    line = _read(code)
    terms = _terms(line["method"], line["currency"], line["plan_year"], line)
    return ShippedLine(code, line["name"], line["order"], terms, _rates(code))


def general_terms(method: Method, currency: Currency, plan_year: int) -> Terms:
    """The start of a new line: the general conditions, with every other term not set."""
    return _terms(method, currency, plan_year, {name: {} for name in method.rules.sections})


def _read(code: str) -> dict[str, Any]:
    return _toml(_FOLDER / code / "terms.toml")


def _toml(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)


def _terms(method: str, currency: str, plan_year: int, line: dict[str, Any]) -> Terms:
    """Parts each entry into its `value`, if it has one, and its source."""
    values: dict[str, Any] = {"method": method, "currency": currency, "plan_year": plan_year}
    sources = {}
    for layer in _toml(_FOLDER / "general.toml"), line:
        for section in ("terms", "rules", "deadlines", *term_sections()):
            if section not in layer:
                continue
            nested = section not in ("terms", "rules")
            group = values.setdefault(section, {}) if nested else values
            for name, entry in layer[section].items():
                if "value" in entry:
                    group[name] = entry.pop("value")
                sources[f"{section}.{name}" if nested else name] = entry
    return Terms.model_validate(values | {"sources": sources})


def _rates(code: str) -> tuple[Rate, ...]:
    path = _FOLDER / code / "rates.csv"
    if not path.exists():
        return ()
    with path.open(encoding="utf-8", newline="") as file:
        return tuple(Rate.from_text(row) for row in csv.DictReader(file))
