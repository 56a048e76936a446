"""The wording of a policy that pays by the damage to each parcel."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from policies.methods.crops import CropPolicy, adjusters_cuts
from policies.services.documents.cover_wording import lowered, percent
from tariffs import rules, wording

_LIMITS = ("threshold_pct", "franchise_pct", "absolute_franchise_pct")


class ParcelDamagePolicy(CropPolicy):
    def how_it_pays(self, terms: rules.Terms) -> Iterator[str]:
        own = [risk for risk in terms.risks if any(getattr(risk, n) is not None for n in _LIMITS)]
        if terms.covers_any_cause or not own or len(own) < len(terms.risks):
            yield from _limits(terms, *(getattr(terms, name) for name in _LIMITS))
        for risk in own:
            figures = [getattr(terms if getattr(risk, n) is None else risk, n) for n in _LIMITS]
            apart = _("Losses by %(risk)s are tested apart, with their own limits.")
            apart %= {"risk": wording.name_label(risk.name).lower()}
            yield " ".join([apart, *_limits(terms, *figures)])
        if terms.cover_pct and terms.cover_pct < 100:
            text = _("The insurance pays %(pct)s of what remains.")
            yield text % {"pct": percent(terms.cover_pct)}
        yield " ".join(_adjustments(terms))


def _limits(
    terms: rules.Terms,
    threshold: Decimal | None,
    franchise: Decimal | None,
    absolute: Decimal | None,
) -> Iterator[str]:
    base = lowered(wording.threshold_base_label(terms.threshold_base))
    if threshold:
        text = _("Threshold: a parcel is paid only if its losses are above %(pct)s of %(base)s.")
        yield " ".join([text % {"pct": percent(threshold), "base": base}, *_surface(terms)])
    if absolute:
        text = _("Absolute franchise: you bear the loss of the first %(pct)s of %(base)s.")
        yield text % {"pct": percent(absolute), "base": base}
    if franchise:
        yield _("Franchise: you bear %(pct)s of the damage.") % {"pct": percent(franchise)}


def _surface(terms: rules.Terms) -> Iterator[str]:
    least = terms.threshold_min_share_pct
    if least and terms.threshold_base is not rules.ThresholdBase.DECLARED:
        yield _("That area counts as at least %(pct)s of the parcel.") % {"pct": percent(least)}
    if terms.tests_parts_apart:
        yield _("Losses add up only on the same surface: each separate part is tested on its own.")


def _adjustments(terms: rules.Terms) -> Iterator[str]:
    yield _("If you declared less than the parcel would yield, the indemnity falls in proportion.")
    yield _("The costs of salvage are added, and its value and the work saved are deducted.")
    yield adjusters_cuts()
    if terms.pays_replanting:
        yield _("After a covered loss, agreed replanting is paid with no threshold or franchise.")
    yield _("Witness samples aside, a parcel is never paid more than its insured capital.")
    if cut := terms.cadastre_penalty_pct:
        yield _(
            "A parcel without its true polygon and parcel number is paid %(pct)s less, unless it "
            "is certified to have no cadastre."
        ) % {"pct": percent(cut)}
