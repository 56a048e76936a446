"""A header that takes two rows: units below the names, or names below a merged one."""

import re
from collections.abc import Sequence
from itertools import islice, zip_longest
from typing import Any

from common.sheets.cells import cell_text
from common.sheets.headers import Caption, Matcher
from common.sheets.layout import Header
from common.sheets.source import readable_rows
from common.sheets.units import parse_unit, split_header

_ROWS_TO_LOOK = 5
_FIGURE = re.compile(r"\d\d|^\d$|\d[.,/]\d")


def second_row(header: Header, matcher: Matcher) -> list[Any]:
    """The row below the header, if it goes on naming the columns. Else an empty one."""
    below = islice(readable_rows(header.table), header.number, header.number + _ROWS_TO_LOOK)
    row = next((row for row in below if any(_says_something(cell_text(c)) for c in row)), [])
    texts = [cell_text(cell) for cell in row]
    if any(_FIGURE.search(text) and not _names_unit(text) for text in texts):
        return []
    upper = [cell_text(cell) for cell in header.cells]
    for above, text, joined in zip(upper, texts, captions(header, row, matcher), strict=False):
        before, after = matcher.column_of(above), matcher.column_of(joined.text)
        if not (after and text and text != above):
            continue
        if after is not before or (after.measured_in and _names_unit(text)):
            return row
    return []


def captions(header: Header, lower: Sequence[Any], matcher: Matcher) -> list[Caption]:
    """What the two rows say of each column. A blank in the upper one continues its neighbour."""
    found, group = [], ""
    for cells in zip_longest(header.cells, lower, fillvalue=""):
        above, below = (cell_text(cell)[:200] for cell in cells)
        if below == above or not _says_something(below):
            found.append(Caption(above, above))
            group = ""
            continue
        group = above or group
        found.append(_joined(above, group, below, matcher))
    return found


def _joined(above: str, group: str, below: str, matcher: Matcher) -> Caption:
    bracketed = f"{group} ({below.strip('()[]')})".strip()
    if not unit_alone(below):
        for text in (f"{group} {below}".strip(), below):
            if (column := matcher.column_of(text)) and column is not matcher.column_of(above):
                return Caption(text, text)
    # The label stays the upper row's, which is what a remembered choice goes by.
    return Caption(bracketed, above or bracketed) if group else Caption(below, below)


def unit_alone(text: str) -> bool:
    return parse_unit(text).is_known


def _names_unit(text: str) -> bool:
    unit = split_header(text)[1]
    return bool(unit and unit.is_known and not text[0].isdigit())


def _says_something(text: str) -> bool:
    return any(map(str.isalnum, text)) or unit_alone(text)
