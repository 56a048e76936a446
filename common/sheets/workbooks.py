"""xlsx, xls and ods, parsed in a child process and streamed back from a temporary file."""

import os
import pickle
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.grid.values import View
from common.sheets import unpack

_SECONDS_TO_UNPACK = 300


class _Spool:
    """The child's output. The file has no name, so nothing is left behind by a crash."""

    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self.file.close)

    def load(self, offset: int) -> tuple[Any, int]:
        self.file.seek(offset)
        return pickle.load(self.file), self.file.tell()

    def index(self) -> list[tuple[str, int, int, int, View]]:
        self.file.seek(-8, os.SEEK_END)
        return self.load(int.from_bytes(self.file.read(8)))[0]


@dataclass
class WorkbookTable:
    spool: _Spool
    name: str
    height: int
    start: int
    end: int
    is_text: bool = False
    ends_mid_line: bool = False
    view: View = field(default_factory=View)

    def rows(self) -> Iterator[list[Any]]:
        offset = self.start
        while offset < self.end:
            batch, offset = self.spool.load(offset)
            yield from batch


def workbook_tables(data: bytes, kind: str) -> list[WorkbookTable]:
    spool = _Spool()
    try:
        with tempfile.TemporaryDirectory() as folder:
            # Only when the name gives it the format does the parser say why it failed.
            path = Path(folder, f"upload.{kind}")
            path.write_bytes(data)
            child = subprocess.run(
                [sys.executable, "-P", unpack.__file__, str(path)],
                env=_environment(),
                stdin=subprocess.DEVNULL,
                stdout=spool.file,
                stderr=subprocess.PIPE,
                timeout=_SECONDS_TO_UNPACK,
            )
    except subprocess.TimeoutExpired:
        raise _too_many_cells() from None
    if child.returncode == unpack.EXIT_PROTECTED:
        raise protected()
    if child.returncode == unpack.EXIT_TOO_LARGE or b"memory allocation" in child.stderr:
        raise _too_many_cells()
    if child.returncode:
        raise damaged()
    return [
        WorkbookTable(spool, name, height, start, end, view=view)
        for name, height, start, end, view in spool.index()
    ]


def _environment() -> dict[str, str]:
    root = str(Path(unpack.__file__).parents[2])
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, (root, os.environ.get("PYTHONPATH")))),
        "MALLOC_MMAP_THRESHOLD_": str(2**20),  # Or glibc keeps what the scan of an xls frees.
    }


def damaged() -> Refusal:
    return Refusal(_("The file is damaged or incomplete. Save it again."))


def protected() -> Refusal:
    return Refusal(_("The file is protected by a password. Save a copy without one."))


def _too_many_cells() -> Refusal:
    return Refusal(
        _("The workbook is too large to read. Delete any cells far from the table, or split it.")
    )
