"""All that is wrong or doubtful in a sheet, from its cells up to the rules of the insurance."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from common.chunks import Progress
from common.errors import Problem, refuse_any
from common.formats import format_value
from common.sheets.reader import MAX_PROBLEMS, Sheet
from common.sheets.understood import Understood

MAX_WARNINGS = 500
_PROGRESS_ROWS = 5000


class Remarks:
    """Takes a column's key or header, and reports by header. A cell keeps its first error."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.understood = Understood(sheet)
        self.warnings: list[Problem] = []
        self.warning_count = 0
        self._errors: list[Problem] = []
        self._headers = {column.key: str(column.header) for column in sheet.columns}

    @property
    def has_errors(self) -> bool:
        return bool(self._errors or self.sheet.problems)

    def rows(self, progress: Progress | None = None) -> Iterator[Any]:
        """Faulty rows too, with None in their faulty cells, so that the rest can be checked."""
        return self.understood.watch(self._rows(progress))

    def _rows(self, progress: Progress | None) -> Iterator[Any]:
        sheet, seen, broken = self.sheet, 0, set[int | None]()
        for count, row in enumerate(sheet.rows(keep_faulty=True)):
            if progress and not count % _PROGRESS_ROWS:
                progress(count, sheet.row_count)
            if len(sheet.problems) > seen:
                broken.update(each.row for each in sheet.problems[seen:] if each.field is None)
                seen = len(sheet.problems)
            if row[0] not in broken:
                yield row

    def error(self, message: str, key: str | None = None, row: int | None = None) -> None:
        if len(self._errors) < MAX_PROBLEMS:
            self._errors.append(self._located(message, key, row))

    def add(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.error(*problem)

    def warn(self, message: str, key: str | None = None, row: int | None = None) -> None:
        self.warning_count += 1
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(self._located(message, key, row))

    def contradiction(self, key: str, row: int, value: object, earlier: object, at: int) -> None:
        """`row` says `value` of something that row `at` already gave as `earlier`."""
        message = _("This says “%(value)s”, but row %(row)s says “%(earlier)s”. They must agree.")
        self.error(
            message % {"value": format_value(value), "row": at, "earlier": format_value(earlier)},
            key,
            row,
        )

    def refuse_if_faulty(self) -> None:
        """Every error, in the order of the sheet."""
        unique: dict[object, Problem] = {}
        for problem in [*self.sheet.problems, *self._errors]:
            on_cell = problem.row and problem.field
            unique.setdefault((problem.row, problem.field) if on_cell else problem, problem)
        at = {str(each.column.header): each.index for each in self.sheet.headings if each.column}
        refuse_any(sorted(unique.values(), key=lambda p: (p.row or 0, at.get(p.field or "", -1))))

    def summary(self) -> dict[str, Any]:
        """What any import adds to its result."""
        in_order = sorted([*self.sheet.warnings, *self.warnings], key=lambda each: each.row or 0)
        return {
            "understood": self.understood.summary(),
            "ignored_columns": self.sheet.ignored,
            "warnings": [warning._asdict() for warning in in_order],
            "warning_count": self.warning_count + len(self.sheet.warnings),
        }

    def header(self, key: str) -> str:
        return self._headers.get(key, key)

    def _located(self, message: str, key: str | None, row: int | None) -> Problem:
        return Problem(message, self._headers.get(key or "", key), row)
