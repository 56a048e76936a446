"""What a parcel's rows say of the parcel, which they must all say alike."""

from collections.abc import Iterable, Sequence
from typing import Any

from common.sheets import Remarks
from common.text import fold


def agreed_values(rows: Sequence[Any], keys: Iterable[str], remarks: Remarks) -> dict[str, Any]:
    """A blank cell says nothing, so a figure may be given on just one of the rows."""
    if len(rows) == 1:
        return {key: value for key in keys if (value := getattr(rows[0], key)) is not None}
    values = {}
    for key in keys:
        first = None
        for row in rows:
            value = getattr(row, key)
            if value is None:
                continue
            if first is None:
                first, values[key] = row, value
            elif value != values[key]:
                remarks.contradiction(key, row.row, value, values[key], first.row)
    return values


def parts_of(rows: Sequence[Any], remarks: Remarks) -> dict[int, tuple[str, Any]]:
    """Each row's part and that part's area. Empty if no row names a part."""
    if not (hasattr(rows[0], "part") and any(row.part for row in rows)):
        return {}
    groups: dict[str, list[Any]] = {}
    for row in rows:
        groups.setdefault(fold(row.part or ""), []).append(row)
    parts: dict[int, tuple[str, Any]] = {}
    for group in groups.values():
        area = agreed_values(group, ["affected_ha"], remarks).get("affected_ha")
        parts |= {row.row: (group[0].part or "", area) for row in group}
    return parts
