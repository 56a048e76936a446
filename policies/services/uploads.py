"""A sheet's way in on screen: received, checked without saving, confirmed and imported."""

from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.chunks import Progress
from common.errors import Problem, Refusal, refuse_any
from common.plain import plain
from common.sheets import Sheet, read_sheet
from common.sheets.doubts import names_shares
from common.sheets.mends import Mend, apply_mends, mendable_cells
from common.sheets.sound import import_sound
from office.models import User
from office.services import audit, jobs
from policies.models import RememberedColumns, Tomador, Upload
from policies.services.locks import require_revision
from policies.services.sheet_kinds import sheet_kinds
from tariffs.models import Line

AT_ONCE_BYTES = 100_000
KEPT_FOR = timedelta(days=7)
CHECK_JOB, IMPORT_JOB = "check_sheet", "import_sheet"


def receive(
    *, kind: str, line: Line, tomador: Tomador | None, file: File, today: date, by: User
) -> Upload:
    """Keep the file and check it. Nothing of its content is saved until it is confirmed."""
    sheet_kinds()[kind].columns(line)  # Refuses a line that takes no such sheet.
    remembered = RememberedColumns.objects.filter(kind=kind, tomador=tomador).first()
    upload = Upload.objects.create(
        kind=kind,
        line=line,
        tomador=tomador,
        file=file,
        file_name=(file.name or "")[-150:],
        mapping=remembered.mapping if remembered else {},
        entered_by=by,
    )
    return _start_check(upload, today, by)


def check_again(*, upload: Upload, chosen: Mapping[str, str], today: date, by: User) -> Upload:
    """Check a sheet again, with the columns that the user chose.

    `chosen` gives headings their column, or "" to ignore them. Corrections are remembered.
    """

    def correct(upload: Upload) -> None:
        # Ignoring a column that was asked about is an answer too.
        understood = {h["text"]: h["key"] for h in upload.headings if not h.get("is_asked")}
        if corrected := {text: key for text, key in chosen.items() if key != understood.get(text)}:
            memory, _new = RememberedColumns.objects.get_or_create(
                kind=upload.kind, tomador=upload.tomador
            )
            # That one sheet's areas are already each member's part says nothing of the next's.
            memory.mapping |= {t: key for t, key in corrected.items() if key or not names_shares(t)}
            memory.save()
        upload.mapping |= corrected

    return check_changed(upload, correct, today=today, by=by)


def check_changed(
    upload: Upload,
    change: Callable[[Upload], None],
    *,
    revision: int | None = None,
    today: date,
    by: User,
) -> Upload:
    """Let `change` set how the locked upload is read, and check it again."""
    with transaction.atomic():
        upload = _locked(upload.pk)
        if upload.state == Upload.State.IMPORTED or upload.is_working:
            raise Refusal(_("This sheet is already imported, or is being worked on."))
        require_revision(upload.revision, revision)
        change(upload)
        upload.state, upload.job = Upload.State.CHECKING, None
        upload.attested, upload.left_out = False, []
        upload.revision += 1
        upload.save()
    return _start_check(upload, today, by)


@transaction.atomic
def confirm(
    *, upload: Upload, revision: int, today: date, by: User, attested: bool | None = None
) -> Upload:
    """Import a checked sheet, at once if it is small and else as a job. Twice adds nothing.

    `attested` answers the statement that its kind asks for, and is None if nobody was asked.
    """
    upload = _locked(upload.pk)
    if upload.state in (Upload.State.IMPORTING, Upload.State.IMPORTED):
        return upload
    require_revision(upload.revision, revision)
    if upload.state != Upload.State.READY:
        raise Refusal(_("Only a sheet that was checked and has no errors can be imported."))
    if statement := sheet_kinds()[upload.kind].statement:
        refuse_any(statement.problems(attested))
        upload.attested = bool(attested)
    upload.state, upload.job = Upload.State.IMPORTING, None
    upload.save(update_fields=["state", "job", "attested"])
    if _is_small(upload):
        import_confirmed(upload_id=upload.pk, today=today, by=by)
    else:
        _enqueue(upload, IMPORT_JOB, gettext_noop("Import a sheet"), by)
    return Upload.objects.get(pk=upload.pk)


def check(
    *, upload_id: int, today: date, by: User | None, progress: Progress | None = None
) -> None:
    """Try a sheet without saving its content, and keep what was found on the upload.

    Holds no lock: its findings are dropped if the upload has moved on meanwhile.
    """
    waiting = Upload.objects.filter(pk=upload_id, state=Upload.State.CHECKING)
    if upload := waiting.first():
        found = _work(upload, today, by, progress, dry_run=True)
        waiting.filter(revision=upload.revision).update(**found)


@transaction.atomic
def import_confirmed(
    *, upload_id: int, today: date, by: User | None, progress: Progress | None = None
) -> None:
    """Import a sheet that was confirmed.

    The content and the upload's new state are saved together, so a repeat does nothing.
    """
    upload = _locked(upload_id)
    if upload.state != Upload.State.IMPORTING:
        return
    found = _work(upload, today, by, progress, dry_run=False)
    Upload.objects.filter(pk=upload_id).update(**found)
    if found["state"] == Upload.State.IMPORTED:
        _record_import(upload, by)


def _record_import(upload: Upload, by: User | None) -> None:
    record = partial(audit.record, by, file=upload.file_name)
    subject, left_out = upload.tomador or upload.line, set(upload.left_out)
    record(gettext_noop("Imported the sheet %(file)s"), subject)
    if left_out:
        action = gettext_noop("Rows of %(file)s left out for errors: %(count)s")
        record(action, subject, count=len(left_out))
    action = gettext_noop("Mended row %(row)s of %(file)s, %(field)s: from “%(was)s” to “%(text)s”")
    for mend in upload.mends:
        if mend["row"] not in left_out:
            record(action, subject, **{key: mend[key] for key in ("row", "field", "was", "text")})


def open_sheet(upload: Upload) -> Sheet:
    """Read an upload's file with its chosen columns and mends, refusing if it is no longer kept."""
    columns = sheet_kinds()[upload.kind].columns(upload.line)
    try:
        with upload.file.open("rb") as file:
            sheet = read_sheet(file, columns, upload.mapping)
    except FileNotFoundError:
        raise Refusal(_("The file is no longer kept. Upload it again.")) from None
    apply_mends(sheet, (Mend(**each) for each in upload.mends))
    sheet.left_out = frozenset(upload.left_out)
    return sheet


@transaction.atomic
def discard_old(*, now: datetime) -> int:
    """Delete old uploads with their files, and count them.

    Sheets hold personal data, so neither they nor their previews are kept for long.
    """
    old = Upload.objects.select_for_update(skip_locked=True).filter(entered_at__lt=now - KEPT_FOR)
    uploads = list(old.only("file"))
    for upload in uploads:
        transaction.on_commit(partial(upload.file.storage.delete, upload.file.name or ""))
        upload.delete()
    return len(uploads)


def _locked(pk: int) -> Upload:
    return Upload.objects.select_for_update().get(pk=pk)


def _is_small(upload: Upload) -> bool:
    storage, name = upload.file.storage, upload.file.name or ""
    return not storage.exists(name) or storage.size(name) <= AT_ONCE_BYTES


def _start_check(upload: Upload, today: date, by: User) -> Upload:
    if _is_small(upload):
        check(upload_id=upload.pk, today=today, by=by)
    else:
        _enqueue(upload, CHECK_JOB, gettext_noop("Check a sheet"), by)
    return Upload.objects.get(pk=upload.pk)


@transaction.atomic
def _enqueue(upload: Upload, kind: str, title: str, by: User) -> None:
    job = jobs.enqueue(
        kind, title=title, by=by, next_url=upload.get_absolute_url(), upload_id=upload.pk
    )
    Upload.objects.filter(pk=upload.pk).update(job=job)


def _work(
    upload: Upload, today: date, by: User | None, progress: Progress | None, *, dry_run: bool
) -> dict[str, Any]:
    """The upload's fields after a check or an import. An import leaves out what its check did."""
    found: dict[str, Any] = {"headings": [], "summary": {}, "faulty_cells": []}
    kind, sheet = sheet_kinds()[upload.kind], None
    try:
        sheet = open_sheet(upload)
        found |= {"headings": _headings(sheet), "row_count": sheet.row_count}
        found["header_row"] = sheet.header_row
        run = partial(
            kind.run,
            sheet=sheet,
            line=upload.line,
            tomador=upload.tomador,
            today=today,
            by=by,
            dry_run=dry_run,
            progress=progress,
            **({"attested": True} if upload.attested else {}),
        )
        if dry_run and upload.sound_only:
            summary, problems = import_sound(sheet, kind.owners(upload.line), run)
        else:
            summary, problems = run(), []
    except Refusal as refusal:
        refused = {"state": Upload.State.REFUSED, "sound_only": False, "left_out": []}
        return found | refused | _faults(sheet, refusal.problems)
    found |= {"summary": plain(summary), "left_out": sorted(sheet.left_out)}
    if not dry_run:
        return found | {"state": Upload.State.IMPORTED}
    return found | {"state": Upload.State.READY} | _faults(sheet, problems)


def _faults(sheet: Sheet | None, problems: list[Problem]) -> dict[str, Any]:
    cells = mendable_cells(sheet, problems) if sheet else []
    return {"problems": [problem._asdict() for problem in problems], "faulty_cells": cells}


def _headings(sheet: Sheet) -> list[dict[str, Any]]:
    samples = sheet.samples()
    return [
        {
            "letter": heading.letter,
            "text": heading.text,
            "key": heading.key or "",
            "is_asked": heading.is_asked,
            "samples": [text[:60] for text in samples[heading.text] if text],
        }
        for heading in sheet.headings
    ]
