"""What a column makes of a workbook's formats, errors and merges."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.formats import format_number
from common.grid.values import Figure, Repeated, Unreadable
from common.parsing import shorten
from common.sheets.columns import NUMERIC, Column, Kind

SHOWN = (Figure, Repeated, Unreadable)


def as_shown(cell: Any, column: Column) -> tuple[Any, str]:
    """The plain cell, and the unit that its format gives a figure. Raises ValueError."""
    if isinstance(cell, Repeated):
        if column.kind in NUMERIC and not column.shared:
            return _counted_above(column), ""
        cell = cell.cell
    if isinstance(cell, Unreadable):
        raise ValueError(_unreadable(cell))
    if not isinstance(cell, Figure):
        return cell, ""
    if cell.held is not None:
        raise ValueError(_in_thousands(cell.value, cell.held))
    if column.kind in NUMERIC:
        return float(cell.number(_most_places(column))), cell.unit
    if column.kind == Kind.DATE or not (cell.code or cell.unit == "%"):
        return cell.value, ""
    return str(cell), ""


def _most_places(column: Column) -> int | None:
    if column.kind == Kind.INTEGER:
        return 0
    return column.shown_places if column.places is None else column.places


def _counted_above(column: Column) -> str:
    if column.required and not column.may_be_blank:
        raise ValueError(_("The figure is merged over several rows. Give each row its own."))
    return ""


def _unreadable(cell: Unreadable) -> str:
    if cell.error:
        return _("The cell holds the error %(value)s.") % {"value": shorten(cell.error)}
    return _(
        "The cell holds a formula with no result. Open the file in your spreadsheet and save it."
    )


def _in_thousands(shown: float, held: float) -> str:
    return _(
        "The cell holds %(held)s, but its format shows it as %(shown)s. Take the format off."
    ) % {
        "held": format_number(Decimal(f"{held:.15g}")),
        "shown": format_number(Decimal(f"{shown:.15g}")),
    }
