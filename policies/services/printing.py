"""Many documents in one file: at once if they are few, and otherwise by a job."""

import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from django.conf import settings
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy, gettext_noop

from common import pdf
from common.chunks import Progress, chunks
from common.errors import Refusal
from common.pdf.progress import when_reached
from common.wiring import wired
from office.models import Job, User
from office.services import jobs

PRINT_JOB = "print_documents"
KEPT_FOR = timedelta(days=7)
AT_ONCE_PAGES = 100
# A PDF is laid out in memory, at some 250 kB a statement, so a longer printout is a zip of several.
VOLUME = 500
ROWS_A_PAGE = 30


@dataclass(frozen=True)
class Printout(ABC):
    """The documents of one record's rows. The wiring lists each kind in `PRINTOUTS`."""

    kind: ClassVar[str]
    model: ClassVar[Any]
    title: ClassVar[object]
    if_empty: ClassVar[object] = gettext_lazy("No application has this document yet.")

    record: Any

    @property
    @abstractmethod
    def rows(self) -> QuerySet[Any]:
        """In the order of printing."""

    @abstractmethod
    def documents(self, rows: QuerySet[Any]) -> Iterator[pdf.Document]: ...

    def pages(self) -> int:
        """Roughly."""
        return self.rows.count()

    @property
    def rows_a_volume(self) -> int:
        return VOLUME

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.record.reference}"

    @property
    def is_empty(self) -> bool:
        return not self.rows.exists()

    @property
    def is_long(self) -> bool:
        return self.pages() > AT_ONCE_PAGES


class TablePrintout(Printout):
    """One document with a line for each row. It is printed even with none."""

    is_empty = False

    def pages(self) -> int:
        return self.rows.count() // ROWS_A_PAGE

    @property
    def rows_a_volume(self) -> int:
        return VOLUME * ROWS_A_PAGE


def order_printing(*, printout: Printout, by: User) -> Job:
    """Queue a job to write a printout."""
    title = gettext_noop("Prepare documents to print")
    return jobs.enqueue(
        PRINT_JOB, title=title, by=by, document=printout.kind, record_id=printout.record.pk
    )


def printout_of(job: Job) -> Printout:
    """The printout that a job was queued for."""
    kinds = {each.kind: each for each in wired("PRINTOUTS")}
    kind = kinds[job.arguments["document"]]
    return kind(kind.model.objects.get(pk=job.arguments["record_id"]))


def _folder() -> Path:
    return settings.TEMPERO_HOME / "printed"


def file_of(job: Job) -> Path:
    """Where a printing job keeps its file."""
    return _folder() / job.progress_key


def write(printout: Printout, path: Path, progress: Progress) -> str:
    """Writes the file, and gives the name to download it by."""
    ids = list(printout.rows.values_list("pk", flat=True))
    if not ids:
        raise Refusal(str(printout.if_empty))
    size = printout.rows_a_volume
    volumes = (
        pdf.render_pdf(_reporting(printout, part, at * size, len(ids), progress))
        for at, part in enumerate(chunks(ids, size))
    )
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    is_single = len(ids) <= size
    if is_single:
        path.write_bytes(next(volumes))
    else:
        with zipfile.ZipFile(path, "w") as archive:
            for number, content in enumerate(volumes, 1):
                archive.writestr(f"{printout.name}-{number:03}.pdf", content)
    progress(len(ids), len(ids))
    return f"{printout.name}.{'pdf' if is_single else 'zip'}"


def _reporting(
    printout: Printout,
    ids: list[int],
    before: int,
    count: int,
    progress: Progress,
) -> Iterator[pdf.Document]:
    """Laying out takes most of the time, so progress is told from inside it."""
    for at, document in enumerate(printout.documents(printout.rows.filter(pk__in=ids))):
        if at % 25 == 0:
            mark = when_reached(partial(progress, before + at, count))
            document = replace(document, blocks=[mark, *document.blocks])
        yield document


def discard_old(*, now: datetime) -> None:
    """Delete the printed files that are older than `KEPT_FOR`."""
    for path in _folder().glob("*"):
        if path.stat().st_mtime < (now - KEPT_FOR).timestamp():
            path.unlink(missing_ok=True)
