"""The formats, errors, merges and hidden rows of an ods."""

import re
from bisect import bisect_right
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from zipfile import ZipFile

from common.grid.marks import Mark, Marks, Merge, chunks
from common.grid.number_formats import NumberFormat, parse_format
from common.grid.ods_styles import read_formats
from common.grid.values import DAY_ZERO, Unreadable

_ATTRIBUTE = re.compile(rb"""([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_REST_OF_TAG = rb"""((?:[^>"']++|"[^"]*+"|'[^']*+')*+)>"""
_PART = re.compile(rb"<table:(table(?:-row|-column)?+|null-date)(?=[\s/>])" + _REST_OF_TAG)
_ROW = re.compile(rb"<table:table-row[\s/>]")
_CELL = re.compile(rb"<table:(?:covered-)?table-cell" + _REST_OF_TAG + rb"(?:\s*<text:p>([^<]*))?")
_VALUE = re.compile(rb'="(?:(?<=value=")|(?<=formula="))[^"]+"')
_ERROR_TEXT = re.compile(rb"#[^\s<]{2,18}|Err:\d+")
# Each begins with an attribute's `="`, so that one pass over the XML finds any of them.
_TELLING = rb'(?<=formula=")|(?<=spanned=")|percentage"|currency"|error"'
_LAYOUT = rb'(?<=rows-repeated=")|(?<=visibility=")'
# A value whose decimals are not all in the text that the spreadsheet stored as shown.
_ROUNDED = re.compile(rb'office:value="-?\d+(?:[eE]|\.([^"]+)"(?![^>]*><text:p>[^<]*?[.,]\1))')
_HIDDEN = (b"collapse", b"filter")
_FIGURES = (b"float", b"percentage", b"currency")


class _Cell(NamedTuple):
    count_across: int
    style: bytes
    kind: bytes
    currency: str
    span: tuple[int, int]
    is_formula: bool
    has_value: bool


def read_marks(path: str) -> dict[int, Marks]:
    """By the sheet's place in the workbook."""
    with ZipFile(path) as archive:
        scanner = _Scanner(read_formats(archive))
        with archive.open("content.xml") as file:
            for xml in chunks(file, b"</table:table-row>"):
                scanner.feed(xml)
    return dict(enumerate(scanner.sheets))


class _Scanner:
    """Counts rows, and looks at the cells only of those that may show more than their values."""

    def __init__(self, formats: dict[bytes, NumberFormat]) -> None:
        self.sheets: list[Marks] = []
        self._formats = formats
        self._telling = {name for name, each in formats.items() if each.only_rounds_to is None}
        signs = b"|".join([_TELLING, *(re.escape(name) + b'"' for name in self._telling)])
        initials = re.escape(b"pce" + b"".join(name[:1] for name in self._telling))
        start = rb'="(?:(?<=[ady]=")|(?=[%s]))' % initials
        self._sign = re.compile(b"%s(?:%s)" % (start, signs))
        self._notable = re.compile(b"%s(?:%s|%s)" % (start, signs, _LAYOUT))
        self._day_zero, self._row = DAY_ZERO, 0
        self._column_ends: list[int] = []
        self._column_styles: list[bytes] = []
        self._by_column = False  # Whether a column's own style makes every row worth a look.

    def feed(self, xml: bytes) -> None:
        rounds = bool(self._formats and _ROUNDED.search(xml))
        if rounds or self._by_column or b"table:name=" in xml or self._notable.search(xml):
            self._walk(xml, rounds)
        else:
            self._row += len(_ROW.findall(xml))

    def _walk(self, xml: bytes, rounds: bool) -> None:
        parts = list(_PART.finditer(xml))
        for part, end in zip(parts, [*map(re.Match.start, parts[1:]), len(xml)], strict=False):
            given = _attributes(part[2])
            if part[1] != b"table-row":
                self._note_layout(part[1], given)
                continue
            count = int(given.get(b"table:number-rows-repeated", 1))
            if given.get(b"table:visibility") in _HIDDEN:
                self.sheets[-1].hide_rows(self._row, count)
            row = xml[part.start() : end]
            if self._by_column or self._sign.search(row) or (rounds and _ROUNDED.search(row)):
                self._note_cells(row, count, given.get(b"table:default-cell-style-name", b""))
            self._row += count

    def _note_layout(self, tag: bytes, given: dict[bytes, bytes]) -> None:
        if tag == b"null-date":
            day = given.get(b"table:date-value", b"")[:10].decode()
            self._day_zero = date.fromisoformat(day) if day else DAY_ZERO
        elif tag == b"table":
            self.sheets.append(Marks(self._day_zero))
            self._row, self._by_column = 0, False
            self._column_ends, self._column_styles = [], []
        else:
            first = self._column_ends[-1] if self._column_ends else 0
            end = first + int(given.get(b"table:number-columns-repeated", 1))
            self._column_ends.append(end)
            self._column_styles.append(given.get(b"table:default-cell-style-name", b""))
            self._by_column |= self._column_styles[-1] in self._telling
            if given.get(b"table:visibility") in _HIDDEN:
                self.sheets[-1].hidden_columns.append(range(first, end))

    def _note_cells(self, row: bytes, count: int, row_style: bytes) -> None:
        marks, at = self.sheets[-1], 0
        for tag, text in _CELL.findall(row):
            cell = _cell(tag)
            if cell.span != (1, 1):
                height, width = cell.span
                marks.merges.append(Merge(self._row, at, self._row + height - 1, at + width - 1))
            if cell.is_formula or cell.kind not in (b"", b"string", b"date"):
                for column in range(at, at + cell.count_across):
                    mark = _fault(cell, text) or self._format(cell, row_style, column)
                    if mark is not None:
                        for line in range(self._row, self._row + count):
                            marks.put(line, column, mark)
            at += cell.count_across

    def _format(self, cell: _Cell, row_style: bytes, column: int) -> Mark | None:
        if cell.kind not in _FIGURES:
            return None
        style = cell.style or row_style
        if not style and (at := bisect_right(self._column_ends, column)) < len(self._column_ends):
            style = self._column_styles[at]
        if style in self._formats or cell.kind == b"float":
            return self._formats.get(style)
        unit = "%" if cell.kind == b"percentage" else f'"{cell.currency}"'
        return parse_format(f"General{unit}")


def _fault(cell: _Cell, text: bytes) -> Unreadable | None:
    if cell.kind == b"error" or (cell.is_formula and _ERROR_TEXT.fullmatch(text)):
        return Unreadable(text[:20].decode(errors="replace") or "#N/A")
    return Unreadable() if cell.is_formula and not (cell.has_value or text) else None


@lru_cache(maxsize=4096)
def _cell(tag: bytes) -> _Cell:
    """Cells differ mostly in their values, so the rest is parsed once."""
    return _parsed_cell(_VALUE.sub(b'=""', tag))


@lru_cache(maxsize=4096)
def _parsed_cell(tag: bytes) -> _Cell:
    given = _attributes(tag)
    kind = given.get(b"office:value-type", b"")
    # A formula that gives an empty text has no type, but it does have its empty paragraph.
    has_value = b"office:value" in given if kind in _FIGURES else bool(kind or tag[-1:] != b"/")
    return _Cell(
        count_across=int(given.get(b"table:number-columns-repeated", 1)),
        style=given.get(b"table:style-name", b""),
        kind=b"error" if given.get(b"calcext:value-type") == b"error" else kind,
        currency=given.get(b"office:currency", b"").decode(errors="replace"),
        span=(
            int(given.get(b"table:number-rows-spanned", 1)),
            int(given.get(b"table:number-columns-spanned", 1)),
        ),
        is_formula=b"table:formula" in given,
        has_value=has_value,
    )


@lru_cache(maxsize=256)
def _attributes(tag: bytes) -> dict[bytes, bytes]:
    return {name: double or single for name, double, single in _ATTRIBUTE.findall(tag)}
