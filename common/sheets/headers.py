"""Finding the header row, and which of the caller's columns each heading stands for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

from common.errors import Problem
from common.sheets.cells import cell_text
from common.sheets.columns import Column
from common.sheets.parts import parts_of, with_parts
from common.sheets.units import ARE, CENTIARE, Unit, factor_or_none, split_header
from common.text import fold

HeaderMapping = Mapping[str, str | None]

_UNIT_SPELLINGS = {
    "ha": "ha has hectarea hectareas hectares",
    "kg": "kg kgs kilo kilos kilogramos",
    "money": "ptas pta pts pesetas esp eur euro euros €",
    "%": "% pct",
    # Never taken for a column that declares no unit.
    "foreign": "m2 t tm tn toneladas q qm quintales fanegas areas acres lb miles",
}
UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}
_FILLERS = frozenset({"de", "del", "la", "el", "en", "por"})
_NUMBER_SIGN = re.compile(r"^(?:n\.? ?[o°]|num|numero|nro|n)\b\.?(?!i\.)")
_ASIDE = re.compile(r"\(.*?\)|\[.*?\]")
_WORD = re.compile(r"[^\W_]+|[€%]")
_SURNAMES_FIRST = re.compile(r"apellidos?\b.*\bnombre")
# How well a heading names a column. Of several, the best is taken.
_CHOSEN, _EXACT, _LOOSE, _CONVERTIBLE, _NICKNAME, _BY_UNIT, _FOREIGN = range(7, 0, -1)


@dataclass(frozen=True)
class Heading:
    """A column of the file: where it is, what it says, and what it was taken for."""

    index: int
    text: str  # Unique in the file, so it can be a key of `mapping`.
    column: Column | None = field(hash=False)
    caption: str = ""  # All that the header says of it, if anything.
    unit: Unit | None = None
    is_asked: bool = False  # Its figures are not left out until the user says so.

    @property
    def letter(self) -> str:
        return str(xl_col_to_name(self.index))

    @property
    def key(self) -> str | None:
        return self.column.key if self.column else None

    @property
    def surnames_first(self) -> bool:
        return bool(_SURNAMES_FIRST.match(fold(self.caption)))


class Caption(NamedTuple):
    text: str
    label: str  # What the user knows it by.


class _Name(NamedTuple):
    whole: str
    bare: str  # Without units or asides.
    units: frozenset[str]


def words(text: str) -> list[str]:
    return [word for word in _WORD.findall(fold(text)) if word not in _FILLERS]


@lru_cache(maxsize=2048)
def _name(text: str) -> _Name:
    text = _NUMBER_SIGN.sub("n ", fold(text[:200]))
    bare = words(_ASIDE.sub(" ", text))
    measures = words(" ".join(_ASIDE.findall(text)))
    while len(bare) > 1 and bare[-1] in UNITS:
        measures.append(bare.pop())
    units = frozenset(UNITS[word] for word in measures if word in UNITS)
    return _Name("".join(words(text)), "".join(bare), units)


class Matcher:
    """Matches headings whatever their case, accents, spacing and units. `mapping` overrules it."""

    def __init__(self, columns: Sequence[Column], mapping: HeaderMapping | None) -> None:
        self.columns = columns
        self.takes_answers = mapping is not None
        self._all = with_parts(columns)
        by_key = {column.key: column for column in self._all}
        # A remembered mapping may name a column that this line does not have.
        self._chosen = {
            fold(text): by_key.get(key or "")
            for text, key in (mapping or {}).items()
            if not key or key in by_key
        }
        self._exact: dict[str, Column] = {}
        self._loose: dict[str, Column] = {}
        self._measured: dict[str, Column] = {}
        # Ares are known by where they stand, not by their header alone.
        named = [each for each in self._all if each in columns or not each.measured_in]
        spellings = [(str(column.header), column) for column in named]
        spellings += [(str(alias), column) for column in named for alias in column.aliases]
        for spelling, column in spellings + [(column.key, column) for column in named]:
            self._exact.setdefault(_name(spelling).whole, column)
            self._loose.setdefault(_name(spelling).bare, column)
            if column.measured_in and (name := _without_unit(spelling)):
                self._measured.setdefault(name, column)
        self._nicknames = {_name(n).whole: column for column in columns for n in column.nicknames}

    def is_chosen(self, label: str) -> bool:
        return bool(self._chosen) and fold(label) in self._chosen

    def column_of(self, text: str) -> Column | None:
        return self._match(text, text)[1]

    def _match(self, text: str, label: str) -> tuple[int, Column | None]:
        if self.is_chosen(label):
            return _CHOSEN, self._chosen[fold(label)]
        name = _name(text)
        if name.whole in self._exact:
            return _EXACT, self._exact[name.whole]
        column = self._loose.get(name.bare)
        if column and not column.measured_in:
            expected = _name(str(column.header)).units
            if name.units <= expected or not (expected or "foreign" in name.units):
                return _LOOSE, column
        if name.whole in self._nicknames:
            return _NICKNAME, self._nicknames[name.whole]
        return self._match_measured(text[:200])

    def _match_measured(self, text: str) -> tuple[int, Column | None]:
        name, unit = _without_unit(text), split_header(text)[1]
        column = self._measured.get(name) if name else self._by_unit(unit)
        if not (column and column.measured_in) or (unit and not unit.is_known):
            return 0, None
        size = factor_or_none(unit, column.measured_in) if unit else 1
        if size is None:
            return _FOREIGN, column
        if name:
            return _LOOSE if size == 1 else _CONVERTIBLE, column
        return _NICKNAME if size == 1 else _BY_UNIT, column

    def _by_unit(self, unit: Unit | None) -> Column | None:
        """`Has` or `€/kg` names the one column that it can measure. `Áreas` may be a plural."""
        if not unit or unit.top == ARE or len(unit.text) < 2:
            return None
        fitting = [
            column
            for column in self.columns
            if (ours := column.measured_in) and ours.dimensions == unit.dimensions
        ]
        return fitting[0] if len(fitting) == 1 and (unit.per or fitting[0].required) else None

    def score(self, row: Sequence[Any]) -> int:
        """How many of the columns this row names."""
        texts = (cell for cell in row if cell and isinstance(cell, str))
        return len({column.key for text in texts if (column := self.column_of(text))})

    def headings(self, row: Sequence[Any], number: int) -> tuple[list[Heading], list[Problem]]:
        """The headings that say something or were chosen. A cell of `row` may be a Caption."""
        headings, problems = self.every_heading(row, number)
        return [heading for heading in headings if heading.caption or heading.column], problems

    def every_heading(self, row: Sequence[Any], number: int) -> tuple[list[Heading], list[Problem]]:
        said = [c if isinstance(c, Caption) else Caption(*[cell_text(c)[:200]] * 2) for c in row]
        texts, labels = [each.text for each in said], _labels([each.label for each in said])
        matches = [self._match(text, label) for text, label in zip(texts, labels, strict=True)]
        taken: dict[int, Column] = {}
        problems = []
        for column in self._all:
            claims = {at: rank for at, (rank, found) in enumerate(matches) if found is column}
            best = [at for at, rank in claims.items() if rank == max(claims.values())]
            if best:
                taken[best[0]] = column
            if message := _fault(column, best):
                problems.append(Problem(message, str(column.header), number))
        taken |= self._ares(taken, texts, labels)
        headings = [
            Heading(at, label, taken.get(at), texts[at], _unit(texts[at], taken.get(at)))
            for at, label in enumerate(labels)
        ]
        return headings, problems

    def _ares(
        self, taken: dict[int, Column], texts: list[str], labels: list[str]
    ) -> dict[int, Column]:
        """The ares that follow a column of hectares, and the centiares that follow those."""
        found, keys = {}, {column.key for column in taken.values()}
        for start, column in taken.items():
            stated = _unit(texts[start], column)
            if not column.is_area or (stated and stated[1:] != (column.measured_in or ())[1:]):
                continue
            for at, part in enumerate(parts_of(column), start + 1):
                if taken.get(at) == part:
                    continue
                if at >= len(texts) or at in taken or self.is_chosen(labels[at]):
                    break
                name, unit = _without_unit(texts[at]), split_header(texts[at])[1]
                is_ours = not name or self._measured.get(name) is column
                measure = CENTIARE if at > start + 1 else ARE
                if part.key in keys or not (is_ours and unit and unit[1:3] == (measure, None)):
                    break
                found[at] = part
        return found


def _without_unit(text: str) -> str:
    return _name(split_header(text)[0]).whole


def _unit(text: str, column: Column | None) -> Unit | None:
    """Unknown words are no unit once the user has said what the column is."""
    unit = split_header(text)[1] if column and column.measured_in else None
    return unit if unit and unit.is_known else None


def _labels(texts: list[str]) -> list[str]:
    labels, seen = [], {""}
    for at, text in enumerate(texts):
        labels.append(f"{text} [{xl_col_to_name(at)}]".strip() if fold(text) in seen else text)
        seen.add(fold(text))
    return labels


def _fault(column: Column, places: list[int]) -> str | None:
    if len(places) > 1:
        return _("“%(header)s” is in more than one column (%(letters)s). Keep only one.") % {
            "header": column.header,
            "letters": ", ".join(map(xl_col_to_name, places)),
        }
    if column.required and not places:
        return _("The sheet has no “%(header)s” column.") % {"header": column.header}
    return None
