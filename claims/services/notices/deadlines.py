"""The terms that a notice of loss starts: the insured's, and the Agrupación's to answer it."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from claims.models import Claim, Notice
from claims.services.locks import lock_claims
from claims.services.notices.claim_facts import ClaimFacts, claim_facts
from office.deadline_sources import Due, Kind, Owner, Source, Status, met_or_open
from tariffs import rules
from tariffs.rules import DeadlineKind, deadline_day
from tariffs.wording import article
from tariffs.wording.term_texts import TERMS

State = Notice.State


def _kind(code: str, title: object = "", **more: Any) -> Kind:
    return Kind(str(code), title or TERMS[f"deadlines.{code}"], "claims:notice", True, **more)


NOTICE = _kind(DeadlineKind.NOTICE, _("Give a complete notice of the loss"))
BEFORE_HARVEST = _kind(DeadlineKind.NOTICE_BEFORE_HARVEST)
STATEMENT = _kind(DeadlineKind.FIRE_STATEMENT)
COPY = _kind(DeadlineKind.FIRE_STATEMENT_COPY)
INSPECTION = _kind(
    DeadlineKind.INSPECTION,
    missed=_("In case of disagreement, the insured's account prevails unless disproved."),
)
APPRAISAL = _kind(
    DeadlineKind.APPRAISAL,
    missed=_("The Agrupación owes the value of the witness samples, with no deduction."),
)
REJECTION = _kind(DeadlineKind.REJECTION)
CHALLENGE = _kind("challenge_rejection", TERMS["deadlines.challenge"])

# A kind, its last day if the line has that term, and its state with the day it was met.
Found = tuple[Kind, date | None, tuple[str, date | None]]


class NoticeDays(NamedTuple):
    """All that a notice's deadlines follow from."""

    state: str
    risk: str
    occurred_on: date
    notified_on: date
    impeded_until: date | None
    inspect_by: date | None
    inspected_on: date | None
    harvested_on: date | None
    appraised_on: date | None
    known_on: date | None = None
    urgent: bool = False
    completed_on: date | None = None
    expected_harvest_on: date | None = None
    ground_known_on: date | None = None
    rejected_on: date | None = None
    statement_on: date | None = None
    statement_copy_on: date | None = None


class NoticeTerm(NamedTuple):
    """One deadline of a notice, and the side that must meet it."""

    kind: Kind
    day: date
    standing: tuple[str, date | None]
    side: str

    def of(self, claim: ClaimFacts, notice_id: int) -> Due:
        """As it is stored for that notice."""
        return claim.due(
            *self, part=notice_id, reference=Notice.reference_of(notice_id),
            term=DeadlineKind.CHALLENGE if self.kind is CHALLENGE else "",
            adjuster=self.kind is not REJECTION,
        )  # fmt: skip


_OF_PARCEL = {
    "harvested_on": "parcel__harvested_on",
    "appraised_on": "parcel__appraisal__appraised_on",
}
_COLUMNS = [_OF_PARCEL.get(name, name) for name in NoticeDays._fields]


def notice_terms(notice: NoticeDays, claim: ClaimFacts) -> list[NoticeTerm]:
    """The deadlines that the notice starts. Of its claim, only `terms` and `is_settled` count."""
    return [
        NoticeTerm(kind, day, standing, side)
        for side, found in ((Owner.INSURED, _insured), (Owner.POOL, _pool))
        for kind, day, standing in found(notice, claim)
        if day
    ]


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    notices = Notice.objects.filter(claim__in=ids).exclude(state=State.WITHDRAWN)
    claims = claim_facts(ids)
    for pk, claim_id, *days in notices.values_list("pk", "claim", *_COLUMNS):
        for term in notice_terms(NoticeDays._make(days), claims[claim_id]):
            yield term.of(claims[claim_id], pk)


def _harvest(notice: NoticeDays) -> date | None:
    return notice.harvested_on or notice.expected_harvest_on


def _insured(notice: NoticeDays, claim: ClaimFacts) -> Iterator[Found]:
    terms, risk = claim.terms, notice.risk
    lacking = notice.state == State.INCOMPLETE or (
        notice.state == State.OPEN and notice.urgent and not notice.completed_on
    )
    given = met_or_open(None if lacking else notice.notified_on)
    loss = rules.Loss(
        risk, notice.occurred_on, rules.ZERO, None, notice.impeded_until, known_on=notice.known_on
    )
    yield NOTICE, rules.notice_day(terms, loss), given
    if harvest := _harvest(notice):
        day = deadline_day(terms, DeadlineKind.NOTICE_BEFORE_HARVEST, harvest, risk)
        if day and notice.occurred_on < day:
            yield BEFORE_HARVEST, day, given
    if notice.state == State.REJECTED:
        if notice.rejected_on:
            day = deadline_day(terms, DeadlineKind.CHALLENGE, notice.rejected_on)
            yield CHALLENGE, day, (Status.INFORMATIVE, None)
        return
    for kind, term, since, met_on in (
        (STATEMENT, DeadlineKind.FIRE_STATEMENT, notice.occurred_on, notice.statement_on),
        (COPY, DeadlineKind.FIRE_STATEMENT_COPY, notice.notified_on, notice.statement_copy_on),
    ):
        # Once the claim is settled without them, nobody waits for these papers.
        if term in terms.deadlines and (met_on or not claim.is_settled):
            yield kind, deadline_day(terms, term, since, risk), met_or_open(met_on)


def _pool(notice: NoticeDays, claim: ClaimFacts) -> Iterator[Found]:
    terms = claim.terms
    if notice.ground_known_on and notice.state != State.APPRAISED:
        day = deadline_day(terms, DeadlineKind.REJECTION, notice.ground_known_on)
        yield REJECTION, day, met_or_open(notice.rejected_on)
    if notice.state not in Notice.STANDING:
        return
    # A sheet of appraisals may vouch for the visit without giving its day.
    appraised = notice.state == State.APPRAISED
    seen = Status.MET if appraised or notice.inspected_on else Status.OPEN
    yield INSPECTION, notice.inspect_by, (seen, notice.inspected_on)
    harvest = _harvest(notice)
    if harvest and (least := deadline_day(terms, DeadlineKind.APPRAISAL, notice.notified_on)):
        done = (Status.MET, notice.appraised_on)
        yield APPRAISAL, max(harvest, least), done if appraised else (Status.OPEN, None)


def _watched() -> QuerySet[Claim]:
    waiting = Notice.objects.filter(Q(state=State.OPEN) | Q(state=State.INCOMPLETE))
    return Claim.objects.filter(pk__in=waiting.values("claim"))


SOURCE = Source(
    Claim,
    (NOTICE, BEFORE_HARVEST, STATEMENT, COPY, INSPECTION, APPRAISAL, REJECTION, CHALLENGE),
    _derive,
    _watched,
    lock_claims,
    article,
)
sources = [SOURCE]
