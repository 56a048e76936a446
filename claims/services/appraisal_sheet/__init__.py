"""The appraisal sheet: notices and appraisals in bulk, one row a loss on a parcel."""

from claims.services.appraisal_sheet.columns import appraisal_columns
from claims.services.appraisal_sheet.importing import import_appraisals

__all__ = ["appraisal_columns", "import_appraisals"]
