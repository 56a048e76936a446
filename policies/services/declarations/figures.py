"""The warning of a price, yield or area far from what is usual.

The ratios and sizes here are Tempero's own. No order sets them, and they refuse nothing.
"""

from collections.abc import Iterator, Sequence
from decimal import Context, Decimal
from operator import attrgetter
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.formats import format_number
from policies.services.declarations.review import EntryWarning, Review
from policies.services.declarations.usual import Basis, Usual, Usuals
from tariffs import rules

DOUBTFUL_YIELD = Decimal(100)
DOUBTFUL_AREA = Decimal(1000)
_ROUGHLY = Context(prec=2)


class Figure(NamedTuple):
    """A value is far at more than `ratio` times the usual, or less than that part of it.

    One within `ordinary` never is. One outside `credible` has a warning of its own, or is refused.
    """

    field: str
    code: str
    unit: str
    ratio: int
    credible: tuple[Decimal, Decimal]
    ordinary: tuple[Decimal, Decimal] | None = None

    def bounds(self, usual: Usual) -> tuple[Decimal, Decimal]:
        low, high = usual.above / self.ratio, usual.below * self.ratio
        if usual.basis is Basis.MAXIMUM:
            low /= 2  # A maximum is set for the best, and a fair figure may be well under it.
        if self.ordinary:
            return min(low, self.ordinary[0]), max(high, self.ordinary[1])
        return low, high


_LEAST, _MOST = Decimal("0.0001"), Decimal(10**9)
FIGURES = (
    Figure("price", "unusual_price", "%s/kg", 3, (_LEAST, _MOST)),
    Figure("yield_kg_ha", "unusual_yield", "kg/ha", 4, (DOUBTFUL_YIELD, _MOST)),
    Figure(
        "area_ha", "unusual_area", "ha", 50, (_LEAST, DOUBTFUL_AREA),
        ordinary=(Decimal("0.01"), Decimal(100)),
    ),
)  # fmt: skip
_MESSAGES = {
    Basis.MAXIMUM: gettext_noop("%(value)s is far from the line's maximum, %(usual)s."),
    Basis.TARIFF: gettext_noop("%(value)s is far from the tariff's nearest yield, %(usual)s."),
    Basis.OFFICE: gettext_noop(
        "%(value)s is far from what is usually declared for this crop, about %(usual)s."
    ),
    Basis.OWN: gettext_noop(
        "%(value)s is far from the other parcels of this crop, at about %(usual)s."
    ),
}


def low_yields(review: Review) -> Iterator[EntryWarning]:
    low = [at for at, each in enumerate(review.parcels) if each.yield_kg_ha < DOUBTFUL_YIELD]
    low = [at for at in low if review.parcels[at].yield_kg_ha > 0]
    for entry, at, parcel in review.listed("low_yield", low):
        message = _("A yield of %(kg)s kg/ha is very low. Check that it is in kilograms.")
        message %= {"kg": format_number(parcel.yield_kg_ha)}
        yield review.warning("low_yield", message, "yield_kg_ha", entry, at)


def large_areas(review: Review) -> Iterator[EntryWarning]:
    """It needs nothing to compare with, so it catches a whole sheet in square metres."""
    large = [at for at, each in enumerate(review.parcels) if each.area_ha > DOUBTFUL_AREA]
    for entry, at, parcel in review.listed("large_area", large):
        message = _("%(ha)s ha is very large for one parcel. Check that it is in hectares.")
        message %= {"ha": format_number(parcel.area_ha)}
        yield review.warning("large_area", message, "area_ha", entry, at)


def unusual_figures(review: Review) -> Iterator[EntryWarning]:
    usuals = Usuals(review)
    for figure in FIGURES:
        far: dict[int, Usual] = {}
        for crop, indexes in review.by_crop.items():
            if figure.field != "price" or crop.price is None:
                far |= _far(review, figure, usuals, crop, indexes)
        in_order = sorted(far)
        for index, (entry, at, parcel) in zip(
            in_order, review.listed(figure.code, in_order), strict=False
        ):
            message = _message(review, figure, getattr(parcel, figure.field), far[index])
            yield review.warning(figure.code, message, figure.field, entry, at)


def _far(
    review: Review, figure: Figure, usuals: Usuals, crop: rules.Crop, indexes: Sequence[int]
) -> dict[int, Usual]:
    """Each of the crop's parcels that is far from something, and the first thing that it is."""
    parcels = review.parcels
    own = parcels if len(indexes) == len(parcels) else map(parcels.__getitem__, indexes)
    values = list(map(attrgetter(figure.field), own))
    least, most = figure.credible
    far: dict[int, Usual] = {}
    for usual in reversed(_yardsticks(figure, usuals, crop, values)):
        low, high = figure.bounds(usual)
        for at in [at for at, value in enumerate(values) if value and not low <= value <= high]:
            if least <= values[at] <= most:
                far[indexes[at]] = usual
    return far


def _yardsticks(
    figure: Figure, usuals: Usuals, crop: rules.Crop, values: Sequence[Decimal | None]
) -> list[Usual]:
    """The line's or the office's, then the colectivo's own unless that is itself the slip."""
    field, credible = figure.field, figure.credible
    outer = usuals.of_line(crop, field) or usuals.of_office(crop, field, credible)
    own = usuals.of_colectivo(crop, field, credible, values)
    if outer and own:
        low, high = figure.bounds(outer)
        if not low <= own.below <= own.above <= high:
            own = None
    return [usual for usual in (outer, own) if usual]


def _message(review: Review, figure: Figure, value: Decimal, usual: Usual) -> str:
    unit = figure.unit.replace("%s", review.line.currency.symbol)
    against = usual.below if value > figure.bounds(usual)[1] else usual.above
    if usual.basis in (Basis.OFFICE, Basis.OWN):
        against = _ROUGHLY.plus(against)
    shown = {"value": f"{format_number(value)} {unit}", "usual": f"{format_number(against)} {unit}"}
    return _(_MESSAGES[usual.basis]) % shown
