"""Admitting a notice: whether its loss is in cover and on time, and why. Every door asks here."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from claims.models import Notice
from common.formats import format_date
from office.models import User
from office.services import audit
from policies.models import Application
from tariffs import rules
from tariffs.rules import DeadlineKind
from tariffs.wording import article

NOT_IN_FORCE = "not_in_force"
# All that `judge` reads, for `select_related`.
JUDGED_FROM = ("claim__application", "parcel__appraisal")

# The columns of a notice that its admission sets.
ADMISSION_FIELDS = (
    "state", "inspect_by", "rejection_ground", "rejection_limit", "rejection_article",
    "ground_known_on", "rejected_on",
)  # fmt: skip
_OPEN, _REJECTED = Notice.State.OPEN.value, Notice.State.REJECTED.value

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
    """One of the `REASONS`, with the day that decided it and its article."""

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
    """A notice's cover and timing, each with its reason."""

    in_cover: bool
    cover: Reason
    on_time: bool
    timing: Reason
    # Why the loss cannot count, if it cannot.
    bar: Reason | None


class Cover(NamedTuple):
    """What a parcel is covered for, and when. `cover_from` is None unless it is in force."""

    terms: rules.Terms
    cover_from: date | None
    cover_until: date | None
    zone: str = ""
    stage_on: date | None = None
    harvested_on: date | None = None
    stored_on: date | None = None

    def bar(self, loss: rules.Loss, expected_harvest_on: date | None = None) -> Reason | None:
        """Why the loss cannot count, if it cannot."""
        if self.cover_from is None:
            return Reason(NOT_IN_FORCE, None, self.terms.article("entry_into_force"))
        check = rules.check_loss(
            self.terms, loss, cover_from=self.cover_from, cover_until=self.cover_until,
            stage_on=self.stage_on, harvested_on=self.harvested_on, stored_on=self.stored_on,
            zone=self.zone, expected_harvest_on=expected_harvest_on,
        )  # fmt: skip
        return None if check.counts else reason_of(check.step)


class Admission(NamedTuple):
    """How a notice is taken in: its state, why it is rejected, and when to inspect."""

    state: str
    bar: Reason | None = None
    inspect_by: date | None = None

    def columns(self, notified_on: date) -> tuple[object, ...]:
        """In the order of `ADMISSION_FIELDS`."""
        if self.bar:
            return (self.state, self.inspect_by, *self.bar, notified_on, notified_on)
        return (self.state, self.inspect_by, "", None, "", None, None)


def admit(
    cover: Cover, loss: rules.Loss, expected_harvest_on: date | None, *, is_complete: bool
) -> Admission:
    """Decide on a notice as it arrives. It `is_complete` with an address, or if vouched for."""
    if bar := cover.bar(loss, expected_harvest_on):
        return Admission(_REJECTED, bar)
    return accept(cover, loss, expected_harvest_on, is_complete=is_complete)


def accept(
    cover: Cover, loss: rules.Loss, expected_harvest_on: date | None, *, is_complete: bool
) -> Admission:
    """Take in a notice that nothing bars, or that staff reinstate."""
    if cover.terms.incomplete_notice_is_void and not is_complete:
        return Admission(Notice.State.INCOMPLETE)
    harvest_on = cover.harvested_on or expected_harvest_on
    return Admission(_OPEN, None, _inspection_day(cover.terms, loss, harvest_on))


def admit_notice(notice: Notice, terms: rules.Terms) -> None:
    """`admit` for a notice in hand, whose fields are set and not saved."""
    _apply(admit, notice, terms)


def take_in(notice: Notice, terms: rules.Terms) -> None:
    """`accept` for a notice in hand, whose fields are set and not saved."""
    _apply(accept, notice, terms)


def _apply(decide: Callable[..., Admission], notice: Notice, terms: rules.Terms) -> None:
    # One from a sheet has no channel, and staff vouched for it.
    cover, is_complete = cover_of(notice, terms), bool(notice.address.strip()) or not notice.channel
    admission = decide(cover, loss_of(notice), notice.expected_harvest_on, is_complete=is_complete)
    if notice.extended_on:
        admission = admission._replace(inspect_by=notice.inspect_by)
    for name, value in zip(ADMISSION_FIELDS, admission.columns(notice.notified_on), strict=True):
        setattr(notice, name, value)


def record_arrivals(by: User | None, states: Mapping[int, str]) -> None:
    """Write the first audit entry of each new notice, given by key with its state."""
    for action, rejected in (
        (gettext_noop("Gave notice of a loss"), False),
        (gettext_noop("Gave notice of a loss, which was rejected on arrival"), True),
    ):
        some = (pk for pk, state in states.items() if (state == _REJECTED) == rejected)
        audit.record_many(by, action, Notice, ((pk, Notice.reference_of(pk), {}) for pk in some))


def cover_of(notice: Notice, terms: rules.Terms) -> Cover:
    """The cover of the notice's parcel, or of its cooperative, as it now stands."""
    application, parcel = notice.claim.application, notice.parcel
    cover_from = application.cover_from if application.state == Application.State.IN_FORCE else None
    if parcel is None:
        return Cover(terms, cover_from, application.cooperative.cover_until)
    appraisal = getattr(parcel, "appraisal", None)
    stage_on = appraisal.stage_on if appraisal else None
    days = (stage_on, parcel.harvested_on, parcel.stored_on)
    return Cover(terms, cover_from, parcel.cover_until, parcel.zone, *days)


def judge(notice: Notice, terms: rules.Terms) -> NoticeVerdict:
    """Explain a notice's cover and timing on the facts as they now stand. It need not be saved."""
    cover, loss, expected = cover_of(notice, terms), loss_of(notice), notice.expected_harvest_on
    outside = cover.bar(loss._replace(notified_on=None))
    covered = outside or Reason("in_cover", cover.cover_from, terms.article("risks"))
    timing = rules.check_notice(
        terms, loss, harvested_on=cover.harvested_on, expected_harvest_on=expected
    )
    why = term_of(notice, terms) if timing.on_time else reason_of(timing.step)
    return NoticeVerdict(not outside, covered, timing.on_time, why, cover.bar(loss, expected))


def counts_if_harvested(
    terms: rules.Terms,
    loss: rules.Loss,
    zone: str,
    harvested_on: date | None,
    stored_on: date | None,
) -> bool:
    """Whether the loss would count with those harvest days, whatever the policy's own period."""
    return not Cover(terms, date.min, None, zone, None, harvested_on, stored_on).bar(loss)


def inspection_day(notice: Notice, terms: rules.Terms) -> date | None:
    """The last day to inspect; None if no immediate inspection is owed."""
    harvested_on = notice.parcel.harvested_on if notice.parcel else None
    return _inspection_day(terms, loss_of(notice), harvested_on or notice.expected_harvest_on)


def _inspection_day(terms: rules.Terms, loss: rules.Loss, harvest_on: date | None) -> date | None:
    received_on = loss.notified_on
    assert received_on is not None
    owed = rules.inspection_owed(
        terms, occurred_on=loss.occurred_on, received_on=received_on, harvest_on=harvest_on
    )
    if not owed:
        return None
    return rules.deadline_day(terms, DeadlineKind.INSPECTION, received_on, loss.risk)


def term_of(notice: Notice, terms: rules.Terms) -> Reason:
    """Until when the notice could be given."""
    due = rules.notice_day(terms, loss_of(notice))
    return Reason("on_time" if due else "no_term", due, terms.article("deadlines.notice"))


def loss_of(notice: Notice) -> rules.Loss:
    """The loss that a notice reports, with no kilos."""
    return rules.Loss(
        notice.risk,
        notice.occurred_on,
        rules.ZERO,
        notice.notified_on,
        notice.impeded_until,
        known_on=notice.known_on,
    )


def reason_of(step: rules.Step) -> Reason:
    """The reason that a step of the rules gives."""
    day = step.facts.get("day")
    return Reason(step.code, day if isinstance(day, date) else None, step.article)
