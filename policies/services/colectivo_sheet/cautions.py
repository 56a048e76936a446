"""The warnings of a sheet's entries, put on their cells."""

from collections.abc import Sequence

from common.sheets import Remarks
from office.models import User
from policies.services.declarations import Entry
from policies.services.declarations.warnings import find_warnings
from tariffs.models import Line


def warn_of_entries(
    line: Line, entries: Sequence[Entry], remarks: Remarks, by: User | None
) -> None:
    """Call it before saving, so that a dry run and the import itself warn alike."""
    for warning in find_warnings(line=line, entries=entries, user=by):
        remarks.warn(warning.message, warning.field, warning.row)
