"""What an import did, or would do, to each application of its sheet."""

from collections import Counter
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from common.commands import describe_problem
from common.errors import Problem
from common.formats import format_value
from common.merging import Ruling
from common.plain import plain
from common.sheets.understood import describe_understood

MOST_LISTED = 100
MOST_CELLS_LISTED = 500
_MOST_WARNINGS_PRINTED = 30
_KINDS = ("removed", "changed", "added")


class CellChange(NamedTuple):
    """A stored value, `old`, and the sheet's, `new`. `field` is the column's header."""

    row: int
    nif: str
    parcel: int | None
    field: str
    old: object
    new: object

    @property
    def kind(self) -> str:
        if self.new in (None, ""):
            return "removed"
        return "added" if self.old in (None, "") else "changed"

    def words(self) -> dict[str, str]:
        return {"old": format_value(self.old) or "—", "new": format_value(self.new) or "—"}

    def kept_text(self, why: str) -> str:
        return _("The sheet says “%(new)s”, but “%(old)s” stands.") % self.words() + f" {why}"

    def listed(self, **more: str) -> dict[str, Any]:
        """The values as JSON holds them, and as people read them."""
        texts = {f"{name}_text": text for name, text in self.words().items()}
        values = {"old": _exact(self.old), "new": _exact(self.new)}
        return plain(self._asdict() | values | texts | more)


def _exact(value: object) -> object:
    return f"{value.normalize():f}" if isinstance(value, Decimal) else value


def why_kept(ruling: Ruling) -> str:
    if ruling is Ruling.OLDER:
        return _("A later sheet changed it.")
    if ruling is Ruling.UNKNOWN:
        return _("It may have been entered on screen.")
    return _("It was changed on screen.")


class Changes:
    """Counts them all, and keeps the first new and the first changed ones to show."""

    def __init__(self) -> None:
        self._counts = {"new": 0, "changed": 0, "same": 0}
        self._listed: list[dict[str, Any]] = []
        self._cell_counts: Counter[str] = Counter()
        self._cells: dict[str, list[dict[str, Any]]] = {kind: [] for kind in (*_KINDS, "kept")}

    def apply(self, change: CellChange) -> None:
        """Note a cell that changes what is stored."""
        self._list(change.kind, change, kind=change.kind)

    def keep(self, change: CellChange, why: str) -> None:
        """Note a cell that differs from what is stored, and changes nothing."""
        self._list("kept", change, reason=why)

    def _list(self, group: str, change: CellChange, **more: str) -> None:
        self._cell_counts[group] += 1
        if self._cell_counts[group] <= MOST_CELLS_LISTED:
            self._cells[group].append(change.listed(**more))

    def note(self, change: str, row: int, nif: str, name: str, parcels: int) -> None:
        self._counts[change] += 1
        if change != "same" and self._counts[change] <= MOST_LISTED:
            self._listed.append(
                {"change": str(change), "row": row, "nif": nif, "name": name, "parcels": parcels}
            )

    def summary(self) -> dict[str, Any]:
        listed = sorted(self._listed, key=lambda each: (each["change"], each["row"]))
        cells = [each for kind in _KINDS for each in self._cells[kind]]
        return {
            "applications": sum(self._counts.values()),
            **self._counts,
            "changes": listed,
            "field_changes": cells[:MOST_CELLS_LISTED],
            "field_change_count": sum(self._cell_counts[kind] for kind in _KINDS),
            "kept": self._cells["kept"],
            "kept_count": self._cell_counts["kept"],
        }


def describe_import(result: dict[str, Any], *lines: str) -> str:
    """For a command's output: the remarks, the counts, and then the caller's own `lines`."""
    shown = result["warnings"][:_MOST_WARNINGS_PRINTED]
    text = describe_understood(result["understood"]) if _shows_reading(result) else []
    text += [_("Warning. %(text)s") % {"text": describe_problem(Problem(**w))} for w in shown]
    if rest := result["warning_count"] - len(shown):
        text.append(_("Further warnings: %(count)s.") % {"count": rest})
    if ignored := result["ignored_columns"]:
        text.append(_("Ignored columns: %(names)s.") % {"names": ", ".join(ignored)})
    changed = _("%(place)s: from %(old_text)s to %(new_text)s.")
    text += _cell_lines(changed, result.get("field_changes", []), result.get("field_change_count"))
    kept = _("%(place)s: %(old_text)s stands, and not %(new_text)s. %(reason)s")
    text += _cell_lines(kept, result.get("kept", []), result.get("kept_count"))
    counts = _(
        "Applications: %(applications)s (new: %(new)s; changed: %(changed)s; already there: "
        "%(same)s). Parcels: %(parcels)s."
    )
    text += [counts % result, *lines]
    if (left_out := result.get("left_out")) and left_out["rows"]:
        text.append(_("Rows left out: %(count)s.") % {"count": len(left_out["rows"])})
        text += [describe_problem(Problem(**each)) for each in left_out["errors"]]
    if result["dry_run"]:
        text.append(_("This was a dry run: nothing was saved."))
    return "\n".join(text)


def _shows_reading(result: dict[str, Any]) -> bool:
    return bool(result["dry_run"] and result.get("understood"))


def _cell_lines(wording: str, cells: list[dict[str, Any]], count: int | None) -> list[str]:
    lines = []
    for cell in cells:
        parcel = cell["parcel"] and _("parcel %(parcel)s") % cell
        place = (_("Row %(row)s") % cell, cell["nif"], parcel, cell["field"])
        lines.append(wording % (cell | {"place": ", ".join(filter(None, place))}))
    if rest := (count or 0) - len(cells):
        lines.append(_("And %(count)s more.") % {"count": rest})
    return lines
