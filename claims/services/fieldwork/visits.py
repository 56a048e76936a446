"""Appointments to inspect, and authorised extensions of the term for it."""

from collections import Counter
from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta

from django.db import transaction
from django.db.models import Min, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice, Visit
from claims.services.fieldwork.mail import tell_of_visit
from claims.services.locks import lock_claims
from claims.services.notices.dates import before_notice
from common.day_checks import in_future
from common.errors import Refusal, refuse_any
from common.formats import format_date
from office.models import User
from office.services import audit, deadlines
from office.templatetags.figures import moment
from tariffs import rules


def warning_hours(terms: rules.Terms) -> int:
    """The hours of warning that the insured is owed before a visit."""
    term = terms.deadlines.get(rules.DeadlineKind.INSPECTION)
    return (term and term.warning_hours) or 0


def awaiting_inspection(notices: QuerySet[Notice]) -> QuerySet[Notice]:
    """Keep the open notices that have not been inspected."""
    return notices.filter(state=Notice.State.OPEN, inspected_on=None)


@transaction.atomic
def schedule_visit(
    *,
    claim: Claim,
    starts_at: datetime,
    warned_at: datetime,
    sooner_agreed: bool = False,
    meeting_place: str = "",
    now: datetime,
    by: User | None,
) -> Visit:
    """Arrange a visit with the warning that the insured is owed, and tell them."""
    lock_claims([claim.pk])
    claim = Claim.objects.get(pk=claim.pk)
    if claim.adjuster_id is None:
        raise Refusal(_("Assign an adjuster before arranging a visit."))
    if warned_at > now:
        raise Refusal(_("The warning cannot be in the future."), "warned_on")
    if first := claim.notices.filter(withdrawn_on=None).order_by("notified_on").first():
        refuse_any(before_notice(first.notified_on, warned_on=timezone.localdate(warned_at)))
    if starts_at < warned_at:
        raise Refusal(_("The visit cannot be before the insured is told of it."), "visit_on")
    hours = warning_hours(claim.application.version.terms)
    # In UTC, since adding to a local time loses an hour when the clocks change.
    earliest = warned_at.astimezone(UTC) + timedelta(hours=hours)
    if starts_at < earliest and not sooner_agreed:
        text = _("The insured is owed %(hours)s hours' warning: not before %(at)s, unless agreed.")
        raise Refusal(text % {"hours": hours, "at": moment(earliest)}, "visit_on")
    if claim.visits.filter(starts_at=starts_at, cancelled_at=None).exists():
        raise Refusal(_("That visit is already arranged."), "visit_on")
    audit.record(by, gettext_noop("Arranged a visit for %(at)s"), claim, at=moment(starts_at))
    visit = claim.visits.create(
        starts_at=starts_at,
        warned_at=warned_at,
        sooner_agreed=starts_at < earliest,
        meeting_place=meeting_place,
        entered_by=by,
    )
    tell_of_visit(visit)
    return visit


@transaction.atomic
def schedule_round(
    *,
    claim_ids: Collection[int],
    starts_at: datetime,
    minutes_apart: int,
    warned_at: datetime,
    sooner_agreed: bool = False,
    meeting_place: str = "",
    now: datetime,
    by: User | None,
) -> list[Visit]:
    """Arrange a day's visits, all or none. Each adjuster's run in order of place."""
    lock_claims(claim_ids)
    place = {
        name: Min(f"notices__parcel__{name}") for name in ("province", "comarca", "municipality")
    }
    earlier: Counter[int | None] = Counter()
    visits = []
    for claim in Claim.objects.filter(pk__in=claim_ids).annotate(**place).order_by(*place, "pk"):
        at = starts_at + timedelta(minutes=minutes_apart * earlier[claim.adjuster_id])
        earlier[claim.adjuster_id] += 1
        if timezone.localdate(at) != timezone.localdate(starts_at):
            raise Refusal(_("So many visits do not fit in one day."), "minutes_apart")
        try:
            visit = schedule_visit(
                claim=claim, starts_at=at, warned_at=warned_at, sooner_agreed=sooner_agreed,
                meeting_place=meeting_place, now=now, by=by,
            )  # fmt: skip
        except Refusal as refusal:
            problem = refusal.problems[0]
            raise Refusal(f"{claim}: {problem.message}", problem.field) from None
        visits.append(visit)
    return visits


@transaction.atomic
def cancel_visit(*, visit: Visit, now: datetime, by: User | None) -> None:
    """Call a visit off, and tell the insured."""
    if not Visit.objects.filter(pk=visit.pk, cancelled_at=None).update(cancelled_at=now):
        raise Refusal(_("That visit was already called off."))
    tell_of_visit(visit, called_off=True)
    action = gettext_noop("Called off the visit of %(at)s")
    audit.record(by, action, visit.claim, at=moment(visit.starts_at))


@transaction.atomic
def extend_inspection(
    *,
    notice_ids: Collection[int],
    until: date,
    authorised_on: date,
    authority: str,
    today: date,
    by: User | None,
) -> int:
    """Extend to `until` the term of the notices due an inspection sooner, and count them."""
    refuse_any(in_future(today, authorised_on=authorised_on))
    if not authority.strip():
        raise Refusal(_("Say who authorised it."), "authority")
    if until < authorised_on:
        raise Refusal(_("The new term cannot end before its authorisation."), "until")
    chosen = Notice.objects.filter(pk__in=notice_ids)
    claim_ids = set(chosen.values_list("claim_id", flat=True))
    lock_claims(claim_ids)
    owed = awaiting_inspection(chosen).filter(inspect_by__lt=until)
    terms = list(owed.values_list("pk", "inspect_by"))
    if not terms:
        raise Refusal(_("None of these notices owes an inspection before that day."), "until")
    owed.update(inspect_by=until, extended_on=authorised_on, extension_authority=authority)
    deadlines.refresh(Claim, claim_ids)
    action = gettext_noop("Extended the inspection from %(was)s to %(day)s: %(authority)s")
    said = {"day": format_date(until), "authority": authority}
    entries = ((pk, Notice.reference_of(pk), said | {"was": format_date(was)}) for pk, was in terms)
    audit.record_many(by, action, Notice, entries)
    return len(terms)
