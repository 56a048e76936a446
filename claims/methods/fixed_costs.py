"""A cooperative's claim: its costs and its members' results are valued, and no parcel is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from django import forms
from django.utils.translation import gettext_lazy as _

from claims.methods.base import ClaimMethod
from claims.services.cooperatives.holds import HOLDS
from claims.services.cooperatives.values import load_cooperative_losses
from claims.services.notices.reported import reported_losses
from common.errors import Refusal
from policies.models import Parcel
from policies.services.declarations.facts import Facts
from tariffs import rules

if TYPE_CHECKING:
    from common.sheets import Column


class FixedCostsClaim(ClaimMethod):
    why_no_appraisal = _("This line is not appraised parcel by parcel.")
    amount_label = _("Total indemnity")
    holds = HOLDS
    needed_figures = ()

    def sheet_columns(self, terms: rules.Terms) -> list[Column]:
        raise Refusal(str(self.why_no_appraisal), "line")

    def production_fields(self, terms: rules.Terms, parcel: Parcel) -> dict[str, forms.Field]:
        raise Refusal(str(self.why_no_appraisal))

    def left_to_visit(self) -> None:
        return None

    def load_findings(
        self, facts: Mapping[int, Facts], findings: Mapping[int, rules.Findings]
    ) -> dict[int, rules.Findings]:
        losses = load_cooperative_losses(facts)
        reported = reported_losses(losses)
        return {
            pk: findings[pk]._replace(cooperative=loss, reported=reported[pk])
            for pk, loss in losses.items()
        }

    def awaits_valuation(self, findings: rules.Findings) -> bool:
        return findings.cooperative is None
