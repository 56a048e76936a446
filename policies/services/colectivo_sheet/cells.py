"""Which of a row's cells change a stored record, and what is said of each."""

from typing import Any, Self

from django.utils.translation import gettext as _

from common.formats import format_number
from common.merging import Ruling, SheetHistory
from common.sheets import Remarks
from common.sheets.outcome import CellChange, Changes, why_kept
from policies.models import Application
from tariffs import places, rules


class CellMerger:
    """Rules on one record's cells. A draft binds nobody, so only a later edit holds a cell back."""

    def __init__(
        self, history: SheetHistory, nif: str, row: int, remarks: Remarks, changes: Changes
    ) -> None:
        self.history, self.differs = history, False
        self._nif, self._row, self._remarks, self._changes = nif, row, remarks, changes
        self._parcel: int | None = None

    def at(self, row: int, parcel: int | None) -> Self:
        self._row, self._parcel = row, parcel
        return self

    def value(self, cell: str, key: str, stored: Any, given: Any) -> Any:
        """The one of the two that will stand."""
        return given if self.takes(cell, key, stored, given) else stored

    def takes_plot(self, plot: str, old: rules.Parcel | None, new: rules.Parcel | None) -> bool:
        """Whether the sheet adds the `new` parcel, or removes the `old` one."""
        taken = self.takes(plot, "parcel", _described(old), _described(new), (bool(old), bool(new)))
        if taken and new:
            for name, value in new._asdict().items():
                self.history.note(f"{plot}:{name}", value)
        return taken

    def renumbered(self, number: int) -> None:
        self.differs = True
        change = CellChange(self._row, self._nif, self._parcel, "Nº parcela", self._parcel, number)
        self._changes.apply(change)

    def takes(
        self, cell: str, key: str, stored: Any, given: Any, compared: tuple[Any, Any] | None = None
    ) -> bool:
        """Whether the sheet's value stands. `compared` are the two as the history holds them."""
        before, now = compared or (stored, given)
        ruling = self.history.rule(cell, before, now)
        if ruling is not Ruling.SAME:
            self.differs = True
            change = CellChange(
                self._row, self._nif, self._parcel, self._remarks.header(key),
                _shown(key, stored), _shown(key, given),
            )  # fmt: skip
            if ruling in (Ruling.UNTOUCHED, Ruling.CONFLICT):
                self._keep(change, key, ruling)
                return False
            self._changes.apply(change)
            if caution := _caution(change, key, ruling):
                self._remarks.warn(caution % change.words(), key, self._row)
        self.history.note(cell, now)
        return True

    def _keep(self, change: CellChange, key: str, ruling: Ruling) -> None:
        self._changes.keep(change, why_kept(ruling))
        if ruling is Ruling.CONFLICT:
            advice = _("If the sheet is right, make the change on screen.")
            self._remarks.warn(f"{change.kept_text(why_kept(ruling))} {advice}", key, self._row)


def _caution(change: CellChange, key: str, ruling: Ruling) -> str:
    if key == "parcel" and change.kind == "removed":
        return _("The sheet lacks the parcel “%(old)s”, which is removed from the declaration.")
    if ruling is Ruling.OLDER and change.kind != "added":
        return _("This puts back “%(new)s”, which a later sheet had changed to “%(old)s”.")
    if key == "name" and len(str(change.new)) < len(str(change.old)):
        return _("This shortens the name “%(old)s” to “%(new)s”.")
    if ruling is Ruling.UNKNOWN and change.kind != "added":
        return _("This replaces “%(old)s”, which may have been typed on screen, with “%(new)s”.")
    return ""


def _shown(key: str, value: Any) -> object:
    if key == "protections":
        return ", ".join(value)
    if key == "province":
        return places.province_name(value)
    return str(Application.Tenure(value).label) if key == "tenure" and value else value


def _described(parcel: rules.Parcel | None) -> str | None:
    if parcel is None:
        return None
    plot = "/".join(filter(None, (parcel.polygon, parcel.parcel)))
    place = " ".join(filter(None, (parcel.municipality, plot)))
    size = f"{format_number(parcel.area_ha)} ha × {format_number(parcel.yield_kg_ha)} kg/ha"
    return ", ".join(filter(None, (place, parcel.crop, size)))
