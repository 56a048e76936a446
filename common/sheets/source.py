"""From a file to tables of raw cells, refusing quickly what cannot be a sheet."""

import io
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Protocol

from django.utils.translation import gettext as _

from common.commands import file_fault
from common.errors import Refusal
from common.fields import too_large
from common.filetypes import detect_kind
from common.formats import format_size
from common.grid.values import View
from common.sheets.text_tables import text_tables
from common.sheets.workbooks import damaged, protected, workbook_tables

MAX_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
_BLANK = re.compile(rb"[\xef\xbb\xbf\xff\xfe\s\x00\x1a]*+")  # Byte-order marks and spaces.

Source = str | os.PathLike[str] | bytes | IO[bytes] | Any


class Table(Protocol):
    """Rows of cells as the file has them, from the spreadsheet's row 1. A blank cell is ""."""

    name: str
    height: int  # No fewer than its rows.
    is_text: bool
    ends_mid_line: bool
    view: View

    def rows(self) -> Iterator[list[Any]]: ...


def readable_rows(table: Table) -> Iterator[list[Any]]:
    """The rows as far as they can be read, for those who leave reporting a break to others."""
    with suppress(Refusal):
        yield from table.rows()


def open_tables(source: Source, max_bytes: int = MAX_BYTES) -> Sequence[Table]:
    """A workbook's visible sheets, or a text file split at each separator that it may use."""
    data = read_bytes(source, max_bytes)
    kind = detect_kind(io.BytesIO(data))
    if kind == "text":
        return text_tables(data)
    if kind in ("xlsx", "ods", "zip"):
        _check_archive(data)
    elif kind == "xls" and "EncryptedPackage".encode("utf-16-le") in data:
        raise protected()
    if kind in ("xlsx", "ods", "xls"):
        return workbook_tables(data, kind)
    if kind is None:
        raise Refusal(_("The file is not a spreadsheet. Use CSV, xlsx, xls or ods."))
    raise Refusal(
        _("Whatever its name, this is a %(kind)s file, not a sheet. Use CSV, xlsx, xls or ods.")
        % {"kind": kind.upper()}
    )


def read_bytes(source: Source, max_bytes: int) -> bytes:
    """The content of a path, an upload or an open file, unless it is empty or too large."""
    if isinstance(source, bytes):
        data = source
    elif isinstance(source, str | os.PathLike):
        try:
            with Path(source).open("rb") as file:
                data = file.read(max_bytes + 1)
        except OSError as error:
            raise Refusal(file_fault(error)) from error
    else:
        if source.seekable():
            source.seek(0)
        data = source.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise Refusal(too_large(max_bytes))
    if _BLANK.fullmatch(data):
        raise Refusal(_("The file is empty."))
    return data


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise damaged() from None
    if any(part.flag_bits & 1 or part.filename == "encrypted-package" for part in parts):
        raise protected()
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise Refusal(
            _("Unpacked, the file is larger than the limit of %(limit)s.")
            % {"limit": format_size(MAX_UNPACKED_BYTES)}
        )
