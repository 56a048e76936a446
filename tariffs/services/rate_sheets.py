"""The tariff as a spreadsheet: the rows to download, and the reading of an upload."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Problem, Refusal, refuse_any
from common.sheets import Column, Kind, Sheet, read_sheet
from common.sheets.source import Source
from common.sheets.understood import Understood
from common.text import fold
from tariffs import places
from tariffs.catalogue.rates import HEADERS, code_choices, place_names, rate_key
from tariffs.rules import Book, Rate, Terms
from tariffs.services.sheet_places import show_places, typed_place

LEAST = Decimal("0.01")
MOST_RATE = 100
MOST_YIELD = 10**6
MOST_RATES = 100_000


def _column(key: str, *aliases: str, kind: Kind = Kind.CODE, **more: Any) -> Column:
    return Column(key, HEADERS[key], kind, aliases=aliases, **more)


# The aliases let a sheet downloaded in one language be uploaded in the other.
COLUMNS = (
    _column("province", "Provincia", "Province"),
    _column("comarca", "Comarca"),
    _column("municipality", "Municipio", "Término municipal", "Municipality", nicknames=["Pueblo"]),
    _column("zone", "Zona", "Zone"),
    _column("modality", "Modalidad", "Opción", "Modality"),
    _column("crop_group", "Grupo de tarifa", "Cultivo", "Tariff group"),
    _column("risk", "Riesgo", "Risk"),
    _column(
        "yield_kg_ha", "Rendimiento (kg/ha)", "Yield (kg/ha)",
        kind=Kind.NUMBER, min_value=LEAST, max_value=MOST_YIELD, places=2, large_figures=True,
        shared=True,
    ),
    _column(
        "rate", "Tasa", "Rate", kind=Kind.NUMBER, min_value=LEAST, max_value=MOST_RATE, places=2,
        unit="%", shared=True,
    ),
)  # fmt: skip


def sheet_rows(book: Book) -> list[list[Any]]:
    """The rates or, for a line with none, a row for each comarca that waits for its rate."""
    rows = map(typed_cells, book.tariff.rates or _blank_rates(book.terms))
    return [[row[column.key] for column in COLUMNS] for row in rows]


def typed_cells(rate: Rate) -> dict[str, Any]:
    """A rate as `resolve_rate` reads it back. Municipalities share names, so each has its code."""
    cells = rate._asdict() | place_names(rate) | {"rate": rate.rate or None}
    if rate.municipality:
        cells["municipality"] = f"{rate.municipality} {cells['municipality']}"
    return cells


def _blank_rates(terms: Terms) -> list[Rate]:
    by_risk = terms.protection_bonuses or any(risk.zones for risk in terms.risks)
    return [
        Rate(province.number, comarca.number, risk=risk)
        for province in places.provinces()
        for comarca in places.comarcas(province.number)
        for risk in ([row.code for row in terms.risks] if by_risk else [""])
    ]


def read_rates(source: Source, book: Book) -> list[Rate]:
    """The whole tariff in the sheet, or a refusal with every faulty row.

    A row with no rate is passed over, unless it would silently remove one that exists.
    """
    sheet = read_sheet(source, COLUMNS)
    if not sheet.has("rate"):
        raise Refusal(_("The sheet has no “%(header)s” column.") % {"header": HEADERS["rate"]})
    choices, existing = code_choices(book.terms), set(map(rate_key, book.tariff))
    first_row: dict[tuple[Any, ...], int] = {}
    rates, faults = [], []
    for row in sheet.rows(keep_faulty=True):
        try:
            rate = resolve_rate(row._asdict(), choices)
        except Refusal as refusal:
            faults += [
                Problem(problem.message, str(HEADERS[problem.field or "rate"]), row.row)
                for problem in refusal.problems
            ]
            continue
        key = rate_key(rate)
        if row.rate is None:
            if key in existing and row.row not in sheet.faulty_rows:
                message = _("The rate is empty. To remove it, delete the whole row.")
                faults.append(Problem(message, str(HEADERS["rate"]), row.row))
        elif (first := first_row.setdefault(key, row.row)) != row.row:
            faults.append(Problem(_("It repeats row %(row)s.") % {"row": first}, None, row.row))
        else:
            rates.append(rate)
    refuse_any(sorted([*sheet.problems, *faults], key=lambda problem: problem.row or 0))
    if not rates:
        raise Refusal(_("No row of the sheet has a rate."))
    if len(rates) > MOST_RATES:
        raise Refusal(_("A tariff holds at most %(most)s rates.") % {"most": MOST_RATES})
    return rates


def rates_understood(sheet: Sheet, terms: Terms) -> dict[str, Any]:
    """The preview of a sheet that `read_rates` has taken."""
    understood, choices = Understood(sheet), code_choices(terms)
    rows = list(understood.watch(row for row in sheet if row.rate is not None))
    show_places(understood, set(map(typed_place, rows)))
    for row in understood.first_rows:
        rate = resolve_rate(row._asdict(), choices)
        names = {key: known.get(getattr(rate, key)) for key, known in choices.items()}
        understood.word(row.row, names)
    figures = [row.rate for row in rows]
    understood.total("lowest_rate", _("Lowest rate"), min(figures), "%")
    understood.total("highest_rate", _("Highest rate"), max(figures), "%")
    return understood.with_warnings()


def resolve_rate(cells: Mapping[str, Any], choices: dict[str, dict[str, str]]) -> Rate:
    """A rate from the names or codes that people type. Refuses by column."""
    faults: list[Problem] = []
    found = _place(cells, faults)
    for column, known in choices.items():
        if typed := cells.get(column):
            found[column] = _code(typed, column, known, faults)
    refuse_any(faults)
    return Rate(**found, yield_kg_ha=cells.get("yield_kg_ha"), rate=cells["rate"])


def _code(typed: str, column: str, known: dict[str, str], faults: list[Problem]) -> str:
    if typed in known:
        return typed
    for code, name in known.items():
        if fold(typed) in (fold(code), fold(name)):
            return code
    message = _("The line has no “%(value)s”. It has: %(choices)s.")
    faults.append(Problem(message % {"value": typed[:60], "choices": _listed(known)}, column))
    return ""


def _listed(codes: Iterable[str]) -> str:
    return ", ".join(codes) or "—"


def _place(cells: Mapping[str, Any], faults: list[Problem]) -> dict[str, Any]:
    typed, comarca, town = (cells.get(name) for name in ("province", "comarca", "municipality"))
    if not typed:
        if comarca or town:
            faults.append(Problem(_("A comarca or municipality needs its province."), "province"))
        return {}
    province = places.find_province(typed)
    if province is None:
        faults.append(_unknown("province", typed, places.suggest_province(typed)))
        return {}
    number = province.number
    found: dict[str, Any] = {"province": number}
    if comarca and (known := places.find_comarca(number, comarca)):
        found["comarca"] = known.number
    elif comarca:
        faults.append(_unknown("comarca", comarca, places.suggest_comarca(number, comarca)))
    if town and (municipality := places.find_municipality(number, town)):
        found["municipality"] = municipality.code
    elif town:
        faults.append(_unknown("municipality", town, places.suggest_municipality(number, town)))
    return found


def _unknown(column: str, typed: str, suggestion: str | None) -> Problem:
    if column == "province":
        message = _("There is no province called “%(value)s”.") % {"value": typed[:60]}
    else:
        message = _("That province has no place called “%(value)s”.") % {"value": typed[:60]}
    if suggestion:
        message += " " + _("Did you mean “%(name)s”?") % {"name": suggestion}
    return Problem(message, column)
