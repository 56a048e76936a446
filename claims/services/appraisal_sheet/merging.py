"""A parcel's findings in the sheet, less what its author left alone or a person has decided."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from claims.models import Appraisal, Notice
from claims.services.appraisal_sheet.matching import ParcelRows
from claims.services.appraisals import LossFinding, ParcelFindings
from claims.services.appraisals.findings import PARCEL_DAYS
from claims.services.appraisals.sheet_history import AppraisalPast, loss_cell
from claims.services.notices.admission import counts_if_harvested
from common.merging import Ruling, as_text
from common.sheets import Remarks
from common.sheets.outcome import CellChange, Changes, why_kept

Agreement = Appraisal.Agreement


class FindingsMerger:
    """Merges the rows of one parcel that is already appraised.

    A row that names its notice `insists`: it may go back to an earlier sheet's figure, or replace
    an unsigned one of unknown origin. Nothing in a sheet overrules an acta drawn up on screen.
    """

    def __init__(
        self,
        plot: ParcelRows,
        past: AppraisalPast,
        remarks: Remarks,
        changes: Changes,
        *,
        insists: bool,
    ) -> None:
        assert plot.file.stored is not None
        self._file, self._row = plot.file, plot.rows[0].row
        self._agreement = plot.file.stored.agreement
        self._past, self._remarks, self._changes = past, remarks, changes
        self._kept: set[Ruling] = set()
        self._insists = insists
        self._has_new_figures = False

    def figures(self, given: dict[str, Any]) -> dict[str, Any]:
        """Those that will stand."""
        stored, taken = self._file.figures, {}
        for key, value in given.items():
            binds = key not in PARCEL_DAYS or self._moves_a_loss(key, value)
            if self._takes(key, key, stored[key], value, self._row, decided=binds):
                taken[key] = value
        return taken

    def findings(self, found: ParcelFindings) -> ParcelFindings:
        """With its losses and its signature merged, once its `figures` have been."""
        losses = list(self._losses(found))
        return found._replace(losses=losses, agreed=self._is_signed(found.agreed))

    def _losses(self, found: ParcelFindings) -> Iterator[LossFinding]:
        stored = {(loss.notice_id, loss.part): loss for loss in self._file.losses}
        given = {(loss.notice_id, loss.part) for loss in found.losses}
        rows = {loss.notice_id: loss.row for loss in found.losses}
        for (notice_id, part), old in stored.items():
            if notice_id not in rows or (notice_id, part) in given:
                continue
            if not self._takes_loss(old._replace(row=rows[notice_id]), "lost_kg", old, None):
                yield old
        for new in found.losses:
            was = stored.get((new.notice_id, new.part))
            if self._takes_loss(new, "lost_kg", was, new):
                merged = new
            elif was:
                merged = new._replace(lost_kg=was.lost_kg)
            else:
                continue
            if not self._takes_loss(new, "affected_ha", was, new):
                merged = merged._replace(affected_ha=was.affected_ha if was else None)
            yield merged

    def _takes_loss(
        self, loss: LossFinding, key: str, old: LossFinding | None, new: LossFinding | None
    ) -> bool:
        return self._takes(
            loss_cell(loss.notice_id, loss.part, key), key,
            getattr(old, key, None), getattr(new, key, None), loss.row or self._row,
            decided=Notice.reference_of(loss.notice_id) in self._past.decided_notices,
            part=loss.part,
            is_first=all(each.notice_id != loss.notice_id for each in self._file.losses),
        )  # fmt: skip

    def _takes(
        self,
        cell: str,
        key: str,
        stored: object,
        given: object,
        row: int,
        *,
        decided: bool,
        part: str = "",
        is_first: bool = False,
    ) -> bool:
        """Whether the sheet's value stands. A notice's first kilos undo nothing."""
        sheets = self._past.sheets
        ruling = sheets.rule(cell, stored, given)
        if ruling is not Ruling.SAME:
            header = " · ".join(filter(None, (self._remarks.header(key), part)))
            file = self._file
            change = CellChange(row, file.claim.policy.nif, file.number, header, stored, given)
            if not is_first and (why := self._why_kept(ruling, stored, decided)):
                self._keep(change, key, ruling, why)
                return False
            self._changes.apply(change)
        if key not in PARCEL_DAYS and sheets.is_known and sheets.last(cell) != as_text(given):
            self._has_new_figures = True
        sheets.note(cell, given)
        return True

    def _why_kept(self, ruling: Ruling, stored: object, decided: bool) -> str:
        if decided and self._past.decision:
            return self._decision()
        if ruling is Ruling.CHANGED or (ruling is Ruling.UNKNOWN and not stored):
            return ""
        return "" if self._insists and self._yields(ruling) else why_kept(ruling)

    def _yields(self, ruling: Ruling) -> bool:
        is_unsigned = self._agreement == Agreement.PENDING and not self._past.has_actas
        return ruling is Ruling.OLDER or (ruling is Ruling.UNKNOWN and is_unsigned)

    def _decision(self) -> str:
        if self._agreement == Agreement.DISPUTED:
            return _("The appraisal is disputed, and the experts will decide it.")
        if self._past.decision == Agreement.FINAL:
            return _("The experts decided it.")
        return _("It is in an acta that was signed on screen.")

    def _keep(self, change: CellChange, key: str, ruling: Ruling, why: str) -> None:
        self._kept.add(ruling)
        self._changes.keep(change, why)
        advice = _("If the sheet is right, make the change on screen.")
        if self._yields(ruling) and not self._past.decision:
            advice = _("If the sheet is right, name the notice in “Nº siniestro”.")
        self._remarks.warn(f"{change.kept_text(why)} {advice}", key, change.row)

    def _moves_a_loss(self, key: str, day: object) -> bool:
        """Whether that harvest day would move an appraised loss into or out of cover."""
        file = self._file
        if not self._past.decision:
            return False

        def counted(figures: dict[str, Any]) -> list[bool]:
            terms, days = file.claim.policy.terms, [figures[name] for name in PARCEL_DAYS]
            losses = (file.notices[each.notice_id].as_loss(each.lost_kg) for each in file.losses)
            return [counts_if_harvested(terms, loss, file.zone, *days) for loss in losses]

        return counted(file.figures) != counted(file.figures | {key: day})

    def _is_signed(self, agreed: bool) -> bool:
        """The sheet vouches for a signature on its own figures, and not on someone's later ones."""
        sheets = self._past.sheets
        if agreed and self._agreement == Agreement.PENDING:
            said_before = sheets.last("agreed") if sheets.is_known else self._past.has_actas
            if self._kept or (said_before and not self._has_new_figures):
                return False
            file, header = self._file, self._remarks.header("agreed")
            self._changes.apply(
                CellChange(self._row, file.claim.policy.nif, file.number, header, False, True)
            )
        elif self._kept & {Ruling.CHANGED, Ruling.CONFLICT}:
            return False
        if not self._kept:
            sheets.note("agreed", agreed)
        return agreed
