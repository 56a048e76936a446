"""CSV, in whichever encoding and with whichever separator it was saved."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from common.codepages import single_byte_encoding
from common.errors import Refusal
from common.filetypes import wide_encoding
from common.grid.values import View

_SEPARATORS = ";,\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[;,\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_MARKUP = re.compile(
    r"\s*(<(\?xml|!doctype|html|table)|mime-version:|<.*<(table|tr|html|body)[\s>])"
    r"|[^<]*<table[\s>].*<t[dh][\s>]",
    re.IGNORECASE | re.DOTALL,
)
_START_CHARACTERS = 100_000
_ACCENT_IN_UTF8 = re.compile(rb"\xc3[\x81\x89\x8d\x91\x93\x9a\xa1\xa9\xad\xb1\xb3\xba]")


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    """Rows pasted from a Windows file into a UTF-8 one."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _stray_bytes)


@dataclass
class TextTable:
    data: bytes
    encoding: str
    separator: str
    names_separator: bool
    height: int
    ends_mid_line: bool
    name: str = ""
    is_text: bool = True
    view: View = field(default_factory=View)

    def rows(self) -> Iterator[list[str]]:
        text = _open(self.data, self.encoding)
        if self.names_separator:
            text.readline()  # A spreadsheet neither shows nor numbers this line.
        # Strict, or an unclosed quote would silently swallow the members below it.
        reader = csv.reader(text, delimiter=self.separator, skipinitialspace=True, strict=True)
        number = 0
        try:
            for row in reader:
                number += 1
                yield row
        except csv.Error:
            raise Refusal(
                _("The file is cut short here, or a quotation mark is out of place."),
                row=number + 1,
            ) from None


def text_tables(data: bytes) -> list[TextTable]:
    encoding = wide_encoding(data[:4096])
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise Refusal(_("The file is damaged or incomplete. Save it again.")) from None
    data = data.rstrip(b"\x1a\x00")
    encoding = _encoding_of(data)
    start = _open(data, encoding).read(_START_CHARACTERS)
    if _MARKUP.match(start):
        raise Refusal(_("This is a web page or XML. Open it in your spreadsheet and save as xlsx."))
    named = _SEPARATOR_LINE.match(start)
    if named and named[1] in '" \r':
        named = None
    lines = data.count(b"\n") + data.count(b"\r") - data.count(b"\r\n")
    open_ended = not data.endswith((b"\n", b"\r"))
    return [
        TextTable(data, encoding, separator, bool(named), lines + open_ended, open_ended)
        for separator in (named[1] if named else _SEPARATORS)
    ]


def _open(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding, "windows-1252", newline="")


def _encoding_of(data: bytes) -> str:
    if data.startswith(codecs.BOM_UTF8) or data.isascii() or _ACCENT_IN_UTF8.search(data):
        return "utf-8-sig"
    try:
        data.decode()
    except UnicodeDecodeError:
        return single_byte_encoding(data, "cp850", "mac_roman", margin=3)
    return "utf-8-sig"
