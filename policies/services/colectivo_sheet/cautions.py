"""The warnings of a sheet's entries, put on their cells."""

from collections.abc import Sequence

from common.sheets import Remarks
from office.models import User
from policies.services.declarations import Entry
from policies.services.declarations.review import Doubts
from policies.services.declarations.warnings import gather_warnings
from tariffs.models import Line


def warn_of_entries(
    line: Line,
    entries: Sequence[Entry],
    remarks: Remarks,
    by: User | None,
    tomador_id: int | None = None,
) -> Doubts:
    """Call it before saving, so that a dry run and the import itself warn alike."""
    doubts = gather_warnings(line=line, entries=entries, user=by, tomador_id=tomador_id)
    for warning in doubts.warnings:
        remarks.warn(warning.message, warning.field, warning.row)
    remarks.warning_count += doubts.unlisted
    return doubts
