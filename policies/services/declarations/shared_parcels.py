"""The warning of a cadastral parcel that two insured declare, on record or in the same sheet."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, count
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common.chunks import chunks
from policies.models import Application, Parcel
from policies.models.declarations import LIVE
from policies.services.declarations.plots import Plot, plot_of, spellings
from policies.services.declarations.review import NAMED_IN_A_QUERY, EntryWarning, Review

_CODE = "shared_parcel"


class _Holder(NamedTuple):
    application_id: int
    nif: str


class _Rival(NamedTuple):
    """Who else declares a plot: an application on record, or else an earlier row."""

    application_id: int | None = None
    row: int | None = None


def shared_parcels(review: Review) -> Iterator[EntryWarning]:
    rivals = _rivals(review)
    listed = list(zip(rivals.values(), review.listed(_CODE, list(rivals)), strict=False))
    names = _visible_names(review, {rival.application_id or 0 for rival, _at in listed} - {0})
    for rival, (entry, at, _parcel) in listed:
        if rival.application_id:
            message = _held_by(rival.application_id, names.get(rival.application_id))
        elif rival.row:
            message = _("Someone else declares the same cadastral parcel in row %(row)s.")
            message %= {"row": rival.row}
        else:
            message = _held_by()
        yield review.warning(_CODE, message, "parcel", entry, at)


def _rivals(review: Review) -> dict[int, _Rival]:
    """By the index of each parcel that someone else declares too."""
    holders = _stored_holders(review)
    held = set(map(hash, holders))
    on_record = compress(count(), map(held.__contains__, review.plots)) if held else ()
    first: dict[Plot, tuple[str, int | None]] = {}
    rivals = {}
    for index in sorted({*review.recurring, *on_record}):
        each = review.parcels[index]
        if not (each.polygon and each.parcel):
            continue
        entry, at = review.locate(index)
        nif = entry.insured.nif
        plot = plot_of(each.province, each.municipality, each.polygon, each.parcel)
        first_nif, row = first.setdefault(plot, (nif, entry.rows[at] if entry.rows else None))
        others = (
            holder.application_id
            for holder in holders.get(plot, ())
            if holder.nif != nif and holder.application_id != entry.draft_id
        )
        if other := next(others, None):
            rivals[index] = _Rival(other)
        elif first_nif != nif:
            rivals[index] = _Rival(row=row)
    return rivals


def _stored_holders(review: Review) -> dict[Plot, list[_Holder]]:
    """Who has on record each plot under review, earliest first, if anyone else may declare it."""
    rows = _candidates(review).values_list(
        "province", "municipality", "polygon", "parcel", "application_id", "application__nif"
    )
    holders = defaultdict(list)
    declarers: dict[int, str] = {}
    for province, municipality, polygon, parcel, pk, nif in rows.order_by().iterator():
        declarers = declarers or _declarers(review)
        plot = plot_of(province, municipality, polygon, parcel)
        if declarers.get(hash(plot), nif) != nif:
            holders[plot].append(_Holder(pk, nif))
    return {plot: sorted(own) for plot, own in holders.items()}


def _declarers(review: Review) -> dict[int, str]:
    """The NIF that declares each plot. One that comes twice has a mark that is nobody's."""
    nifs = (entry.insured.nif for entry in review.entries for _each in entry.declaration.parcels)
    again = {review.plots[index]: "" for index in review.recurring}
    return dict(zip(review.plots, nifs, strict=True)) | again


def _candidates(review: Review) -> QuerySet[Parcel]:
    stored = Parcel.objects.filter(application__line=review.line, application__state__in=LIVE)
    if len(review.parcels) > NAMED_IN_A_QUERY:
        return stored.exclude(polygon="").exclude(parcel="")
    cadastral = [each for each in review.parcels if each.polygon and each.parcel]
    stored = stored.filter(province__in={each.province for each in cadastral})
    for name in ("polygon", "parcel"):
        spelt = spellings(getattr(each, name) for each in cadastral)
        if len(spelt) > NAMED_IN_A_QUERY:
            break
        stored = stored.filter(**{f"{name}__in": spelt})
    return stored


def _visible_names(review: Review, ids: set[int]) -> dict[int, str]:
    visible = Application.objects.visible_to(review.user).values_list("pk", "insured__name")
    return {pk: name for chunk in chunks(ids) for pk, name in visible.filter(pk__in=chunk)}


def _held_by(application_id: int = 0, name: str | None = None) -> str:
    if name is None:
        return _("Someone else has declared the same cadastral parcel.")
    message = _("%(name)s has declared the same cadastral parcel, in %(reference)s.")
    return message % {"name": name, "reference": Application.reference_of(application_id)}
