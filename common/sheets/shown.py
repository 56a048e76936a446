"""What a column makes of a workbook's formats, errors and merges."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Problem
from common.formats import format_number
from common.grid.values import Figure, Repeated, Unreadable, View
from common.parsing import shorten
from common.sheets.columns import NUMERIC, Column, Kind

SHOWN = (Figure, Repeated, Unreadable, date, time, timedelta)
_MONTH = "(?:ene|jan|feb|mar|abr|apr|may|jun|jul|ago|aug|sept?|oct|nov|dic|dec)\\.?"
_SAVED_AS_DATE = re.compile(rf"\d\d?-{_MONTH}(?:-\d+)?|{_MONTH}-\d\d|\d\d/\d\d/(?:19|20)\d\d", re.I)
_MOST_RUNS_NAMED = 20


def as_shown(cell: Any, column: Column, size: Callable[[str], Decimal]) -> tuple[Any, str]:
    """The plain cell, and the unit that its format gives a figure. Raises ValueError.

    `size` turns such a unit, or none, into the column's.
    """
    if isinstance(cell, Repeated):
        if column.counts_once:
            return _counted_above(column), ""
        cell = cell.cell
    if isinstance(cell, Unreadable):
        raise ValueError(_unreadable(cell))
    if isinstance(cell, date | time | timedelta) and column.kind not in (Kind.DATE, Kind.TEXT):
        raise ValueError(_turned_into_date())
    if not isinstance(cell, Figure):
        return cell, ""
    if cell.held is not None:
        raise ValueError(_in_thousands(cell.value, cell.held))
    if column.kind in NUMERIC:
        places = _most_places(column)
        if places is not None:
            places += size(cell.unit).adjusted()  # Four decimals of a hectare are whole metres.
        return float(cell.number(places)), cell.unit
    if column.kind == Kind.DATE or not (cell.code or cell.unit == "%"):
        return cell.value, ""
    return str(cell), ""


def refuse_if_date(code: str) -> None:
    """A code such as 12/3, which a spreadsheet made a date of before saving it as text."""
    if _SAVED_AS_DATE.fullmatch(code):
        raise ValueError(_turned_into_date())


def is_idle(row: Sequence[Any], columns: Mapping[int, Column]) -> bool:
    """Whether it holds only failed formulas, dragged below the table, and names nothing."""
    names_rows = any(column.required for column in columns.values())
    return all(
        isinstance(cell, Unreadable)
        and (at not in columns or (names_rows and columns[at].kind in NUMERIC))
        for at, cell in enumerate(row)
        if cell != ""
    )


def unseen(view: View, header_row: int, columns: Mapping[int, Column]) -> Iterator[Problem]:
    """Warnings of what is read although the person cannot see it."""
    runs = [range(max(run.start, header_row) + 1, run.stop + 1) for run in view.hidden_rows]
    if runs := [run for run in runs if run]:
        message = _(
            "Rows that are hidden or filtered out are read too: %(rows)s. Delete any that "
            "should not count."
        )
        yield Problem(message % {"rows": _named(runs)}, None, runs[0].start)
    for at, column in columns.items():
        if any(at in run for run in view.hidden_columns):
            message = _("This column is hidden, but is read too. Delete it if it should not count.")
            yield Problem(message, str(column.header), header_row)


def _named(runs: list[range]) -> str:
    first, rest = runs[:_MOST_RUNS_NAMED], sum(map(len, runs[_MOST_RUNS_NAMED:]))
    rows = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in first)
    return _("%(rows)s and %(count)s more") % {"rows": rows, "count": rest} if rest else rows


def _turned_into_date() -> str:
    return _(
        "The spreadsheet turned this into a date or a time, as it does with 12/3. Take that "
        "format off the cell, or make it text, and type it again."
    )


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
