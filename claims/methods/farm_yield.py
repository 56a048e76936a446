"""A claim paid by the yield of the whole farm: every parcel is appraised, damaged or not."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from django import forms
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from claims.methods.base import ClaimMethod
from claims.services.notices.reported import reported_losses
from claims.services.settlement.readiness import has_parcel, has_standing_notice
from policies.models import Parcel
from policies.services.declarations.facts import Facts
from tariffs import rules

if TYPE_CHECKING:
    from common.sheets import Column


def _is_unappraised(on: date) -> Q:
    return has_standing_notice() & has_parcel(Parcel.objects.filter(appraisal__final_kg=None))


class FarmYieldClaim(ClaimMethod):
    amount_label = gettext_lazy("Indemnity of the whole farm")
    acta_note = gettext_lazy("This line pays on the whole farm, once every parcel is appraised.")
    holds = (
        (
            "unappraised",
            gettext_lazy(
                "This line pays on the whole farm's yield, and a parcel has not been appraised."
            ),
            _is_unappraised,
        ),
    )
    needed_figures = ("final_kg",)

    def sheet_columns(self, terms: rules.Terms) -> list[Column]:
        """Every parcel has its row, so a row need not give a notice."""
        from claims.services.appraisal_sheet import columns as sheet

        return [
            *sheet.place_columns(terms),
            *(replace(column, required=False) for column in sheet.notice_columns(terms)),
            sheet.kilos_column(
                "final_kg", "Producción final (kg)", True, ["Producción real final"]
            ),
            sheet.kilos_column("excluded_kg", "Pérdida excluida (kg)"),
            sheet.kilos_column("corrected_kg", "Producción corregida (kg)"),
            *sheet.acta_columns(terms),
        ]

    def production_fields(self, terms: rules.Terms, parcel: Parcel) -> dict[str, forms.Field]:
        from claims.methods.fields import figure_field, production_field

        lower = _("Only if the parcel could never have borne what was declared.")
        return {
            "final_kg": production_field("final_kg", parcel),
            "excluded_kg": figure_field("excluded_kg"),
            "corrected_kg": figure_field("corrected_kg", lower),
        }

    def left_to_visit(self) -> Q:
        left = Parcel.objects.filter(
            application=OuterRef("application_id"), appraisal__final_kg=None
        )
        return Q(Exists(left))

    def load_findings(
        self, facts: Mapping[int, Facts], findings: Mapping[int, rules.Findings]
    ) -> dict[int, rules.Findings]:
        reported = reported_losses(facts)
        return {pk: findings[pk]._replace(reported=reported[pk]) for pk in facts}
