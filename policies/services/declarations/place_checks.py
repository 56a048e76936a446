"""The warnings about where a parcel is: its town, and its cadastral numbers."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from common.formats import format_money, format_number
from policies.services.declarations.entries import is_number, suggesting_town
from policies.services.declarations.plots import Plot, plot_of
from policies.services.declarations.review import EntryWarning, Review
from tariffs import places, rules
from tariffs.rules.bounds import HUNDRED, MAX_AREA_HA, MAX_PRICE, MAX_YIELD, positive
from tariffs.rules.pricing import parcel_capital


def repeated_parcels(review: Review) -> Iterator[EntryWarning]:
    """A plot may be parted between crops, so another crop on another area is no repeat."""
    first: dict[tuple[int, Plot, object], int] = {}
    repeats = {}
    for index in review.recurring:
        each, (_entry, at) = review.parcels[index], review.locate(index)
        if not each.parcel:
            continue
        plot = plot_of(each.province, each.municipality, each.polygon, each.parcel)
        marks = [each.area_ha, review.crops[each.crop]] if each.polygon else [each.area_ha]
        earlier = [first.setdefault((index - at, plot, mark), at) for mark in marks]
        if others := [other for other in earlier if other != at]:
            repeats[index] = others[0]
    listed = review.listed("repeated_parcel", list(repeats))
    for other, (entry, at, parcel) in zip(repeats.values(), listed, strict=False):
        if entry.declaration.parcels[other].area_ha != parcel.area_ha:
            in_row = _(
                "This repeats row %(row)s with another area. Check that they do not overlap."
            )
            typed = _(
                "This repeats parcel %(number)s with another area. Check that they do not overlap."
            )
        else:
            in_row = _("This repeats row %(row)s, so the parcel is insured twice.")
            typed = _("This repeats parcel %(number)s, so it is insured twice.")
        if entry.rows:
            message = in_row % {"row": entry.rows[other]}
        else:
            message = typed % {"number": review.number(other)}
        yield review.warning("repeated_parcel", message, "parcel", entry, at)


def unknown_towns(review: Review) -> Iterator[EntryWarning]:
    """Each is told once. Where the rate depends on the town, the rules refuse it instead."""
    unknown = {
        (province, town)
        for province, town in review.towns
        if town and places.find_province(province) and not places.find_municipality(province, town)
    }
    first: dict[tuple[int, str], int] = {}
    for index, each in enumerate(review.parcels if unknown else ()):
        place = each.province, each.municipality
        if place in unknown and not _rated_by_town(review, each):
            first.setdefault(place, index)
    for entry, at, parcel in review.listed("unknown_municipality", list(first.values())):
        message = _("“%(value)s” is not a municipality of %(province)s.")
        message %= {"value": parcel.municipality, "province": places.province_name(parcel.province)}
        kept = _("The rate does not depend on it, so it is kept as written.")
        message = f"{suggesting_town(message, parcel)} {kept}"
        yield review.warning("unknown_municipality", message, "municipality", entry, at)


def numbered_towns(review: Review) -> Iterator[EntryWarning]:
    """A number is read as the INE's, and the Catastro gives many towns another."""
    split = review.book.tariff.split_provinces
    names = {
        (province, town): found.name
        for province, town in (review.towns if split else ())
        if is_number(town) and (found := places.find_municipality(province, town))
    }
    numbered = [
        index
        for index, each in enumerate(review.parcels if names else ())
        if (each.province, each.municipality) in names and _rated_by_town(review, each)
    ]
    for entry, at, parcel in review.listed("numbered_municipality", numbered):
        message = _(
            "The number %(number)s was read as %(town)s, by the INE's code. The Catastro numbers "
            "towns differently, and the rate here depends on the town: write its name."
        )
        town = names[parcel.province, parcel.municipality]
        message %= {"number": parcel.municipality, "town": town}
        yield review.warning("numbered_municipality", message, "municipality", entry, at)


def missing_cadastre(review: Review) -> Iterator[EntryWarning]:
    """Only in a line whose terms cut the indemnity for it."""
    book = review.book
    if not (pct := book.terms.cadastre_penalty_pct):
        return
    lacking = [
        index
        for index, each in enumerate(review.parcels)
        if not ((each.polygon and each.parcel) or each.no_cadastre)
    ]
    for entry, at, parcel in review.listed("missing_cadastre", lacking):
        message = _(
            "Without its polygon and parcel number, any indemnity of this parcel is cut by "
            "%(pct)s %%."
        ) % {"pct": format_number(pct)}
        crop = review.crops[parcel.crop]
        price = (crop and crop.price) or parcel.price
        sound = positive(parcel.area_ha, MAX_AREA_HA) and positive(parcel.yield_kg_ha, MAX_YIELD)
        if sound and price and positive(price, MAX_PRICE):
            most = book.round(parcel_capital(book, parcel, price) * pct / HUNDRED)
            cost = _("That can cost the insured up to %(amount)s.")
            message += " " + cost % {"amount": format_money(most, book.terms.currency)}
        field = "parcel" if parcel.polygon else "polygon"
        yield review.warning("missing_cadastre", message, field, entry, at)


def _rated_by_town(review: Review, parcel: rules.Parcel) -> bool:
    return review.book.tariff.needs_municipality(parcel.province, parcel.comarca)
