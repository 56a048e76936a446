"""The experts' procedure of general condition 15."""

from claims.services.disputes.closing import apply_lapsed_demands, close_dispute
from claims.services.disputes.experts import concur, demand_expert, name_expert, record_report
from claims.services.disputes.progress import DisputeProgress

__all__ = [
    "DisputeProgress",
    "apply_lapsed_demands",
    "close_dispute",
    "concur",
    "demand_expert",
    "name_expert",
    "record_report",
]
