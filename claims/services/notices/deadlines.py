"""The terms that a notice of loss starts: the insured's, and the Agrupación's to answer it."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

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
_PAPERS = (DeadlineKind.FIRE_STATEMENT, DeadlineKind.FIRE_STATEMENT_COPY)

_FACTS = (
    "id", "claim_id", "state", "risk", "occurred_on", "known_on", "impeded_until", "notified_on",
    "urgent", "completed_on", "expected_harvest_on", "inspect_by", "inspected_on",
    "ground_known_on", "rejected_on", "statement_on", "statement_copy_on",
    "parcel__harvested_on", "parcel__appraisal__appraised_on",
)  # fmt: skip

# A kind, its last day if the line has that term, and its state with the day it was met.
Found = tuple[Kind, date | None, tuple[str, date | None]]


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    notices = Notice.objects.filter(claim__in=ids).values_list(*_FACTS, named=True)
    files = claim_facts(ids)
    for notice in notices:
        file, reference = files[notice.claim_id], Notice.reference_of(notice.id)
        for side, found in ((Owner.INSURED, _insured), (Owner.POOL, _pool)):
            for kind, day, standing in found(notice, file):
                if day:
                    yield file.due(
                        kind, day, standing, side, part=notice.id, reference=reference,
                        term=DeadlineKind.CHALLENGE if kind is CHALLENGE else "",
                        adjuster=kind is not REJECTION,
                    )  # fmt: skip


def needs_papers(terms: rules.Terms, risk: str, occurred_on: date) -> bool:
    """Whether a court statement is owed: the only terms that stay open once it is appraised."""
    return any(deadline_day(terms, term, occurred_on, risk) for term in _PAPERS)


def _harvest(notice: Any) -> date | None:
    return notice.parcel__harvested_on or notice.expected_harvest_on


def _insured(notice: Any, file: ClaimFacts) -> Iterator[Found]:
    terms, risk = file.terms, notice.risk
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
        if term in terms.deadlines and (met_on or not file.is_settled):
            yield kind, deadline_day(terms, term, since, risk), met_or_open(met_on)


def _pool(notice: Any, file: ClaimFacts) -> Iterator[Found]:
    terms = file.terms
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
        done = (Status.MET, notice.parcel__appraisal__appraised_on)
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
