"""Whether a notice is in cover and on time, and why."""

from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from claims.models import Notice
from common.formats import format_date
from policies.models import Application
from tariffs import rules
from tariffs.rules import DeadlineKind
from tariffs.wording import article

NOT_IN_FORCE = "not_in_force"
# All that `judge` reads, for `select_related`.
JUDGED_FROM = ("claim__application", "parcel__appraisal")

REASONS = {
    NOT_IN_FORCE: _("The insurance was not in force."),
    "loss_risk_uncovered": _("This insurance does not cover that cause."),
    "loss_zone_uncovered": _("That cause is not covered in the parcel's zone."),
    "loss_before_cover": _("The loss came before cover began, on %(day)s."),
    "loss_before_stage": _("The crop reached the growth stage that opens cover on %(day)s."),
    "loss_after_harvest": _("Cover had ended with the harvest, on %(day)s."),
    "loss_after_storage": _("Cover had ended when the crop was stored, on %(day)s."),
    "loss_after_cover": _("The last covered day was %(day)s."),
    "loss_notice_late": _("The notice was due by %(day)s, and in this line a late one is barred."),
    "loss_notice_after_harvest": _("The notice came after the harvest of %(day)s."),
    "loss_counts_late": _("The notice was due by %(day)s. The loss counts all the same."),
    "in_cover": _("The cause is covered, and cover began on %(day)s."),
    "on_time": _("It could be given until %(day)s."),
    "no_term": _("No term in days applies to the notice of this cause."),
}


class Reason(NamedTuple):
    code: str
    day: date | None = None
    source: str = ""

    @property
    def text(self) -> str:
        return REASONS[self.code] % {"day": format_date(self.day)}

    @property
    def article(self) -> str:
        return article(self.source)


class NoticeVerdict(NamedTuple):
    in_cover: bool
    cover: Reason
    on_time: bool
    timing: Reason
    # Why the loss cannot count, if it cannot.
    bar: Reason | None


def judge(notice: Notice, terms: rules.Terms) -> NoticeVerdict:
    """On the facts as they stand now. The notice need not be saved."""
    in_cover, cover = _cover(notice, terms)
    timing = _timing(notice, terms)
    bar = cover if not in_cover else None if timing.counts else reason_of(timing.step)
    why = term_of(notice, terms) if timing.on_time else reason_of(timing.step)
    return NoticeVerdict(in_cover, cover, timing.on_time, why, bar)


def counts_if_harvested(
    terms: rules.Terms,
    loss: rules.Loss,
    zone: str,
    harvested_on: date | None,
    stored_on: date | None,
) -> bool:
    """Whatever the policy's own period: for telling whether other harvest days would matter."""
    return rules.check_loss(
        terms, loss, cover_from=date.min, cover_until=None,
        harvested_on=harvested_on, stored_on=stored_on, zone=zone,
    ).counts  # fmt: skip


def inspection_day(notice: Notice, terms: rules.Terms) -> date | None:
    harvested_on = notice.parcel.harvested_on if notice.parcel else None
    owed = rules.inspection_owed(
        terms,
        occurred_on=notice.occurred_on,
        received_on=notice.notified_on,
        harvest_on=harvested_on or notice.expected_harvest_on,
    )
    if not owed:
        return None
    return rules.deadline_day(terms, DeadlineKind.INSPECTION, notice.notified_on, notice.risk)


def _cover(notice: Notice, terms: rules.Terms) -> tuple[bool, Reason]:
    application, parcel = notice.claim.application, notice.parcel
    if application.state != Application.State.IN_FORCE or application.cover_from is None:
        return False, Reason(NOT_IN_FORCE, None, terms.article("entry_into_force"))
    appraisal = getattr(parcel, "appraisal", None)
    check = rules.check_loss(
        terms,
        rules.Loss(notice.risk, notice.occurred_on, rules.ZERO),
        cover_from=application.cover_from,
        cover_until=(parcel or application.cooperative).cover_until,
        stage_on=appraisal.stage_on if appraisal else None,
        harvested_on=parcel.harvested_on if parcel else None,
        stored_on=parcel.stored_on if parcel else None,
        zone=parcel.zone if parcel else "",
    )
    if check.in_cover:
        return True, Reason("in_cover", application.cover_from, check.step.article)
    return False, reason_of(check.step)


def _timing(notice: Notice, terms: rules.Terms) -> rules.LossCheck:
    return rules.check_notice(
        terms,
        loss_of(notice),
        harvested_on=notice.parcel.harvested_on if notice.parcel else None,
        expected_harvest_on=notice.expected_harvest_on,
    )


def term_of(notice: Notice, terms: rules.Terms) -> Reason:
    due = rules.notice_day(terms, loss_of(notice))
    return Reason("on_time" if due else "no_term", due, terms.article("deadlines.notice"))


def loss_of(notice: Notice) -> rules.Loss:
    return rules.Loss(
        notice.risk,
        notice.occurred_on,
        rules.ZERO,
        notice.notified_on,
        notice.impeded_until,
        known_on=notice.known_on,
    )


def reason_of(step: rules.Step) -> Reason:
    day = step.facts.get("day")
    return Reason(step.code, day if isinstance(day, date) else None, step.article)
