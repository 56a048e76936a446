"""What can be done about an upload's errors without uploading it again."""

from collections.abc import Mapping
from datetime import date

from django.utils.translation import gettext as _

from common.errors import Problem, Refusal
from common.sheets import mark_errors
from common.sheets.cells import cell_text
from common.sheets.mends import Mend
from office.models import User
from policies.models import Upload
from policies.services import uploads

MOST_MENDS = 100
# A row's number, and a column's from 0.
Cell = tuple[int, int]


def mend_cells(
    *, upload: Upload, revision: int, texts: Mapping[Cell, str], today: date, by: User
) -> Upload:
    """Retype some of the faulty cells that the last check found, and check the sheet again."""

    def mend(upload: Upload) -> None:
        mends = {(each["row"], each["column"]): Mend(**each) for each in upload.mends}
        for faulty in upload.faulty_cells:
            cell = faulty["row"], faulty["column"]
            if cell in texts:
                was = mends[cell].was if cell in mends else faulty["was"]
                mends[cell] = Mend(*cell, faulty["field"], was, cell_text(texts[cell]))
        kept = [mend._asdict() for mend in sorted(mends.values()) if mend.text != mend.was]
        if kept == upload.mends:
            raise Refusal(_("No cell was changed."))
        if len(kept) > MOST_MENDS:
            message = _("Up to %(most)s cells can be mended here. Mend the rest in the sheet.")
            raise Refusal(message % {"most": MOST_MENDS})
        upload.mends = kept

    return uploads.check_changed(upload, mend, revision=revision, today=today, by=by)


def take_back(*, upload: Upload, revision: int, cell: Cell, today: date, by: User) -> Upload:
    """Let a mended cell say again what the file says."""

    def drop(upload: Upload) -> None:
        upload.mends = [each for each in upload.mends if (each["row"], each["column"]) != cell]

    return uploads.check_changed(upload, drop, revision=revision, today=today, by=by)


def choose_sound(
    *, upload: Upload, revision: int, sound_only: bool, today: date, by: User
) -> Upload:
    """Check a sheet again without the owners of its faulty rows, or with them once more."""

    def choose(upload: Upload) -> None:
        upload.sound_only = sound_only

    return uploads.check_changed(upload, choose, revision=revision, today=today, by=by)


def marked_sheet(upload: Upload) -> bytes:
    """The sheet with its mends and its errors. If rows are left out, it holds only those."""
    return mark_errors(uploads.open_sheet(upload), [Problem(**each) for each in upload.problems])
