"""The sheet's notices. Staff vouch for them, so one takes effect even with no address."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from claims.models import Notice
from claims.services.appraisal_sheet.figures import agreed_values
from claims.services.appraisal_sheet.matching import ParcelRows
from claims.services.appraisal_sheet.plan import NewNotice, Plan
from claims.services.appraisals.files import NoticeFacts, ParcelFile, Policy
from claims.services.notices.admission import Reason, reason_of
from claims.services.notices.dates import after_notice, before_loss
from common.day_checks import in_future
from common.errors import Problem
from common.formats import format_date
from common.sheets import Remarks
from tariffs import rules
from tariffs.models import Line

_NEEDED = ("risk", "occurred_on", "notified_on")
_OPEN, _REJECTED = Notice.State.OPEN.value, Notice.State.REJECTED.value
_INCOMPLETE = Notice.State.INCOMPLETE.value


class NoticeReader:
    """Keeps its counts across the chunks of one sheet."""

    def __init__(self, remarks: Remarks, today: date) -> None:
        self.remarks, self.today = remarks, today
        self.given = 0
        self._without_address: dict[int, int] = {}
        self._risk_codes: dict[tuple[int, str], str] = {}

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
                    notice = notice._replace(state=_OPEN)
                    plan.vouched[notice.id] = file.claim
                    plan.take_effect(file.claim)
            else:
                row = rows[0].row
                notice = NoticeFacts(
                    -row, _OPEN, *event, days["notified_on"], days.get("impeded_until")
                )
                if bar := self._bar(file, figures, notice, row):
                    notice = notice._replace(state=_REJECTED)
                else:
                    plan.take_effect(file.claim)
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
        if row.occurred_on <= row.notified_on <= self.today and not row.impeded_until:
            return []
        later = {"notified_on": row.notified_on, "impeded_until": row.impeded_until}
        return (
            in_future(self.today, occurred_on=row.occurred_on, **later)
            + after_notice(row.notified_on, impeded_until=row.impeded_until)
            + before_loss(row.occurred_on, **later)
        )

    def _risk(self, row: Any, policy: Policy) -> str | None:
        """Another line's risk is a loss that is not covered. An unheard-of one is a slip."""
        if not row.risk:
            return None
        if code := self._risk_codes.get((policy.version_id, row.risk)):
            return code
        terms, name = policy.terms, str(row.risk).rstrip(".")
        if risk := rules.find_row(terms.risks, name) or rules.find_row(self._risks, name):
            self._risk_codes[policy.version_id, row.risk] = risk.code
            return risk.code
        if name and terms.covers_any_cause:
            return name.lower()
        words = {"value": row.risk, "choices": ", ".join(each.name for each in terms.risks)}
        message = _("This line has no risk “%(value)s”. It has: %(choices)s.")
        self.remarks.error(message % words, "risk", row.row)
        return None

    @cached_property
    def _risks(self) -> list[rules.Risk]:
        lines = Line.objects.select_related("current")
        return [risk for line in lines if line.current for risk in line.current.terms.risks]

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

    def _bar(
        self, file: ParcelFile, figures: Mapping[str, Any], notice: NoticeFacts, row: int
    ) -> Reason | None:
        """Why the notice is rejected.

        By damage none is: the rules leave its loss out, and the statement then says why.
        """
        policy = file.claim.policy
        assert policy.cover_from is not None
        check = rules.check_loss(
            policy.terms,
            notice.as_loss(rules.ZERO),
            cover_from=policy.cover_from,
            cover_until=file.cover_until,
            stage_on=figures.get("stage_on"),
            harvested_on=figures.get("harvested_on", file.figures["harvested_on"]),
            stored_on=figures.get("stored_on", file.figures["stored_on"]),
            zone=file.zone,
        )
        if check.counts:
            return None
        reason = reason_of(check.step)
        if reason.code == "loss_notice_after_harvest":
            self.remarks.error(reason.text, "notified_on", row)
        key = "notified_on" if check.in_cover else "occurred_on" if reason.day else "risk"
        consequence = _("The notice is recorded, but its loss does not count.")
        self.remarks.warn(f"{reason.text} {consequence}", key, row)
        return None if policy.terms.method.rules.takes_losses else reason
