"""A claim paid by the damage to each parcel: only those with a notice are appraised."""

from __future__ import annotations

from typing import TYPE_CHECKING

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from claims.methods.base import ClaimMethod
from policies.models import Parcel
from tariffs import rules

if TYPE_CHECKING:
    from common.sheets import Column


class ParcelDamageClaim(ClaimMethod):
    amount_label = gettext_lazy("Indemnity of this parcel")
    holds = ()
    needed_figures = ()

    def sheet_columns(self, terms: rules.Terms) -> list[Column]:
        from claims.services.appraisal_sheet import columns as sheet

        own = _damage_columns(terms)
        return [
            *sheet.place_columns(terms),
            *sheet.notice_columns(terms),
            *own,
            *sheet.acta_columns(terms),
        ]

    def production_fields(self, terms: rules.Terms, parcel: Parcel) -> dict[str, forms.Field]:
        from claims.methods.fields import figure_field, production_field

        fields = {"expected_kg": production_field("expected_kg", parcel)}
        if terms.threshold_base is not rules.ThresholdBase.DECLARED:
            whole = _("Leave it empty for the whole parcel.")
            fields["affected_ha"] = figure_field("affected_ha", whole)
        return fields

    def left_to_visit(self) -> None:
        return None


def _damage_columns(terms: rules.Terms) -> list[Column]:
    from claims.services.appraisal_sheet import columns as sheet
    from common.sheets import Column, Kind

    part = Column(
        "part", "Parte", Kind.CODE, max_length=40,
        help=_("A label for each separate surface that was hit. Give its own affected area."),
    )  # fmt: skip
    columns = [
        *([part] if terms.tests_parts_apart else []),
        sheet.kilos_column("lost_kg", "Pérdida (kg)", True, ["Pérdidas (kg)", "Kilos perdidos"]),
        sheet.kilos_column(
            "expected_kg", "Producción esperada (kg)", False, ["Producción real esperada"]
        ),
        Column("affected_ha", "Superficie afectada (ha)", Kind.NUMBER, min_value=0, shown_places=4),
        sheet.money_column("compensations", "Compensaciones", terms),
        sheet.money_column("deductions", "Deducciones", terms),
    ]
    if terms.pays_replanting:
        columns.append(sheet.money_column("replanting", "Gastos de reposición", terms))
    if terms.growth_stage:
        hint = _("The day the crop reached the growth stage that opens cover.")
        columns.append(Column("stage_on", "Fecha estado fenológico", Kind.DATE, help=hint))
    if terms.cadastre_penalty_pct:
        columns.append(Column("false_cadastre", "Datos catastrales falsos", Kind.YES_NO))
    if any(risk.outlasts_harvest for risk in terms.risks):
        columns.append(Column("stored_on", "Fecha almacenamiento", Kind.DATE))
    return columns
