"""A claim's story: what has happened, and who must act next and by when."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Count
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from claims.models import Claim, Notice
from claims.services.disputes.events import acta_events
from claims.services.payouts.events import money_events
from claims.services.settlement import readiness
from common.formats import format_units
from office.deadline_sources import Owner
from office.models import Deadline
from office.templatetags.figures import moment
from tariffs import rules
from tariffs.rules import DeadlineKind
from tariffs.wording import article

INSURED = gettext_lazy("The insured or the tomador")
POOL = gettext_lazy("The Agrupación")
ADJUSTER = gettext_lazy("The adjuster")
EXPERTS = gettext_lazy("Both sides' experts")
_WHO_LIFTS = {
    "unpaid": INSURED,
    "unsigned": INSURED,
    "in_cover": INSURED,
    "provisional": INSURED,
    "disputed": EXPERTS,
}


class Event(NamedTuple):
    """Something that happened to a claim on a day."""

    day: date
    text: str


class Task(NamedTuple):
    """What someone must do next on a claim. `missed` is what follows if the day passes."""

    text: str
    who: object
    due_on: date | None = None
    article: str = ""
    missed: str = ""


def events(claim: Claim, notices: list[Notice], *, with_money: bool = True) -> list[Event]:
    """List what has happened to a claim.

    Oldest first. What happened to several parcels on one day is told once.
    """
    parcels: dict[Event, list[str]] = defaultdict(list)
    for notice in notices:
        for day, text in _notice_events(notice):
            if day:
                parcels[Event(day, text)] += [str(notice.parcel.number)] if notice.parcel else []
    found = [
        Event(day, _("%(event)s (parcel %(numbers)s)") % {"event": text, "numbers": ", ".join(on)})
        if on
        else Event(day, text)
        for (day, text), on in parcels.items()
    ]
    found += dict.fromkeys(_claim_events(claim))
    if with_money:
        found += map(Event._make, money_events(claim))
    if claim.reopened_on:
        # Within its day, it comes before what followed from it, or else after all the rest.
        found.insert(
            0 if claim.is_settled else len(found), Event(claim.reopened_on, _("Claim reopened"))
        )
    return sorted(found, key=lambda event: event.day)


def tasks(claim: Claim, notices: list[Notice], today: date) -> list[Task]:
    """List what is still to be done on a claim, and by whom.

    The most pressing first; none once the claim is paid, or has nothing to pay on.
    """
    terms = claim.application.version.terms
    standing = [notice for notice in notices if notice.state not in Notice.DROPPED]
    owed = {(each.kind, each.part): each for each in Deadline.objects.of(claim).open()}
    found = [task for notice in standing for task in _notice_tasks(claim, notice, owed)]
    found += [
        Task(
            _("Supply: %(what)s") % {"what": request.wanted or request.get_kind_display()},
            INSURED,
            request.due_on,
            _source(terms, request.kind),
        )
        for request in claim.requests.filter(supplied_on=None, withdrawn_on=None)
    ]
    found += [
        _task(_("Name the expert"), INSURED if each.side == Owner.INSURED else POOL, each)
        for each in owed.values()
        if each.kind == DeadlineKind.NAME_EXPERT
    ]
    payment = owed.get((DeadlineKind.PAY_INDEMNITY, 0))
    if not claim.is_settled and any(n.state != Notice.State.INCOMPLETE for n in standing):
        found += _settling_tasks(claim, payment, today)
    elif claim.is_settled and payment:
        found.append(_task(payment.title, POOL, payment))
    soonest: dict[str, Task] = {}
    for task in sorted(found, key=lambda task: task.due_on or date.max):
        soonest.setdefault(task.text, task)
    return list(soonest.values())


def _notice_events(notice: Notice) -> Iterator[tuple[date | None, str]]:
    yield notice.occurred_on, _("Loss: %(cause)s") % {"cause": notice.cause}
    yield notice.first_received_on or notice.notified_on, _("Notice received")
    yield notice.completed_on, _("Notice completed")
    yield notice.statement_on, _("Statement made in court")
    yield notice.statement_copy_on, _("Copy of the statement received")
    yield notice.extended_on, _("Extension of the inspection authorised")
    yield notice.inspected_on, _("Damage inspected")
    yield notice.rejected_on, _("Notice rejected")
    yield notice.withdrawn_on, _("Notice withdrawn")


def _claim_events(claim: Claim) -> Iterator[Event]:
    for visit in claim.visits.filter(cancelled_at=None):
        text = _("The insured was told of the visit of %(at)s") % {"at": moment(visit.starts_at)}
        yield Event(timezone.localdate(visit.warned_at), text)
    for request in claim.requests.all():
        kind = {"what": request.get_kind_display()}
        yield Event(request.requested_on, _("Asked for: %(what)s") % kind)
        if request.supplied_on:
            yield Event(request.supplied_on, _("Supplied: %(what)s") % kind)
        if request.withdrawn_on:
            yield Event(request.withdrawn_on, _("No longer asked for: %(what)s") % kind)
    for records, field, text in (
        (claim.application.parcels, "harvested_on", _("Parcels harvested: %(count)s")),
        (claim.appraisals, "appraised_on", _("Parcels appraised: %(count)s")),
    ):
        for day, count in records.order_by().values_list(field).annotate(Count("pk")):
            if day:
                yield Event(day, text % {"count": count})
    yield from map(Event._make, acta_events(claim))
    for day, indemnity in claim.settlements.order_by("number").values_list(
        "booked_on", "indemnity"
    ):
        amount = format_units(indemnity, claim.currency)
        yield Event(day, _("Settled at %(amount)s") % {"amount": amount})


def _task(text: str, who: object, deadline: Deadline | None) -> Task:
    if deadline is None:
        return Task(text, who)
    return Task(text, who, deadline.due_on, deadline.citation, str(deadline.rule.missed))


def _notice_tasks(
    claim: Claim, notice: Notice, owed: dict[tuple[str, int], Deadline]
) -> Iterator[Task]:
    own = {kind: deadline for (kind, part), deadline in owed.items() if part == notice.pk}
    if notice.awaits_completion:
        text = _("Complete notice %(notice)s") % {"notice": notice}
        yield _task(text, INSURED, own.get(DeadlineKind.NOTICE))
    if statement := own.get(DeadlineKind.FIRE_STATEMENT):
        yield _task(_("Make a statement about the fire in court"), INSURED, statement)
    if copy := own.get(DeadlineKind.FIRE_STATEMENT_COPY):
        yield _task(_("Send a certified copy of the court statement"), INSURED, copy)
    if notice.state != Notice.State.OPEN:
        return
    if rejection := own.get(DeadlineKind.REJECTION):
        yield _task(_("Decide whether to reject %(notice)s") % {"notice": notice}, POOL, rejection)
    if claim.adjuster_id is None:
        yield Task(_("Assign an adjuster"), POOL, notice.inspect_by)
    if inspection := own.get(DeadlineKind.INSPECTION):
        yield _task(_("Inspect the damage"), ADJUSTER, inspection)
    else:
        yield _task(_("Appraise the loss"), ADJUSTER, own.get(DeadlineKind.APPRAISAL))


def _settling_tasks(claim: Claim, payment: Deadline | None, today: date) -> Iterator[Task]:
    holds = readiness.holds_on(claim, today)
    # Open notices and awaited documents have their own, more exact, tasks.
    waits = [code for code in holds if code not in ("open_notice", "notice_documents")]
    for code, text in zip(waits, readiness.reasons(waits), strict=True):
        yield Task(text, _WHO_LIFTS.get(code, POOL))
    if not holds:
        yield _task(_("Settle the claim and pay the indemnity"), POOL, payment)


def _source(terms: rules.Terms, kind: str) -> str:
    return article(terms.article(f"deadlines.{kind}"))
