"""A line that insures a cooperative's fixed costs. It has no tariff and no estimator."""

from django.utils.translation import gettext_lazy as _

from common.errors import Refusal
from tariffs.catalogue.groups import TermGroup
from tariffs.methods.base import Estimator, LineMethod
from tariffs.rules.methods.fixed_costs import COST_TERMS


class FixedCostsLine(LineMethod):
    name = _("By a cooperative's fixed costs")
    term_groups = {"riesgos": TermGroup("cooperativa", _("Cover for fixed costs"), COST_TERMS)}
    rates_by_yield = False
    why_no_tariff = _("This line has no tariff: its rate comes from the members' policies.")

    def estimator(self) -> Estimator:
        raise Refusal(str(_("This line insures a cooperative's fixed costs, not parcels.")))
