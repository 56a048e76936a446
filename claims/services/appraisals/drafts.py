"""Findings laid over what is stored, before anything is checked or written."""

from collections.abc import Sequence
from datetime import date
from operator import attrgetter, itemgetter
from typing import Any

from claims.models import Appraisal, Notice
from claims.models.appraisals import FIGURES, MONEY_FIGURES, PLAIN_FIGURES
from claims.services.appraisals.files import (
    BLANK,
    NoticeFacts,
    ParcelFile,
    load_files,
    load_policies,
)
from claims.services.appraisals.findings import PARCEL_DAYS, LossFinding, ParcelFindings
from claims.services.notices.admission import counts_if_harvested
from policies.models import Application
from tariffs import rules

_OPEN = Notice.State.OPEN.value
_PENDING, _AGREED = Appraisal.Agreement.PENDING.value, Appraisal.Agreement.AGREED.value
_FINAL, _WITHDRAWN = Appraisal.Agreement.FINAL.value, Appraisal.Agreement.WITHDRAWN.value
# All that bears on the amount, but for the harvest, which a later loss lowers.
_valued = itemgetter(
    *(name for name in PLAIN_FIGURES if name != "final_kg"), *MONEY_FIGURES, "forfeits_application"
)
_figures, _days = itemgetter(*FIGURES), itemgetter(*PARCEL_DAYS)
_for_rules = itemgetter(*rules.Appraisal._fields)


class AppraisalDraft:
    """One parcel as it stands (`before`, `old_losses`) and as it would stand."""

    def __init__(self, file: ParcelFile, found: ParcelFindings) -> None:
        self.file, self.found, self.claim = file, found, file.claim
        self.number, self.stored, self.notices = file.number, file.stored, file.notices
        self.terms = file.claim.policy.terms
        self.takes_losses = self.terms.method.rules.takes_losses
        self.before, self.after = file.figures, _overlaid(file.figures, found)
        self.old_losses = file.losses
        self.losses = _merged(file.losses, found.losses) if self.takes_losses else []
        named = {loss.notice_id for loss in self.losses}
        # The open notices that these findings appraise.
        self.answered = [
            notice
            for notice in file.notices.values()
            if notice.state == _OPEN and (notice.id in named or not self.takes_losses)
        ]
        self.losses_changed = _differ(self.old_losses, self.losses)
        self.days_changed = _days(self.before) != _days(self.after)
        self.revised = self._differs_from_shown()

    @property
    def by_damage(self) -> bool:
        """The first release's name for `takes_losses`."""
        return self.takes_losses

    @property
    def agreement(self) -> str:
        if self.stored and not self.revised and self.stored.agreement != _PENDING:
            return self.stored.agreement
        return _AGREED if self.found.agreed else _PENDING

    @property
    def changes(self) -> bool:
        if self.stored is None or self.revised or self.days_changed:
            return True
        return self.agreement != self.stored.agreement

    @property
    def bound(self) -> dict[str, list[int]]:
        """The notices whose figures were agreed or final, by which of those."""
        if self.stored is None:
            return {}
        bound = dict(self.stored.bound or {})
        if self.stored.agreement in (_AGREED, _FINAL):
            bound[self.stored.agreement] = sorted({loss.notice_id for loss in self.old_losses})
        return bound

    @property
    def reopens(self) -> set[str]:
        """Which of the agreed and the final figures these findings alter."""
        return {kind for kind, notices in self.bound.items() if self._alters(notices)}

    @property
    def bound_after(self) -> dict[str, list[int]] | None:
        """What stays signed once these findings are stored."""
        if not self.revised:
            return self.stored.bound if self.stored else None
        reopened = self.reopens
        return {kind: ids for kind, ids in self.bound.items() if kind not in reopened} or None

    def inspection_day(self, answered: NoticeFacts) -> date | None:
        """An appraisal made at the first visit is that notice's inspection too."""
        return answered.inspected_on or self.found.figures.get("appraised_on")

    def appraisal(self) -> rules.Appraisal:
        return rules.Appraisal._make(_for_rules(self.after | {"losses": self._rules_losses()}))

    def _differs_from_shown(self) -> bool:
        """From the findings that the insured was shown."""
        if self.stored is None or self.losses_changed or self.answered:
            return True
        if self.stored.agreement == _WITHDRAWN:
            return bool(self.found.figures)
        if _figures(self.before) != _figures(self.after):
            return True
        return self.days_changed and self._counted(self.before) != self._counted(self.after)

    def _alters(self, notices: list[int]) -> bool:
        """Whether anything that was signed for these notices moves."""
        old, new = (
            [loss for loss in losses if loss.notice_id in notices]
            for losses in (self.old_losses, self.losses)
        )
        was, now = self.before["final_kg"], self.after["final_kg"]
        if was != now and (was is None or now is None or now > was):
            return True
        if _differ(old, new) or _valued(self.before) != _valued(self.after):
            return True
        return self._counted(self.before, old) != self._counted(self.after, old)

    def _rules_losses(self, among: list[LossFinding] | None = None) -> tuple[rules.Loss, ...]:
        losses = [
            notice.as_loss(kg, part, area)
            for notice_id, kg, part, area, _row in (self.losses if among is None else among)
            if (notice := self.notices.get(notice_id))
        ]
        return tuple(sorted(losses, key=attrgetter("occurred_on")))

    def _counted(
        self, figures: dict[str, Any], among: list[LossFinding] | None = None
    ) -> list[bool]:
        zone, days = self.file.zone, _days(figures)
        return [
            counts_if_harvested(self.terms, loss, zone, *days) for loss in self._rules_losses(among)
        ]


def load_drafts(entries: Sequence[ParcelFindings]) -> list[AppraisalDraft]:
    """In a fixed number of queries, for a few thousand claims at most."""
    applications = Application.objects.filter(claim__in={found.claim_id for found in entries})
    files = load_files(load_policies(applications))
    return [AppraisalDraft(files[found.parcel_id], found) for found in entries]


def _overlaid(before: dict[str, Any], found: ParcelFindings) -> dict[str, Any]:
    after = before.copy()
    for name, value in found.figures.items():
        if name not in BLANK:
            raise TypeError(f"An appraisal has no {name}")
        after[name] = BLANK[name] if value is None else value
    return after


def _differ(old: list[LossFinding], new: list[LossFinding]) -> bool:
    return {loss[:4] for loss in old} != {loss[:4] for loss in new} if old else bool(new)


def _merged(old: list[LossFinding], given: Sequence[LossFinding]) -> list[LossFinding]:
    if not old:
        return list(given)
    named = {loss.notice_id for loss in given}
    return [*(loss for loss in old if loss.notice_id not in named), *given]
