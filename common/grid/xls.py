"""The formats, errors and hidden rows of an xls, from its BIFF records."""

import re
from collections.abc import Iterator
from struct import unpack_from

import olefile

from common.grid.marks import DAY_ZERO_1904, Marks
from common.grid.number_formats import BUILT_IN, NumberFormat, parse_format
from common.grid.values import DAY_ZERO, Unreadable

_BOF, _EOF, _DATEMODE, _FORMAT, _XF, _BOUNDSHEET = 0x809, 0x0A, 0x22, 0x41E, 0xE0, 0x85
_NUMBER, _RK, _MULRK, _FORMULA, _BOOLERR, _ROW, _COLINFO = 0x203, 0x27E, 0xBD, 6, 0x205, 0x208, 0x7D
_BIFF8 = b"\x00\x06"
_ERRORS = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
_GIVES_ERROR, _GIVES_NO_TEXT = 2, 3
_NO_TEXT_TOKEN = b"\x17\x00\x00"
_SHORT_ROW = range(2, 11)
_WHOLE, _HUNDREDTHS = bytes(range(2, 256, 4)), bytes(range(3, 256, 4))  # By an RK's first byte.


def read_marks(path: str) -> dict[int, Marks]:
    """By the sheet's place in the workbook, as older files spell names in many code pages."""
    with olefile.OleFileIO(path) as file:
        data = file.openstream("Workbook" if file.exists("Workbook") else "Book").getvalue()
    codes, used, starts, day_zero = dict(BUILT_IN), [], [], DAY_ZERO
    for kind, body in _records(data, 0, re.compile(b"")):
        if kind == _FORMAT:
            codes[unpack_from("<H", body)[0]] = _format_code(body, data[4:6] == _BIFF8)
        elif kind == _XF:
            used.append(unpack_from("<H", body, 2)[0])
        elif kind == _BOUNDSHEET:
            starts.append(unpack_from("<IH", body))
        elif kind == _DATEMODE and body[0]:
            day_zero = DAY_ZERO_1904
    formats = {at: found for at, n in enumerate(used) if (found := parse_format(codes.get(n, "")))}
    return {
        at: _scan(data, start, formats, Marks(day_zero))
        for at, (start, hidden_or_chart) in enumerate(starts)
        if not hidden_or_chart & 0xFF03
    }


def _format_code(body: bytes, is_biff8: bool) -> str:
    if not is_biff8:
        return body[3:].decode("cp1252", "replace")
    return body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1", "replace")


def _records(data: bytes, at: int, skip: re.Pattern[bytes]) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins at that offset, less its charts and what `skip` matches."""
    depth = 0
    while at + 4 <= len(data):
        kind, size = unpack_from("<HH", data, at)
        if kind in (_BOF, _EOF):
            depth += 1 if kind == _BOF else -1
            if depth <= 0:
                return
        elif depth == 1:
            yield kind, data[at + 4 : at + 4 + size]
        at += 4 + size
        if skipped := skip.match(data, at):
            at = skipped.end()


def _plain_run(formats: dict[int, NumberFormat]) -> re.Pattern[bytes]:
    """Matches strings, blanks, shown rows and numbers that their format leaves as they are."""

    def styles(least_places: int | None) -> bytes:
        found = (
            re.escape(at.to_bytes(2, "little"))
            for at, each in formats.items()
            if least_places is None
            or (each.only_rounds_to is not None and each.only_rounds_to >= least_places)
        )
        return b"(?:%s)" % (b"|".join(found) or b"(?!)")

    plain = b"(?!%s)" % styles(None)
    short = b"(?:%s.{6}|%s[%s].{3}|%s[%s].{3})" % (
        plain, styles(0), re.escape(_WHOLE), styles(2), re.escape(_HUNDREDTHS),
    )  # fmt: skip
    records = [
        rb"\xfd\x00\x0a\x00.{10}",
        rb"\x7e\x02\x0a\x00.{4}" + short,
        rb"\x03\x02\x0e\x00.{4}%s.{10}" % plain,
        rb"\x01\x02\x06\x00.{6}",
        rb"\x08\x02\x10\x00.{12}[\x00-\x1f].{3}",
        rb"\xbd\x00(?:%s).."
        % b"|".join(rb"\x%02x\x00.{4}%s{%d}" % (6 + 6 * n, short, n) for n in _SHORT_ROW),
    ]
    return re.compile(b"(?:%s){0,1000}" % b"|".join(records), re.DOTALL)


def _scan(data: bytes, start: int, formats: dict[int, NumberFormat], marks: Marks) -> Marks:
    blank_formulas: list[tuple[int, int]] = []
    calculated = False
    for kind, body in _records(data, start, _plain_run(formats)):
        if kind in (_NUMBER, _RK, _FORMULA):
            row, at, style = unpack_from("<HHH", body)
            if style in formats:
                marks.put(row, at, formats[style])
            if kind == _FORMULA:
                result = body[6] if body[12:14] == b"\xff\xff" else None
                if result == _GIVES_ERROR:
                    marks.put(row, at, _error(body[8]))
                if result != _GIVES_NO_TEXT or _NO_TEXT_TOKEN in body[22:]:
                    calculated = True
                elif not calculated:
                    blank_formulas.append((row, at))
        elif kind == _MULRK and formats:
            row, first = unpack_from("<HH", body)
            for at, offset in enumerate(range(4, len(body) - 2, 6), first):
                if found := formats.get(body[offset] | body[offset + 1] << 8):
                    marks.put(row, at, found)
        else:
            _note_other(kind, body, marks)
    # A program that cannot calculate gives every formula an empty text for its result.
    for row, at in () if calculated else blank_formulas:
        marks.put(row, at, Unreadable())
    return marks


def _note_other(kind: int, body: bytes, marks: Marks) -> None:
    if kind == _BOOLERR and body[7]:
        row, at = unpack_from("<HH", body)
        marks.put(row, at, _error(body[6]))
    elif kind == _ROW and body[12] & 0x20:
        marks.hide_rows(unpack_from("<H", body)[0])
    elif kind == _COLINFO:
        first, last, width, _style, flags = unpack_from("<HHHHB", body)
        if flags & 1 or not width:
            marks.hidden_columns.append(range(first, last + 1))


def _error(number: int) -> Unreadable:
    return Unreadable(_ERRORS.get(number, "#N/A"))
