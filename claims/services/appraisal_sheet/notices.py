"""The sheet's notices. Staff vouch for them, so one takes effect even with no address."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from claims.models import Notice
from claims.services.appraisal_sheet.figures import agreed_values
from claims.services.appraisal_sheet.identifying import (
    DroppedNotices,
    Event,
    identify,
    names_a_notice,
)
from claims.services.appraisal_sheet.matching import ParcelRows
from claims.services.appraisal_sheet.plan import NewNotice, Plan
from claims.services.appraisals.files import NoticeFacts, ParcelFile, Policy
from claims.services.appraisals.sheet_history import event_cell, event_text
from claims.services.notices.admission import Admission, Reason, admit
from claims.services.notices.causes import read_cause
from claims.services.notices.dates import notice_day_problems
from common.errors import Problem, Refusal
from common.merging import Ruling, SheetHistory
from common.sheets import Remarks
from common.sheets.outcome import CellChange, Changes
from tariffs import rules
from tariffs.wording import risk_label

_REMEMBERED = 50_000
_NEEDED = ("risk", "occurred_on", "notified_on")
_OPEN, _REJECTED = Notice.State.OPEN.value, Notice.State.REJECTED.value
_INCOMPLETE = Notice.State.INCOMPLETE.value


class NoticeReader:
    """Turns rows into notices, and keeps its counts across the chunks of one sheet."""

    def __init__(self, remarks: Remarks, today: date, changes: Changes | None = None) -> None:
        self.remarks, self._changes, self.today = remarks, changes or Changes(), today
        self._may_name = remarks.sheet.has("notice")
        # Of the chunk in hand.
        self.dropped = DroppedNotices()
        self.given = 0
        self._without_address: dict[int, int] = {}
        self._admissions: dict[tuple[object, ...], Admission] = {}
        self._causes: dict[tuple[int, str], str | Problem] = {}

    def read(
        self,
        plot: ParcelRows,
        figures: Mapping[str, Any],
        plan: Plan,
        sheets: SheetHistory | None = None,
    ) -> dict[int, int]:
        """Add the plot's notices to its file and to the plan. `sheets` is its appraisal's history.

        Gives the notice of each row whose loss can be appraised.
        """
        file, by_row = plot.file, {}
        for event, rows, notice in self._identified(plot, sheets):
            days = agreed_values(rows, ("notified_on", "impeded_until"), self.remarks)
            row = rows[0].row
            given = NoticeFacts(-row, _OPEN, *event, days["notified_on"], days.get("impeded_until"))
            if notice:
                notice = self._merged(file, notice, given, rows, sheets or SheetHistory(None), plan)
                notice = self._admit_again(file, figures, notice, row, plan)
            else:
                notice, bar = self._admit(file, figures, given, row, plan)
                plan.notices.append(NewNotice(file, notice, bar))
                self._count(file, row)
                if sheets:
                    sheets.note(event_cell(notice.id), event_text(notice))
                    self._note(file, row, "occurred_on", None, notice.occurred_on)
            file.notices[notice.id] = notice
            if notice.state != _REJECTED:
                for each in rows:
                    by_row[each.row] = notice.id
        return by_row

    def _identified(
        self, plot: ParcelRows, sheets: SheetHistory | None
    ) -> list[tuple[Event, list[Any], NoticeFacts | None]]:
        file, events = plot.file, self._events(plot)
        if not file.claim.id and not self._may_name:
            return [(event, rows, None) for event, rows in events.items()]
        history = sheets or SheetHistory(None)
        return list(identify(file, events, history, self.dropped, self.remarks))

    def warn_of_addresses(self) -> None:
        if rows := self._without_address.values():
            message = _(
                "Applications whose insured has no address on record: %(count)s, this one first. "
                "Their notices are taken as valid."
            )
            self.remarks.warn(message % {"count": len(rows)}, "nif", min(rows))

    def _count(self, file: ParcelFile, row: int) -> None:
        self.given += 1
        if not file.claim.policy.address:
            self._without_address.setdefault(file.claim.policy.id, row)

    def _events(self, plot: ParcelRows) -> dict[tuple[str, date], list[Any]]:
        events: dict[tuple[str, date], list[Any]] = {}
        for row in plot.rows:
            if not (row.risk or row.occurred_on or row.notified_on or row.notice):
                continue
            risk = self._risk(row, plot.file.claim.policy)
            if problems := self._day_problems(row):
                self.remarks.add(problem._replace(row=row.row) for problem in problems)
            elif risk:
                events.setdefault((risk, row.occurred_on), []).append(row)
        return events

    def _day_problems(self, row: Any) -> list[Problem]:
        if not (row.risk and row.occurred_on and row.notified_on):
            blank = (key for key in _NEEDED if getattr(row, key) is None)
            return [Problem(_("This cell must be filled in."), key) for key in blank]
        return notice_day_problems(
            self.today, row.occurred_on, row.notified_on, impeded_until=row.impeded_until
        )

    def _risk(self, row: Any, policy: Policy) -> str | None:
        if not row.risk:
            return None
        key = policy.version_id, row.risk
        if key not in self._causes:
            try:
                self._causes[key] = read_cause(policy.terms, str(row.risk))
            except Refusal as refusal:
                self._causes[key] = refusal.problems[0]
        if isinstance(cause := self._causes[key], Problem):
            self.remarks.add([cause._replace(row=row.row)])
            return None
        return cause

    def _merged(
        self,
        file: ParcelFile,
        known: NoticeFacts,
        given: NoticeFacts,
        rows: list[Any],
        sheets: SheetHistory,
        plan: Plan,
    ) -> NoticeFacts:
        """The stored notice, mended if the rows name it and nobody has changed it since."""
        cell, row = event_cell(known.id), rows[0].row
        ruling = sheets.rule(cell, event_text(known), event_text(given))
        if ruling is Ruling.SAME:
            sheets.note(cell, event_text(given))
            return known
        differing = {
            k: getattr(given, k) for k in _NEEDED if getattr(given, k) != getattr(known, k)
        }
        if why := self._why_kept(known, ruling, rows, sheets):
            for key, value in differing.items():
                change = self._change(file, row, key, getattr(known, key), value)
                self._changes.keep(change, why)
                self.remarks.warn(change.kept_text(why), key, row)
            return known
        for key, value in differing.items():
            self._note(file, row, key, getattr(known, key), value)
        sheets.note(cell, event_text(given))
        mended = known._replace(**differing)
        plan.mended.append((file.claim, mended))
        if known.state in Notice.STANDING:
            plan.take_effect(file.claim)
        return mended

    def _why_kept(
        self, known: NoticeFacts, ruling: Ruling, rows: list[Any], sheets: SheetHistory
    ) -> str:
        edited = ruling in (Ruling.UNTOUCHED, Ruling.CONFLICT) and sheets.last(event_cell(known.id))
        if known.state == _REJECTED and known.id not in self.dropped.by_rule:
            why = _("Staff rejected notice %(notice)s. Correct it on screen.")
        elif edited:
            why = _("Notice %(notice)s was corrected on screen, and can be again there.")
        elif not any(map(names_a_notice, rows)):
            why = _("To mend the notice, write %(notice)s in “Nº siniestro”.")
        else:
            return ""
        return why % {"notice": Notice.reference_of(known.id)}

    def _change(self, file: ParcelFile, row: int, key: str, old: Any, new: Any) -> CellChange:
        policy = file.claim.policy
        if key == "risk":
            old, new = risk_label(old, policy.terms), risk_label(new, policy.terms)
        return CellChange(row, policy.nif, file.number, self.remarks.header(key), old, new)

    def _note(self, file: ParcelFile, row: int, key: str, old: Any, new: Any) -> None:
        self._changes.apply(self._change(file, row, key, old, new))

    def _admit_again(
        self,
        file: ParcelFile,
        figures: Mapping[str, Any],
        notice: NoticeFacts,
        row: int,
        plan: Plan,
    ) -> NoticeFacts:
        """Take in a stored notice that was incomplete, or whose rejection has lost its ground."""
        if notice.state == _INCOMPLETE:
            plan.vouched[notice.id] = file.claim
        elif notice.state != _REJECTED:
            return notice
        elif notice.id in self.dropped.by_rule and not file.cover(figures).bar(
            notice.as_loss(rules.ZERO), notice.expected_harvest_on
        ):
            plan.readmitted[notice.id] = file.claim
            was = f"{Notice.reference_of(notice.id)}: {Notice.State.REJECTED.label}"
            self._note(file, row, "notice", was, _("Admitted"))
        else:
            message = _("Notice %(notice)s of this loss was rejected, so the loss does not count.")
            words = {"notice": Notice.reference_of(notice.id)}
            self.remarks.warn(message % words, "occurred_on", row)
            return notice
        notice, bar = self._admit(file, figures, notice, row, plan)
        plan.completed.append(NewNotice(file, notice, bar))
        return notice

    def _admit(
        self,
        file: ParcelFile,
        figures: Mapping[str, Any],
        notice: NoticeFacts,
        row: int,
        plan: Plan,
    ) -> tuple[NoticeFacts, Reason | None]:
        """The notice as it is taken in, and why it is rejected, if it is."""
        state, bar, inspect_by = self._admission(file, figures, notice)
        if bar:
            consequence = _("The notice is recorded as rejected, and its loss does not count.")
            self.remarks.warn(f"{bar.text} {consequence}", _cell_of(bar), row)
            return notice._replace(state=state), bar
        plan.take_effect(file.claim)
        return notice._replace(state=state, inspect_by=inspect_by), None

    def _admission(
        self, file: ParcelFile, figures: Mapping[str, Any], notice: NoticeFacts
    ) -> Admission:
        """Remembered, since a storm strikes many parcels with the same cover on the same day."""
        cover, loss = file.cover(figures), notice.as_loss(rules.ZERO)
        # The version stands for the cover's terms, which cannot be hashed.
        key = (file.claim.policy.version_id, cover[1:], loss, notice.expected_harvest_on)
        if (admission := self._admissions.get(key)) is None:
            if len(self._admissions) >= _REMEMBERED:
                self._admissions.clear()
            admission = admit(cover, loss, notice.expected_harvest_on, is_complete=True)
            self._admissions[key] = admission
        return admission


def _cell_of(bar: Reason) -> str:
    if bar.code.startswith("loss_notice"):
        return "notified_on"
    return "occurred_on" if bar.day else "risk"
