"""The sheet's notices. Staff vouch for them, so one takes effect even with no address."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from claims.models import Notice
from claims.services.appraisal_sheet.figures import agreed_values
from claims.services.appraisal_sheet.matching import ParcelRows
from claims.services.appraisal_sheet.plan import NewNotice, Plan
from claims.services.appraisals.files import NoticeFacts, ParcelFile, Policy
from claims.services.notices.admission import Reason, admit
from claims.services.notices.causes import read_cause
from claims.services.notices.dates import notice_day_problems
from common.errors import Problem, Refusal
from common.formats import format_date
from common.sheets import Remarks
from tariffs import rules

_NEEDED = ("risk", "occurred_on", "notified_on")
_OPEN, _REJECTED = Notice.State.OPEN.value, Notice.State.REJECTED.value
_INCOMPLETE = Notice.State.INCOMPLETE.value


class NoticeReader:
    """Turns rows into notices, and keeps its counts across the chunks of one sheet."""

    def __init__(self, remarks: Remarks, today: date) -> None:
        self.remarks, self.today = remarks, today
        self.given = 0
        self._without_address: dict[int, int] = {}
        self._causes: dict[tuple[int, str], str | Problem] = {}

    def read(self, plot: ParcelRows, figures: Mapping[str, Any], plan: Plan) -> dict[int, int]:
        """Add the plot's notices to its file and to the plan.

        Gives the notice of each row whose loss can be appraised.
        """
        file = plot.file
        stored = {(notice.risk, notice.occurred_on): notice for notice in file.notices.values()}
        by_row = {}
        for event, rows in self._events(plot).items():
            days = agreed_values(rows, ("notified_on", "impeded_until"), self.remarks)
            if notice := stored.get(event):
                self._compare(notice, rows[0])
                if notice.state == _INCOMPLETE:
                    notice, bar = self._admit(file, figures, notice, rows[0].row, plan)
                    plan.vouched[notice.id] = file.claim
                    plan.completed.append(NewNotice(file, notice, bar))
            else:
                row = rows[0].row
                notice = NoticeFacts(
                    -row, _OPEN, *event, days["notified_on"], days.get("impeded_until")
                )
                notice, bar = self._admit(file, figures, notice, row, plan)
                plan.notices.append(NewNotice(file, notice, bar))
                self._count(file, row)
            file.notices[notice.id] = notice
            if notice.state != _REJECTED:
                for each in rows:
                    by_row[each.row] = notice.id
        return by_row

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
            if not (row.risk or row.occurred_on or row.notified_on):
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

    def _compare(self, known: NoticeFacts, row: Any) -> None:
        if known.state == _REJECTED:
            message = _("Notice %(notice)s of this loss was rejected, so the loss does not count.")
            key = "occurred_on"
        elif known.notified_on != row.notified_on:
            message = _("Notice %(notice)s of this loss was received on %(day)s, which is kept.")
            key = "notified_on"
        else:
            return
        words = {"notice": Notice.reference_of(known.id), "day": format_date(known.notified_on)}
        self.remarks.warn(message % words, key, row.row)

    def _admit(
        self,
        file: ParcelFile,
        figures: Mapping[str, Any],
        notice: NoticeFacts,
        row: int,
        plan: Plan,
    ) -> tuple[NoticeFacts, Reason | None]:
        """The notice as it is taken in, and why it is rejected, if it is."""
        cover, loss = file.cover(figures), notice.as_loss(rules.ZERO)
        state, bar, inspect_by = admit(cover, loss, notice.expected_harvest_on, is_complete=True)
        if bar:
            consequence = _("The notice is recorded as rejected, and its loss does not count.")
            self.remarks.warn(f"{bar.text} {consequence}", _cell_of(bar), row)
            return notice._replace(state=state), bar
        plan.take_effect(file.claim)
        return notice._replace(state=state, inspect_by=inspect_by), None


def _cell_of(bar: Reason) -> str:
    if bar.code.startswith("loss_notice"):
        return "notified_on"
    return "occurred_on" if bar.day else "risk"
