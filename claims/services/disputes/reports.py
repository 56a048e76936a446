"""An expert's figures as JSON. Equal figures give equal JSON, however they were typed."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from claims.models import Appraisal
from claims.models.appraisals import MONEY_FIGURES, PLAIN_FIGURES
from claims.services.appraisals import LossFinding, ParcelFindings
from claims.services.appraisals.acta_contents import read_figure

# All that bears on the amount. The checks and the harvest stay as the adjuster recorded them.
REPORTED = (*PLAIN_FIGURES, *MONEY_FIGURES, "forfeits_application")


def dump(figures: Mapping[str, Any], losses: Sequence[LossFinding]) -> dict[str, Any]:
    """Write an expert's figures and losses as JSON data."""
    return {
        "figures": {name: _text(figures[name]) for name in REPORTED},
        "losses": sorted(
            [loss.notice_id, loss.part, _text(loss.lost_kg), _text(loss.affected_ha)]
            for loss in losses
        ),
    }


def load(appraisal: Appraisal, findings: dict[str, Any]) -> ParcelFindings:
    """Read a report's JSON back as findings on the appraisal's parcel."""
    figures = {name: read_figure(name, value) for name, value in findings["figures"].items()}
    losses = [
        LossFinding(notice_id, Decimal(kg), part, None if ha is None else Decimal(ha))
        for notice_id, part, kg, ha in findings["losses"]
    ]
    return ParcelFindings(appraisal.claim_id, appraisal.parcel_id, figures, losses)


def _text(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return value.isoformat() if isinstance(value, date) else value
