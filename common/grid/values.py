"""Cells that carry more than a value, and what a table shows beyond its cells.

The cells are tuples, so none equals the bare number and each is quick to look up.
"""

from collections.abc import Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

DAY_ZERO = date(1899, 12, 30)


class Figure(NamedTuple):
    """A number whose format changes what is seen."""

    value: float  # At the size shown: 25 for 25 %.
    places: int | None = None  # The decimals shown, if that hides some.
    unit: str = ""  # The format's own words: "%", "€", "kg/ha".
    code: str = ""  # As shown, if the format pads or splits the digits: "007".
    held: float | None = None  # What is stored, if it shows in thousands and does not say so.

    def number(self, most_places: int | None = None) -> Decimal:
        """In full, or as shown if it has more than `most_places` decimals."""
        exact = Decimal(f"{self.value:.15g}")
        if self.places is None or most_places is None or _places(exact) <= most_places:
            return exact
        return exact.quantize(Decimal(1).scaleb(-min(self.places, _places(exact))), ROUND_HALF_UP)

    def as_stored(self) -> tuple[float, str]:
        """A number and a format that show the same again."""
        if self.held is not None:
            return self.held, "#,##0,"
        digits = "General" if self.places is None else f"{0:.{self.places}f}"
        return self.value, f'{digits}" {self.unit}"' if self.unit else digits

    def __str__(self) -> str:
        return self.code or f"{self.number(0):f} {self.unit}".strip()


def _places(number: Decimal) -> int:
    return len(f"{number:f}".partition(".")[2])


class Unreadable(NamedTuple):
    """An error such as #N/A or, with no `error`, a formula that was never worked out."""

    error: str = ""

    def __str__(self) -> str:
        return self.error or "=f(x)"


class Repeated(NamedTuple):
    """What may be a figure, merged down, below its first row. Words and dates simply repeat."""

    cell: Any

    def __str__(self) -> str:
        return str(self.cell).removesuffix(".0")


class View(NamedTuple):
    """Rows and columns count from 0."""

    hidden_rows: Sequence[range] = ()
    hidden_columns: Sequence[range] = ()
    day_zero: date = DAY_ZERO
