"""Each column's values, from the headings that hold them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Problem
from common.sheets.cells import CellReader, Fault
from common.sheets.columns import Column, Kind
from common.sheets.headers import Heading
from common.sheets.parts import parts_of, whole_area, whole_name
from common.sheets.units import factor_or_none

Cells = Sequence[Sequence[Any]]  # A batch of rows, column by column.


class Field:
    """Reads one column of the caller's, with its surnames or its ares if the file has them."""

    def __init__(
        self, column: Column, headings: Sequence[Heading], reader: Callable[[Column], CellReader]
    ) -> None:
        self.column = column
        by_key = {heading.key: heading for heading in headings}
        self._main = main = by_key.get(column.key)
        self._parts = [by_key.get(part.key) for part in parts_of(column)]
        self._inverted = bool(main and column.is_name and main.surnames_first)
        self.is_joined = bool(main and (any(self._parts) or self._inverted))
        self._nif = next((h for h in headings if h.column and h.column.kind == Kind.NIF), None)
        self._readers: dict[Heading | None, CellReader] = {}
        for heading in (main, *self._parts, self._nif if self.is_joined else None):
            if heading and heading.column:
                own = replace(heading.column, may_be_blank=True) if self.is_joined else column
                self._readers[heading] = reader(own)
        self._faulty = False

    def values(self, cells: Cells) -> Iterable[Any]:
        main = self._read(self._main, cells)
        if not self.is_joined:
            return main
        parts = [self._read(part, cells) for part in self._parts]
        if not self.column.is_name:
            return map(self._checked, map(whole_area, main, *parts))
        return (
            self._checked(whole_name(nif, name, surnames, inverted=self._inverted))
            for nif, name, *surnames in zip(
                self._read(self._nif, cells), main, *parts, strict=False
            )
        )

    def _read(self, heading: Heading | None, cells: Cells) -> Iterable[Any]:
        if heading is None:
            return repeat(None)
        return map(self._readers[heading].__getitem__, cells[heading.index])

    def _checked(self, value: Any) -> Any:
        column, limit = self.column, self.column.max_length
        if value is None and column.required and not column.may_be_blank:
            value = Fault(_("This cell must be filled in."))
        elif isinstance(value, str) and limit and len(value) > limit:
            value = Fault(_("Too long: at most %(limit)s characters.") % {"limit": limit})
        self._faulty |= type(value) is Fault
        return value

    def raised_doubts(self) -> bool:
        """Whether the rows read since it was last asked need a closer look."""
        doubtful = self._faulty or any(reader.doubtful for reader in self._readers.values())
        self._faulty = False
        for reader in self._readers.values():
            reader.doubtful = False
        return doubtful

    def header_remarks(self, row: int) -> list[Problem]:
        """How its headings were converted or joined."""
        main, ours, texts = self._main, self.column.measured_in, []
        if main and main.unit and ours and factor_or_none(main.unit, ours) not in (None, 1):
            message = _("The figures are in %(unit)s, and were converted to %(ours)s.")
            texts.append(message % {"unit": main.unit.text, "ours": ours.text})
        if main and any(self._parts):
            names = ", ".join(heading.text for heading in (main, *self._parts) if heading)
            texts.append(_("These columns were read as one: %(names)s.") % {"names": names})
        if self._inverted:
            texts.append(_("Where a comma follows the surnames, the given name was put first."))
        return [Problem(text, str(self.column.header), row) for text in texts]

    def cell_remarks(self, numbers: Sequence[int], cells: Cells) -> list[Problem]:
        """What its readers first met in this batch."""
        found = []
        for heading, reader in self._readers.items():
            while heading and reader.noticed:
                cell, message = reader.noticed.pop()
                row = numbers[cells[heading.index].index(cell)]
                found.append(Problem(message, str(reader.column.header), row))
        return found
