"""The formats, errors and hidden rows of an xlsx."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from common.grid.marks import DAY_ZERO_1904, Marks, chunks
from common.grid.number_formats import BUILT_IN, NumberFormat, parse_format
from common.grid.values import DAY_ZERO, Unreadable

_YES = ("1", "true")
_PREFIX = re.compile(rb"<(/?)\w+:")
_ROW_OR_CELL = re.compile(rb"<(row|c|col)(?=[\s/>])([^>]*?)(/?)>")
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)["']""")
_CELL_WITHOUT_PLACE = re.compile(rb'<c(?! r=")[\s>]')
_PLACE = re.compile(rb"([A-Z]+)(\d+)")
_ERROR = re.compile(rb' t="e"[^>/]*>(?:(?!</c>).)*?<v>([^<]+)', re.DOTALL)
_AFTER_FORMULA = rb"<(?:/f>|f(?: [^>]*)?/>)\s*(<v ?/>|<v></v>%s)?\s*</c>"
_HIDDEN = re.compile(rb'h(?<= h)(?:idden="(?:1|true)"|t="0(?:\.0*)?")')
_COLUMN = re.compile(rb"<col [^>]*>")


def read_marks(path: str) -> dict[str, Marks]:
    with ZipFile(path) as archive:
        book = _Book(archive)
        return {name: book.scan(part) for name, part in book.sheets.items()}


class _Book:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        self.sheets: dict[str, str] = {}
        self._day_zero, self._never_calculated = DAY_ZERO, False
        self._read_workbook()
        self._formats = dict(self._read_styles())

    def _elements(self, part: str) -> Iterator[tuple[str, Element]]:
        if part in self._parts:
            with self._archive.open(self._parts[part]) as file:
                for _event, element in iterparse(file):
                    yield element.tag.rpartition("}")[2], element
                    element.clear()

    def _read_workbook(self) -> None:
        links = self._elements("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "").lower() for _tag, link in links}
        for tag, element in self._elements("xl/workbook.xml"):
            if tag == "workbookPr" and element.get("date1904") in _YES:
                self._day_zero = DAY_ZERO_1904
            elif tag == "calcPr":
                self._never_calculated = element.get("fullCalcOnLoad") in _YES
            elif tag == "sheet" and element.get("state", "visible") == "visible":
                link = next((v for k, v in element.items() if k.endswith("}id")), "")
                part = "xl/" + targets.get(link, "").removeprefix("/").removeprefix("xl/")
                if part in self._parts:
                    self.sheets[element.get("name", "")] = self._parts[part]

    def _read_styles(self) -> Iterator[tuple[bytes, NumberFormat]]:
        codes = {str(number): code for number, code in BUILT_IN.items()}
        used: list[str] = []
        for tag, element in self._elements("xl/styles.xml"):
            if tag == "numFmt":
                codes[element.get("numFmtId", "")] = element.get("formatCode", "")
            elif tag == "xf":
                used.append(element.get("numFmtId", ""))
            elif tag == "cellStyleXfs":
                used.clear()
            elif tag == "cellXfs":
                break
        for style, number in enumerate(used):
            if found := parse_format(codes.get(number, "")):
                yield b"%d" % style, found

    def _styled(self) -> re.Pattern[bytes]:
        """Finds the cells whose format matters: not 20.11 shown with two decimals."""
        styles = defaultdict(list)
        for style, found in self._formats.items():
            styles[found.only_rounds_to].append(style)
        plain = rb"(?!v>-?\d+(?:\.\d{0,%d})?<)"
        choices = [
            rb'(%s)"[^>/]*>\s*<(?!/c)%s'
            % (b"|".join(group), b"" if places is None else plain % places)
            for places, group in styles.items()
        ]
        return re.compile(rb's="(?<= s=")(?:%s)' % b"|".join(choices))

    def scan(self, part: str) -> Marks:
        marks, speller, styled = Marks(self._day_zero), _Speller(), self._styled()
        # A program that cannot calculate stores 0, and asks the spreadsheet to do it on opening.
        no_result = re.compile(_AFTER_FORMULA % (b"|<v>0</v>" if self._never_calculated else b""))
        with self._archive.open(part) as file:
            for count, chunk in enumerate(chunks(file, b"row>")):
                xml = speller.usual(chunk, force=b"0" in self._formats)
                for found in styled.finditer(xml) if self._formats else ():
                    if place := _place(xml, found.start()):
                        marks.put(*place, self._formats[found[found.lastindex or 0]])
                _note_errors(xml, no_result, marks)
                _note_hidden_rows(xml, marks)
                if not count:
                    _note_hidden_columns(xml, marks)
        return marks


class _Speller:
    """Rewrites XML that is not as Excel spells it: prefixed, or with cells that give no place."""

    def __init__(self) -> None:
        self._row = self._column = 0

    def usual(self, xml: bytes, force: bool) -> bytes:
        last = xml.rfind(b'<row r="')
        if force or last < 0 or _CELL_WITHOUT_PLACE.search(xml):
            return _ROW_OR_CELL.sub(self._tag, _PREFIX.sub(rb"<\1", xml))
        self._row = int(xml[last + 8 : xml.index(b'"', last + 8)])
        return xml

    def _tag(self, found: re.Match[bytes]) -> bytes:
        tag, given = found[1], dict(_ATTRIBUTE.findall(found[2]))
        first = {}
        if tag == b"row":
            self._row, self._column = int(given.get(b"r", self._row + 1)), 0
            first = {b"r": b"%d" % self._row}
        elif tag == b"c":
            place = _PLACE.match(given.get(b"r", b""))
            self._column = _column(place[1]) + 1 if place else self._column + 1
            first = {b"r": b"%s%d" % (_letters(self._column), self._row), b"s": b"0"}
        spelt = b"".join(b' %s="%s"' % each for each in (first | given).items())
        return b"<%s%s%s>" % (tag, spelt, found[3])


def _note_errors(xml: bytes, no_result: re.Pattern[bytes], marks: Marks) -> None:
    for found in _ERROR.finditer(xml) if b'"e"' in xml else ():
        if place := _place(xml, found.start()):
            marks.put(*place, Unreadable(found[1][:20].decode(errors="replace")))
    for found in no_result.finditer(xml) if b"f" in xml else ():
        start = xml.rfind(b"<c ", 0, found.start())
        gives_no_text = found[1] and b' t="str"' in xml[start : found.start()]
        if not gives_no_text and (place := _place(xml, start + 1)):
            marks.put(*place, Unreadable())


def _note_hidden_rows(xml: bytes, marks: Marks) -> None:
    for found in _HIDDEN.finditer(xml) if b"h" in xml else ():
        start = xml.rfind(b"<", 0, found.start())
        if xml.startswith(b'<row r="', start):
            marks.hide_rows(int(xml[start + 8 : xml.index(b'"', start + 8)]) - 1)


def _note_hidden_columns(xml: bytes, marks: Marks) -> None:
    for tag in _COLUMN.findall(xml):
        given = dict(_ATTRIBUTE.findall(tag))
        if given.get(b"hidden", b"").decode() in _YES or given.get(b"width") == b"0":
            marks.hidden_columns.append(range(int(given[b"min"]) - 1, int(given[b"max"])))


def _place(xml: bytes, inside: int) -> tuple[int, int] | None:
    """The row and column of the tag around that offset, if it is a cell's."""
    start = xml.rfind(b"<", 0, inside)
    place = xml.startswith(b'<c r="', start) and _PLACE.match(xml, start + 6)
    return (int(place[2]) - 1, _column(place[1])) if place else None


@lru_cache(maxsize=1024)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1


def _letters(number: int) -> bytes:
    return _letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""
