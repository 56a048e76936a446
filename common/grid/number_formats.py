"""What a spreadsheet's number format does to a number: its size, decimals, unit and zeros."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from common.grid.values import Figure

# Those that a workbook uses without spelling them out. Their currency is the reader's own.
BUILT_IN = {
    **dict.fromkeys((1, 3, 5, 6, 37, 38, 41, 42), "0"),
    **dict.fromkeys((2, 4, 7, 8, 39, 40, 43, 44), "0.00"),
    9: "0%",
    10: "0.00%",
}
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<>|[<>]=?|=) *(-?\d+(?:\.\d+)?)\]")
_COMPARE = {
    "<": operator.lt, "<=": operator.le, "=": operator.eq,
    ">": operator.gt, ">=": operator.ge, "<>": operator.ne,
}  # fmt: skip
_DIGITS = ("0", "#", "?")
_NOT_A_FIGURE = frozenset(("d", "m", "y", "h", "s", "e+", "e-", "@"))
_THOUSANDS = re.compile(r"(?:mil(?:es|l\.?|lones)?|[kKM])(?![^\W\d])(?: de)? *")
_PUNCTUATION = " ()+-−.,'/"
_LONGEST = 255


class Section(NamedTuple):
    """The part of a format for one range of numbers."""

    places: int | None = None
    unit: str = ""
    power: int = 0  # Of ten: 2 for a per cent, -3 for thousands.
    mask: tuple[str, ...] = ()  # A code's digit places and, after a quote, the text among them.

    def show(self, stored: float) -> float | Figure:
        value = float(f"{stored * 10.0**self.power:.15g}") if self.power else stored
        if self.power < 0 and not self.unit and stored:
            return Figure(value, held=stored)
        hides = self.places is not None and round(value, self.places) != float(f"{value:.15g}")
        code = self._code(int(value)) if self.mask and value >= 0 and not value % 1 else ""
        if hides or code or self.unit:
            return Figure(value, self.places if hides else None, self.unit, code)
        return value

    def _code(self, number: int) -> str:
        digits, shown = list(str(number)), []
        first = next(at for at, token in enumerate(self.mask) if token in _DIGITS)
        for at, token in reversed(list(enumerate(self.mask))):
            if token not in _DIGITS:
                shown.append(token[1:])
            elif digits:
                shown.append("".join(digits) if at == first else digits.pop())
            elif token == "0":
                shown.append("0")
        return "".join(reversed(shown)).strip()


class NumberFormat(NamedTuple):
    sections: tuple[tuple[str, float, Section], ...]  # Each after its condition.

    def show(self, stored: float) -> float | Figure:
        for sign, limit, section in self.sections:
            if not sign or _COMPARE[sign](stored, limit):
                return section.show(stored)
        return stored

    @property
    def only_rounds_to(self) -> int | None:
        """Its fewest decimals, if rounding is all that it does: most cells then need no look."""
        sections = [section for _sign, _limit, section in self.sections]
        if any(each.unit or each.power or each.mask for each in sections):
            return None
        return min(each.places for each in sections if each.places is not None)


@lru_cache(maxsize=1024)
def parse_format(code: str) -> NumberFormat | None:
    """None for one that leaves a number as it is, and for dates, which the parser knows."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_LONGEST]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    parts = [part for part in parts[:3] if "@" not in part]
    usual = {2: [(">=", 0.0)], 3: [(">", 0.0), ("<", 0.0)]}.get(len(parts), [])
    sections = []
    for at, part in enumerate(parts):
        sign, limit = usual[at] if at < len(usual) else ("", 0.0)
        if stated := next(filter(None, map(_CONDITION.fullmatch, part)), None):
            sign, limit = stated[1], float(stated[2])
        sections.append((sign, limit, _section(part)))
    if all(section == Section() for _sign, _limit, section in sections):
        return None
    return NumberFormat(tuple(sections))


def _section(tokens: list[str]) -> Section:
    marks = [mark for token in tokens if (mark := _mark(token))]
    shape = "".join(mark if len(mark) == 1 else "'" for mark in marks if mark != "%")
    if "!" in shape or not re.search("[0#?G]", shape) or re.search(r"[?#]/[?#\d]", "".join(tokens)):
        return Section()
    words = "".join(mark[1:] if mark[0] == "'" else "%" * (mark == "%") for mark in marks)
    unit = " ".join(words.split()).lstrip(_PUNCTUATION).rstrip(_PUNCTUATION)
    thousands = sum(map(len, re.findall(r"(?<=[0#?]),+(?![,0#?])", shape)))
    power = 2 * marks.count("%") - 3 * thousands
    places = None if "G" in shape else len(re.findall("[0#?]", shape.partition(".")[2]))
    if thousands and (said := _THOUSANDS.match(unit)):  # "84 mil kg" is the 84,000 stored.
        return Section(unit=unit[said.end() :])
    is_code = not (power or "." in shape or "," in shape) and re.search("00|[0#]'+[0#]", shape)
    return Section(places, unit, power, tuple(marks) if is_code else ())


def _mark(token: str) -> str:
    """A sign of the format, G for General, ! for a date's or the like, or text after a quote."""
    if token in (*_DIGITS, ".", ",", "%"):
        return token
    if token.lower() == "general":
        return "G"
    if token.lower() in _NOT_A_FIGURE:
        return "!"
    if token.startswith("[$"):
        text = token[2:-1].partition("-")[0]
    elif token[0] in "[_*":
        text = ""
    else:
        text = token[1:] if token[0] == "\\" else token.strip('"')
    return text and "'" + text
