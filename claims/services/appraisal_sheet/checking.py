"""Checking the sheet against what is stored, and planning its changes. Nothing is written."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from claims.models import Appraisal
from claims.services.appraisal_sheet.columns import LOSS_KEYS, PLACE_KEYS
from claims.services.appraisal_sheet.figures import agreed_values, parts_of
from claims.services.appraisal_sheet.identifying import load_dropped, names_a_notice
from claims.services.appraisal_sheet.indemnities import IndemnityChanges
from claims.services.appraisal_sheet.matching import ParcelRows
from claims.services.appraisal_sheet.merging import FindingsMerger
from claims.services.appraisal_sheet.notices import NoticeReader
from claims.services.appraisal_sheet.plan import Plan
from claims.services.appraisal_sheet.understood import SheetTotals
from claims.services.appraisals import LossFinding, ParcelFindings
from claims.services.appraisals.acta_contents import unkept_actas
from claims.services.appraisals.checking import draft_problems
from claims.services.appraisals.drafts import AppraisalDraft
from claims.services.appraisals.findings import PARCEL_DAYS
from claims.services.appraisals.sheet_history import AppraisalPast, load_pasts
from common.errors import Refusal
from common.merging import SheetHistory
from common.sheets import Remarks
from common.sheets.outcome import CellChange, Changes
from office.models import User

_WHOLE_PARCEL = ("", None)


class SheetChecker:
    """Keeps its counts across the chunks of one sheet."""

    def __init__(self, remarks: Remarks, today: date, by: User | None) -> None:
        self.remarks, self.today, self.by = remarks, today, by
        # Given for every appraisal that the sheet corrects.
        self.reason = _("appraisal sheet")
        self._changes, self._indemnities = Changes(), IndemnityChanges()
        self._notices = NoticeReader(remarks, today, self._changes)
        self._pasts: dict[int, AppraisalPast] = {}
        self._parcels, self._totals = 0, SheetTotals(remarks.understood)
        sheet, others = remarks.sheet, (*PLACE_KEYS, *LOSS_KEYS)
        self._keys = [c.key for c in sheet.columns if sheet.has(c.key) and c.key not in others]

    def plan(self, farms: Iterable[list[ParcelRows]]) -> Plan:
        plan, farms = Plan(), list(farms)
        files = [plot.file for plots in farms if plots[0].file.claim.id for plot in plots]
        self._pasts, plan.revisits = load_pasts(files), bool(files)
        self._notices.dropped = load_dropped({file.claim.id for file in files})
        changed = [drafts for plots in farms if (drafts := self._check_farm(plots, plan))]
        if not self.remarks.has_errors:
            self._indemnities.note(changed)
        revised = [draft.stored.id for draft in plan.changed if draft.stored and draft.revised]
        if revised and not self.remarks.has_errors:
            try:
                plan.actas = unkept_actas(revised, self.by)
            except Refusal as refusal:
                self.remarks.add(refusal.problems)
        return plan

    def summary(self) -> dict[str, Any]:
        self._notices.warn_of_addresses()
        self._totals.show()
        counts = {"parcels": self._parcels, "notices": self._notices.given}
        return (
            self._changes.summary() | self._indemnities.summary() | counts | self.remarks.summary()
        )

    def _check_farm(self, plots: list[ParcelRows], plan: Plan) -> list[AppraisalDraft]:
        """Gives its drafts if they change a claim that was appraised before."""
        mended = len(plan.mended)
        claim, row = plots[0].file.claim, plots[0].rows[0].row
        policy = claim.policy
        # Every notice first, since any that takes effect reopens a settled claim.
        drafts = [AppraisalDraft(plot.file, self._found(plot, plan)) for plot in plots]
        changing = [draft for draft in drafts if draft.changes]
        for draft in changing:
            if problems := draft_problems(draft, self.reason, self.today, self.by):
                self.remarks.add(problems)
            (plan.changed if draft.stored else plan.created).append(draft)
        by_farm = policy.terms.method.rules.pays_by_farm
        if by_farm and not (claim.noticed or any(r.risk for plot in plots for r in plot.rows)):
            message = _("This application has no notice of loss. Give one on any of its rows.")
            self.remarks.error(message, "risk", row)
        moved = changing or claim in plan.affected or len(plan.mended) > mended
        change = "new" if not claim.appraised else "changed" if moved else "same"
        self._changes.note(change, row, policy.nif, policy.name, len(plots))
        self._parcels += len(plots)
        return drafts if change == "changed" else []

    def _found(self, plot: ParcelRows, plan: Plan) -> ParcelFindings:
        file, rows = plot
        parts = parts_of(rows, self.remarks)
        keys = [key for key in self._keys if key != "affected_ha"] if parts else self._keys
        figures = agreed_values(rows, keys, self.remarks)
        self._totals.add(plot, figures, parts)
        agreed = figures.pop("agreed", False)
        past = self._pasts.get(file.id)
        if file.stored and file.stored.agreement == Appraisal.Agreement.WITHDRAWN:
            if not any(row.notice for row in rows):
                self._warn_of_withdrawal(rows[0].row)
                return ParcelFindings(file.claim.id, file.id, {}, row=rows[0].row)
            past = AppraisalPast(SheetHistory({}))
        if past:
            insists = any(map(names_a_notice, rows))
            merger = FindingsMerger(plot, past, self.remarks, self._changes, insists=insists)
            figures = merger.figures(figures)
        elif file.figures["harvested_on"]:
            self._note_harvest(plot, figures)
        notices = self._notices.read(plot, figures, plan, past.sheets if past else None)
        losses = [
            LossFinding(notices[row.row], row.lost_kg, *parts.get(row.row, _WHOLE_PARCEL), row.row)
            for row in rows
            if row.row in notices and getattr(row, "lost_kg", None) is not None
        ]
        found = ParcelFindings(file.claim.id, file.id, figures, losses, agreed, rows[0].row)
        if past and file.stored:
            found = merger.findings(found)
            if past.sheets.has_news:
                plan.said[file.stored.id] = past.sheets.said
        return found

    def _warn_of_withdrawal(self, row: int) -> None:
        message = _(
            "This parcel's appraisal was withdrawn, so its rows are left out. To appraise it "
            "again, name the notice in “Nº siniestro”, or write “nuevo”."
        )
        self.remarks.warn(message, "number", row)

    def _note_harvest(self, plot: ParcelRows, figures: dict[str, Any]) -> None:
        """A parcel's first appraisal may replace the days that were recorded on screen."""
        file, rows = plot
        for key in PARCEL_DAYS:
            if (old := file.figures[key]) and figures.get(key, old) != old:
                nif, header = file.claim.policy.nif, self.remarks.header(key)
                change = CellChange(rows[0].row, nif, file.number, header, old, figures[key])
                self._changes.apply(change)
