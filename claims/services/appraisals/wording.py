"""An adjuster's findings in words, for pages and for paper."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from claims.models import Appraisal, Inspection
from claims.models.appraisals import CHECKS, MONEY_FIGURES
from claims.models.inspections import INSPECTED
from claims.services.appraisals.acta_contents import read_figure
from common.columns import column_label
from common.formats import format_iso_date, format_money, format_number, format_value
from policies.models import Parcel
from tariffs.wording import ground_label, name_label

Pairs = list[tuple[str, str]]

_ORDER = (
    "appraised_on", "expected_kg", "affected_ha", "final_kg", "excluded_kg", "corrected_kg",
    "stage_on", "harvested_on", "stored_on", "compensations", "deductions", "replanting",
    "samples", "samples_value", "husbandry_pct", "due_rate", "false_cadastre", "forfeited",
    "forfeits_application",
)  # fmt: skip
# Here zero is a finding. In the other figures it means that there is nothing to say.
_ZERO_SPEAKS = ("expected_kg", "final_kg", "corrected_kg")


def label_of(name: str) -> str:
    model = Parcel if name in ("harvested_on", "stored_on") else Appraisal
    return str(column_label(model, name))


def figure_pairs(figures: Mapping[str, Any], currency: str, ground_name: str = "") -> Pairs:
    """`figures` are as an acta or an expert's report stores them."""
    pairs = []
    for name in _ORDER:
        value = read_figure(name, figures.get(name))
        if not value and (value is None or name not in _ZERO_SPEAKS):
            continue
        if name in MONEY_FIGURES:
            value = format_money(value, currency)
        elif name == "samples":
            value = Appraisal.Samples(value).label
        elif name == "forfeited":
            value = ground_name or ground_label(value)
        pairs.append((label_of(name), format_value(value)))
    return pairs


def check_pairs(figures: Mapping[str, Any]) -> Pairs:
    return [(label_of(name), format_value(figures[name]) or _("Not recorded")) for name in CHECKS]


def inspection_pairs(inspection: Inspection) -> Pairs:
    values = ((name, format_value(getattr(inspection, name))) for name in INSPECTED)
    return [(str(column_label(Inspection, name)), value) for name, value in values if value]


def loss_rows(content: Mapping[str, Any]) -> Iterable[dict[str, str]]:
    expected = Decimal(content["figures"]["expected_kg"] or 0)
    for loss in content["losses"]:
        kg = None if loss["lost_kg"] is None else Decimal(loss["lost_kg"])
        area = f"{format_number(Decimal(loss['affected_ha']))} ha" if loss["affected_ha"] else ""
        yield {
            "notice": loss["notice"],
            "cause": name_label(loss["risk"]),
            "occurred_on": format_iso_date(loss["occurred_on"]),
            "notified_on": format_iso_date(loss["notified_on"]),
            "part": ", ".join(filter(None, [loss["part"], area])),
            "kg": format_value(kg),
            "pct": format_number(kg * 100 / expected, 2) if kg is not None and expected else "",
        }
