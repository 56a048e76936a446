"""The warning of a cadastral parcel that two insured declare, on record or in the same sheet."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.chunks import chunks
from common.text import fold
from policies.models import Application, Parcel
from policies.models.declarations import LIVE
from policies.services.declarations.entries import Entry
from policies.services.declarations.review import NAMED_IN_A_QUERY, EntryWarning, Review
from tariffs import places

_CODE = "shared_parcel"
# Province, town, polygon and parcel.
_Plot = tuple[int, str, str, str]
_TownKey = Callable[[int, str], str]


class _Holder(NamedTuple):
    application_id: int
    nif: str


def shared_parcels(review: Review) -> Iterator[EntryWarning]:
    town = cache(_town_key)
    declarers, contested = _declarers(review, town)
    holders = _stored_holders(review, town, declarers, contested) if declarers else {}
    if not contested:
        return
    names = _visible_names(
        review, {each.application_id for own in holders.values() for each in own}
    )
    in_row = _("Someone else declares the same cadastral parcel in row %(row)s.")
    first: dict[_Plot, tuple[Entry, int]] = {}
    for entry in review.entries:
        nif = entry.insured.nif
        for at, each in enumerate(entry.declaration.parcels):
            plot = each.province, town(each.province, each.municipality), each.polygon, each.parcel
            if not (hash(plot) in contested and each.polygon and each.parcel):
                continue
            earlier, earlier_at = first.setdefault(plot, (entry, at))
            others = (
                holder.application_id
                for holder in holders.get(plot, ())
                if holder.nif != nif and holder.application_id != entry.draft_id
            )
            if other := min(others, default=None):
                yield review.warning(_CODE, _held_by(other, names.get(other)), "parcel", entry, at)
            elif earlier.insured.nif != nif:
                message = in_row % {"row": earlier.rows[earlier_at]} if earlier.rows else _held_by()
                yield review.warning(_CODE, message, "parcel", entry, at)


def _town_key(province: int, text: str) -> str:
    found = places.find_municipality(province, text) if text else None
    return fold(found.name if found else text)


def _declarers(review: Review, town: _TownKey) -> tuple[dict[int, str], set[int]]:
    """The first NIF to declare each plot, and the plots that another declares too.

    Plots go by their hash, to spare memory. A clash only sends one on to the exact comparison.
    """
    declarers: dict[int, str] = {}
    contested = set()
    for entry in review.entries:
        nif = entry.insured.nif
        for each in entry.declaration.parcels:
            if each.polygon and each.parcel:
                province = each.province
                key = hash((province, town(province, each.municipality), each.polygon, each.parcel))
                if declarers.setdefault(key, nif) != nif:
                    contested.add(key)
    return declarers, contested


def _stored_holders(
    review: Review, town: _TownKey, declarers: dict[int, str], contested: set[int]
) -> dict[_Plot, list[_Holder]]:
    """Who has each contested plot on record. Those that someone else has join `contested`."""
    stored = Parcel.objects.filter(application__line=review.line, application__state__in=LIVE)
    if len(declarers) <= NAMED_IN_A_QUERY:
        given = [each for entry in review.entries for each in entry.declaration.parcels]
        cadastral = [each for each in given if each.polygon and each.parcel]
        stored = stored.filter(
            province__in={each.province for each in cadastral},
            polygon__in={each.polygon for each in cadastral},
            parcel__in={each.parcel for each in cadastral},
        )
    rows = stored.order_by().values_list(
        "province", "municipality", "polygon", "parcel", "application_id", "application__nif"
    )
    holders = defaultdict(list)
    for province, municipality, polygon, parcel, pk, nif in rows.iterator():
        plot = province, town(province, municipality), polygon, parcel
        if (key := hash(plot)) in contested or declarers.get(key, nif) != nif:
            holders[plot].append(_Holder(pk, nif))
    contested.update(map(hash, holders))
    return holders


def _visible_names(review: Review, ids: set[int]) -> dict[int, str]:
    visible = Application.objects.visible_to(review.user).values_list("pk", "insured__name")
    return {pk: name for chunk in chunks(ids) for pk, name in visible.filter(pk__in=chunk)}


def _held_by(application_id: int = 0, name: str | None = None) -> str:
    if name is None:
        return _("Someone else has declared the same cadastral parcel.")
    message = _("%(name)s has declared the same cadastral parcel, in %(reference)s.")
    return message % {"name": name, "reference": Application.reference_of(application_id)}
