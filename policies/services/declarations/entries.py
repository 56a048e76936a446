"""A declaration as it arrives, and its tidying into the line's own codes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cache, lru_cache
from typing import NamedTuple

from django.db.models import DecimalField
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Problem, Refusal
from common.formats import format_number
from policies.models import Parcel
from policies.services.declarations.statement import statement_problems
from policies.services.parties.insured import Details
from tariffs import places, rules
from tariffs.models import Line, LineVersion

MOST_PARCELS_DECLARED = 10_000
# Each figure of a parcel: the decimals that its column holds, and the first value too large for it.
_COLUMNS = {
    field.name: (field.decimal_places, 10 ** (field.max_digits - field.decimal_places))
    for field in Parcel._meta.concrete_fields
    if isinstance(field, DecimalField)
}


class Entry(NamedTuple):
    """One declaration to be saved, whichever way it came in.

    The size of the colectivo and the insured's history are worked out, never taken from here.

    `rows` are the parcels' rows in a sheet; without them, problems carry the parcel's number.
    `draft_id` names the draft that it replaces. `tenure` and `attested` are kept if not given.
    `attested_via` says where the statement was asked for; a signed entry must then carry it.
    Staff's agreement to a late signing holds while the day is the same, unless it is withdrawn.
    """

    insured: Details
    declaration: rules.Declaration
    tenure: str = ""
    rows: Sequence[int] = ()
    draft_id: int | None = None
    attested: bool = False
    attested_via: str = ""
    withdraws_late_signing: bool = False

    def missing_statement(self) -> list[Problem]:
        is_asked = self.attested_via and self.declaration.signed_on
        return statement_problems(self.attested if is_asked else None)

    def located(self, problems: Iterable[Problem]) -> list[Problem]:
        if not self.rows:
            return list(problems)
        return [problem._replace(row=self.rows[(problem.row or 1) - 1]) for problem in problems]


class Change(StrEnum):
    """Whether an entry is new, changes a stored application, or is the same as it."""

    NEW = "new"
    CHANGED = "changed"
    SAME = "same"


def version_in_use(line: Line) -> LineVersion:
    """The version that prices new declarations, if the line takes any."""
    version = LineVersion.objects.filter(pk__in=Line.objects.filter(pk=line.pk).values("current"))
    found = version.first()
    if found is None or rules.missing(found.book):
        message = _("%(line)s takes no declarations until staff complete and publish its terms.")
        raise Refusal(message % {"line": line})
    return found


def canonical(terms: rules.Terms) -> Callable[[rules.Declaration], rules.Declaration]:
    """A function that writes names as codes, so that equal declarations compare equal.

    What it does not know it leaves, for the rules to refuse.
    """
    crop, zone, modality, protection = (
        _coder(rows) for rows in (terms.crops, terms.zones, terms.modalities, terms.protections)
    )
    fixed_price = {row.code: row.price for row in terms.crops}

    def tidy_parcel(parcel: rules.Parcel) -> rules.Parcel:
        province, comarca, name, area, kg, price, town, given_zone, *plot, protections = parcel
        code = crop(name)
        if price is None:
            price = fixed_price.get(code)
        if protections:
            protections = tuple(sorted(set(map(protection, protections))))
        place = _municipality(province, town), zone(given_zone)
        return rules.Parcel._make(
            (province, comarca, code, area, kg, price, *place, *plot, protections)
        )

    def tidy(declaration: rules.Declaration) -> rules.Declaration:
        parcels, given, *rest = declaration
        return rules.Declaration._make((tuple(map(tidy_parcel, parcels)), modality(given), *rest))

    return tidy


def future_signing(signed_on: date | None, today: date) -> list[Problem]:
    if signed_on and signed_on > today:
        return [Problem(_("The signing date has not come yet."), "signed_on")]
    return []


def is_number(town: str) -> bool:
    """Whether a town is given by its code alone, with no name to check it against."""
    return town[:1].isdigit() and not any(map(str.isalpha, town))


def suggesting_town(message: str, parcel: rules.Parcel) -> str:
    """Adds the nearest municipality, if the parcel's is not one of its province."""
    province, town = parcel.province, parcel.municipality
    is_unknown = town and not places.find_municipality(province, town)
    if is_unknown and (nearest := places.suggest_municipality(province, town)):
        return f"{message} " + _("Did you mean “%(name)s”?") % {"name": nearest}
    return message


def unstorable(declaration: rules.Declaration, today: date) -> Iterator[Problem]:
    """Find what the rules would take, but the record could not hold truthfully."""
    yield from future_signing(declaration.signed_on, today)
    if len(declaration.parcels) > MOST_PARCELS_DECLARED:
        message = _("A declaration takes up to %(most)s parcels.")
        yield Problem(message % {"most": format_number(MOST_PARCELS_DECLARED)}, "nif")
    for number, parcel in enumerate(declaration.parcels, 1):
        for field in ("area_ha", "yield_kg_ha", "price"):
            if message := _misfit(field, getattr(parcel, field)):
                yield Problem(_(message) % {"places": _COLUMNS[field][0]}, field, number)


@lru_cache(maxsize=20_000)
def _misfit(field: str, value: Decimal | None) -> str:
    decimals, limit = _COLUMNS[field]
    if value is None:
        return ""
    if abs(value) >= limit:
        return gettext_noop("This figure is too large.")
    if round(value, decimals) != value:
        return gettext_noop("Use at most %(places)d decimals.")
    return ""


def _coder(
    rows: Sequence[rules.Crop | rules.Zone | rules.Modality | rules.Protection],
) -> Callable[[str], str]:
    @cache
    def code(text: str) -> str:
        row = rules.find_row(rows, text)
        return row.code if row else text

    return code


@lru_cache(maxsize=20_000)
def _municipality(province: int, text: str) -> str:
    found = places.find_municipality(province, text) if text else None
    return found.name if found else text
