"""The wording of a policy that guarantees the yield of the whole farm."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from policies.methods.crops import CropPolicy, adjusters_cuts
from policies.services.documents.cover_wording import percent
from tariffs import rules


class FarmYieldPolicy(CropPolicy):
    def what_is_covered(self, terms: rules.Terms) -> str:
        if terms.covers_any_cause:
            return _("It covers the farm's loss of yield from any cause that is not excluded.")
        return super().what_is_covered(terms)

    def how_it_pays(self, terms: rules.Terms) -> Iterator[str]:
        yield _(
            "Threshold: the farm is taken as a whole, and is paid what its harvest falls short of "
            "%(pct)s of the declared production, or of the corrected one if that is lower. Losses "
            "from excluded causes count as harvested."
        ) % {"pct": percent(terms.capital_pct)}
        every = _("Every parcel is appraised, damaged or not.")
        yield " ".join([_("There is no franchise."), every, adjusters_cuts()])

    def late_notice(self, terms: rules.Terms) -> Iterator[str]:
        yield _("If any notice is late, the value of the witness samples is not paid.")
