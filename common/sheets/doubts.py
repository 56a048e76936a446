"""What must be settled before a sheet is read: its units, and figures that would be left out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Problem
from common.grid.values import Figure
from common.parsing import shorten
from common.sheets.captions import captions
from common.sheets.cells import cell_text
from common.sheets.columns import Column
from common.sheets.figures import readings
from common.sheets.headers import Heading, Matcher, words
from common.sheets.layout import Header, total_label
from common.sheets.parts import name_words, parts_of
from common.sheets.source import readable_rows
from common.sheets.units import Unit, factor, factor_or_none, parse_unit, split_header

_ROWS_SURVEYED = 5000
_STEM = 5
_FOR_REFERENCE = frozenset({"anterior", "maximo", "maxima", "minimo", "minima", "medio", "total"})
_CONTINUES = frozenset({"2", "3", "bis", "resto", "decimales", "centimos"})
_SHARE = re.compile(
    r"particip(?!aciones)|titularidad|copropie|aparcer|proindivis|cuota parte|^(%|porcentaje)$"
    r"|(%|porcentaje|cuota|coef\w*) (part|prop\w*)\b|\b(part|prop\w*) %"
)
_FRACTION = re.compile(r"(\d+) ?/ ?(?!\1$)\d+")
_SURNAME = re.compile(r"\b(apel|ape? ?[12]\b|cognom|abizen|surname)")
_FULL_NAME_WORDS = 3
_UNIT_IN_TITLE = re.compile(r"(?:\ben |\()([^,;:()]+?)(?=[,;:)]| y |\.?$)", re.IGNORECASE)


def settled_headings(header: Header, matcher: Matcher) -> tuple[list[Heading], list[Problem]]:
    """The file's headings, and all that stops its rows from being read."""
    said = captions(header, header.below, matcher)
    found, problems = matcher.every_heading(said, header.number)
    survey, headings = _Survey(header, matcher.columns, found), []
    problems += survey.unit_problems()
    for heading in found:
        is_answered = matcher.is_chosen(heading.text)
        if not (heading.column or is_answered) and (question := survey.question(heading)):
            message = f"{question} {_how_to_answer(matcher)}"
            problems.append(Problem(message, heading.text, header.number))
            headings.append(replace(heading, is_asked=True))
        elif heading.caption or heading.column or (is_answered and survey.holds_figures(heading)):
            headings.append(heading)
    return headings, problems


def _how_to_answer(matcher: Matcher) -> str:
    if matcher.takes_answers:
        return _("Say what it is, or that it is to be ignored, or delete it.")
    return _("Give it the template's header, or delete it, and upload the sheet again.")


def changed_units(row: Sequence[Any], number: int, headings: Sequence[Heading]) -> list[Problem]:
    """A row of units among the data must say what the header does."""
    problems = []
    for heading in headings:
        column = heading.column
        if not (column and (ours := column.measured_in) and heading.index < len(row)):
            continue
        unit = parse_unit(cell_text(row[heading.index]))
        before = factor_or_none(heading.unit or ours, ours)
        if unit.is_known and factor_or_none(unit, ours) != before:
            message = _("The unit changes to “%(unit)s” here. Use one unit in the whole column.")
            problems.append(Problem(message % {"unit": unit.text}, str(column.header), number))
    return problems


class _Survey:
    """Looks at the first rows, and only if a heading gives it cause."""

    def __init__(
        self, header: Header, columns: Sequence[Column], headings: Sequence[Heading]
    ) -> None:
        self._header = header
        self._measured = [column for column in columns if column.measured_in]
        self._by_key = {heading.key: heading for heading in headings if heading.key}

    def unit_problems(self) -> Iterator[Problem]:
        for column in self._measured:
            heading = self._by_key.get(column.key)
            if heading and (message := self._unit_fault(column, heading)):
                yield Problem(message, str(column.header), self._header.number)

    def _unit_fault(self, column: Column, heading: Heading) -> str | None:
        ours = column.measured_in
        assert ours
        if heading.unit:
            try:
                factor(heading.unit, ours)
            except ValueError as error:
                return str(error) if column.required or any(self._texts(heading)) else None
            return None
        for title, unit in self._title_units:
            related = unit.dimensions in (ours.dimensions, (ours.dimensions[0], ""))
            if related and factor_or_none(unit, ours) != 1 and any(self._texts(heading)):
                message = _("Above the table it says “%(title)s”. Put the unit in the header.")
                return message % {"title": shorten(title)}
        return None

    @cached_property
    def _title_units(self) -> list[tuple[str, Unit]]:
        above = islice(readable_rows(self._header.table), self._header.number - 1)
        titles = [cell_text(cell)[:200] for row in above for cell in row if isinstance(cell, str)]
        return [
            (title, unit)
            for title in filter(None, titles)
            for said in (title, *_UNIT_IN_TITLE.findall(title))
            if len(said) > 1 and (unit := parse_unit(said)).is_known
        ]

    def question(self, heading: Heading) -> str | None:
        """What to ask of a heading that stands for no column, unless it can safely be ignored."""
        names = {"letter": heading.letter, "text": shorten(heading.text)}
        if not heading.caption:
            if not self.holds_figures(heading) or self._counts_rows(heading):
                return None
            return _("Column %(letter)s holds figures and has no header.") % names
        if self._holds_shares(heading):
            message = _(
                "Column %(letter)s, “%(text)s”, gives shares under 100 %%. Shares are not applied: "
                "each row is insured for all its area, so that must be the member's own part."
            )
            return message % names
        if self._holds_surnames(heading):
            return _("Column %(letter)s, “%(text)s”, seems to hold surnames.") % names
        for column in self._measured:
            if self._may_belong(heading, column):
                return _(
                    "Column %(letter)s, “%(text)s”, looks like part of “%(header)s”, or like it in "
                    "an unknown unit."
                ) % (names | {"header": column.header})
        return None

    def _holds_shares(self, heading: Heading) -> bool:
        if not (any(each.is_whole for each in self._measured) and names_shares(heading.caption)):
            return False
        texts = set(self._texts(heading))
        shares = {share for text in texts for share in readings(text) if share}
        # A column of ones gives fractions, all whole.
        partial = shares != {1} and any(share < 100 for share in shares)
        return partial or any(map(_FRACTION.fullmatch, texts))

    def _holds_surnames(self, heading: Heading) -> bool:
        """Beside names too short to have their own, which a spouse's surnames would not be."""
        named = (each for each in self._by_key.values() if each.column and each.column.is_name)
        main, said = next(named, None), " ".join(words(heading.caption))
        if not (main and main.column and _SURNAME.search(said)) or "nombre" in said:
            return False
        parts = [self._by_key.get(part.key) for part in parts_of(main.column)]
        read = zip(*(self._texts(each) for each in (main, *parts) if each), strict=True)
        short = [
            len(name_words(" ".join(name))) < _FULL_NAME_WORDS
            for name, other in zip(read, self._texts(heading), strict=True)
            if other
        ]
        return sum(short) * 2 > len(short)

    def _may_belong(self, heading: Heading, column: Column) -> bool:
        name, unit = split_header(heading.caption)
        said, main = set(words(name)), self._by_key.get(column.key)
        ours, own_name = column.measured_in, split_header(str(column.header))[0]
        assert ours
        named = _stems(words(own_name)) <= _stems(said) and not said & _FOR_REFERENCE
        bare_area = column.is_area and not said and unit and unit.dimensions == ours.dimensions
        beside = main and heading.index == main.index + 1
        follows = beside and set(words(heading.caption)) <= _CONTINUES
        if not (named or (bare_area and main) or follows) or not self.holds_figures(heading):
            return False
        if main is None or follows or said & _CONTINUES:
            return True
        pairs = list(zip(self._texts(main), self._texts(heading), strict=True))
        if any(not given and any(readings(other)) for given, other in pairs):
            return True
        # Beside whole hectares, square metres that never reach one are the remainder.
        size = unit and column.is_area and factor_or_none(unit, ours)
        if not size or size >= 1 or not all(given.isdigit() for given, _other in pairs if given):
            return False
        return any(
            0 < max(filter(None, readings(other)), default=0) * size < 1 for _main, other in pairs
        )

    def holds_figures(self, heading: Heading) -> bool:
        texts = [text for text in self._texts(heading) if text]
        return sum(readings(text) != (None, None) for text in texts) * 2 > len(texts)

    def _counts_rows(self, heading: Heading) -> bool:
        texts = self._texts(heading)
        counts = ([str(first + n) for n in range(len(texts))] for first in (0, 1))
        return (len(texts) > 1 or not heading.index) and texts in counts

    def _texts(self, heading: Heading) -> list[str]:
        at = heading.index
        return [_text(row[at]) if at < len(row) else "" for row in self._rows]

    @cached_property
    def _rows(self) -> list[list[Any]]:
        """Rows of data: a sum or a note beside the table is not a column."""
        header, places = self._header, [heading.index for heading in self._by_key.values()]
        below = islice(readable_rows(header.table), header.number, header.number + _ROWS_SURVEYED)
        return [
            row
            for row in below
            if any(at < len(row) and row[at] != "" for at in places)
            and row not in (header.cells, header.below)
            and not total_label(row)
        ]


def _text(cell: Any) -> str:
    return cell_text(cell.value if isinstance(cell, Figure) else cell) if cell != "" else ""


def _stems(said: Iterable[str]) -> set[str]:
    return {word[:_STEM] for word in said}


def names_shares(header: str) -> bool:
    """Whether a header speaks of the share that each member holds in a parcel."""
    return bool(_SHARE.search(" ".join(words(header))))
