"""The one way to check and store appraisals, for a parcel or for a whole campaign."""

from claims.services.appraisals.findings import AppraisalCounts, LossFinding, ParcelFindings
from claims.services.appraisals.recording import (
    AppraisalPreview,
    preview_appraisal,
    record_appraisal,
    record_appraisals,
)

__all__ = [
    "ParcelFindings",
    "LossFinding",
    "AppraisalCounts",
    "AppraisalPreview",
    "record_appraisal",
    "record_appraisals",
    "preview_appraisal",
]
