"""The colectivo sheet: one row a parcel, read into the same entries that the form makes."""

from policies.services.colectivo_sheet.columns import colectivo_columns, used_columns
from policies.services.colectivo_sheet.exporting import export_rows
from policies.services.colectivo_sheet.importing import import_colectivo

__all__ = ["colectivo_columns", "export_rows", "import_colectivo", "used_columns"]
