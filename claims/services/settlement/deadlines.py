"""Paying the indemnity, and the year in which the insured may challenge it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.db.models import Max
from django.db.models.functions import Coalesce

from claims.models import Claim, Notice, Settlement
from claims.models.claims import CHANGED
from claims.services.locks import lock_claims
from claims.services.notices import deadlines
from claims.services.notices.claim_facts import ClaimFacts, claim_facts
from common.chunks import chunks
from office.deadline_sources import Due, Kind, Owner, Source, Status, met_or_open
from office.models import Deadline
from office.services.deadlines import refresh_chunk
from policies.models import Application
from tariffs.rules import DeadlineKind, deadline_day
from tariffs.wording import article
from tariffs.wording.term_texts import TERMS

PAY = Kind("pay_indemnity", TERMS["deadlines.pay_indemnity"], "claims:claim")
CHALLENGE = Kind("challenge", TERMS["deadlines.challenge"], "claims:claim")

# A parcel's harvest day, and its last covered day.
CoverEnd = tuple[date | None, date | None]


def refresh_indemnities(claim_ids: Sequence[int]) -> None:
    """Refresh the deadlines that settling or paying these locked claims can move."""
    for chunk in chunks(claim_ids):
        refresh_chunk([SOURCE], chunk, history=False)
        waiting = Deadline.objects.open().filter(
            subject_id__in=set(chunk), kind__in=deadlines.SOURCE.codes
        )
        if ids := list(waiting.order_by().values_list("subject_id", flat=True).distinct()):
            refresh_chunk([deadlines.SOURCE], ids, history=False)


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    files = claim_facts(ids)
    yield from _payments(files)
    decided = {pk for pk, file in files.items() if file.ever_settled}
    settled = Settlement.objects.filter(claim__in=decided).values_list("claim")
    for pk, decided_on in settled.annotate(Max("booked_on")):
        if day := deadline_day(files[pk].terms, DeadlineKind.CHALLENGE, decided_on):
            yield files[pk].due(CHALLENGE, day, (Status.INFORMATIVE, None), Owner.INSURED)


def payment_deadline(
    claim: ClaimFacts, ends: Iterable[CoverEnd], paid_on: date | None = None
) -> Due | None:
    """The term to pay runs from the last harvest. With none, the last covered day stands for it."""
    ended_on = max(filter(None, (harvested or until for harvested, until in ends)), default=None)
    day = ended_on and deadline_day(claim.terms, DeadlineKind.PAY_INDEMNITY, ended_on)
    return claim.due(PAY, day, met_or_open(paid_on), Owner.POOL) if day else None


def _payments(files: dict[int, ClaimFacts]) -> Iterator[Due]:
    """Owed from the first notice that stands, unless the claim is then settled at nothing."""
    awaited = _awaited(files)
    owing = {pk for pk, file in files.items() if file.settled or pk in awaited}
    for (pk, paid_on), ends in _cover_ends(owing).items():
        if due := payment_deadline(files[pk], ends, None if pk in awaited else paid_on):
            yield due


def _awaited(files: dict[int, ClaimFacts]) -> set[int]:
    in_force = Application.State.IN_FORCE
    due = {pk for pk, file in files.items() if not file.is_settled and file.state == in_force}
    standing = Notice.objects.filter(claim__in=due, state__in=Notice.STANDING)
    return set(standing.values_list("claim", flat=True))


def _cover_ends(ids: set[int]) -> dict[tuple[int, date | None], list[CoverEnd]]:
    """By claim, and the day on which it was paid.

    A cooperative with no last day recorded ends its campaign with the valuation (condition 15.1).
    """
    until = Coalesce(
        "application__parcels__cover_until",
        "application__cooperative__cover_until",
        "costs_appraisal__appraised_on",
    )
    claims = Claim.objects.filter(pk__in=ids)
    rows = claims.values_list("pk", "paid_on", "application__parcels__harvested_on", until)
    ends = defaultdict(list)
    for pk, paid_on, harvested_on, last_day in rows:
        ends[pk, paid_on].append((harvested_on, last_day))
    return ends


SOURCE = Source(
    Claim,
    (PAY, CHALLENGE),
    _derive,
    watched=lambda: Claim.objects.filter(CHANGED),
    lock=lock_claims,
    cite=article,
)
sources = [SOURCE]
