"""Paying the indemnity, and the year in which the insured may challenge it."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import Max
from django.db.models.functions import Coalesce

from claims.models import Claim, Notice, Settlement
from claims.services.locks import lock_claims
from claims.services.notices import deadlines
from claims.services.notices.claim_facts import ClaimFacts, claim_facts
from claims.services.notices.claims import SETTLED
from common.chunks import chunks
from office.deadline_sources import Due, Kind, Owner, Source, Status
from office.models import Deadline
from office.services.deadlines import refresh_chunk
from policies.models import Application
from tariffs.rules import DeadlineKind, deadline_day
from tariffs.wording import article
from tariffs.wording.term_texts import TERMS

PAY = Kind("pay_indemnity", TERMS["deadlines.pay_indemnity"], "claims:claim")
CHALLENGE = Kind("challenge", TERMS["deadlines.challenge"], "claims:claim")


def refresh_indemnities(claim_ids: Sequence[int]) -> None:
    """After settling or paying these locked claims: lighter than refreshing all their terms."""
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


def _payments(files: dict[int, ClaimFacts]) -> Iterator[Due]:
    """Owed from the first notice that stands, unless the claim is then settled at nothing."""
    awaited = _awaited(files)
    owing = {pk for pk, file in files.items() if file.settled or pk in awaited}
    for pk, paid_on, ended_on in _harvest_ends(owing):
        file = files[pk]
        if ended_on and (day := deadline_day(file.terms, DeadlineKind.PAY_INDEMNITY, ended_on)):
            is_paid = paid_on and pk not in awaited
            standing = (Status.MET, paid_on) if is_paid else (Status.OPEN, None)
            yield file.due(PAY, day, standing, Owner.POOL)


def _awaited(files: dict[int, ClaimFacts]) -> set[int]:
    in_force = Application.State.IN_FORCE
    due = {pk for pk, file in files.items() if not file.is_settled and file.state == in_force}
    standing = Notice.objects.filter(claim__in=due, state__in=Notice.STANDING)
    return set(standing.values_list("claim", flat=True))


def _harvest_ends(ids: set[int]) -> Iterator[tuple[int, date | None, date | None]]:
    """A parcel with no harvest day counts its last covered day, and so does a cooperative.

    Where that is not recorded, its valuation marks the campaign's end (condition 15.1).
    """
    ends = Coalesce(
        "application__parcels__harvested_on",
        "application__parcels__cover_until",
        "application__cooperative__cover_until",
        "costs_appraisal__appraised_on",
    )
    rows = Claim.objects.filter(pk__in=ids).values_list("pk", "paid_on")
    return iter(rows.annotate(ended_on=Max(ends)))


SOURCE = Source(
    Claim,
    (PAY, CHALLENGE),
    _derive,
    watched=lambda: Claim.objects.exclude(SETTLED),
    lock=lock_claims,
    cite=article,
)
sources = [SOURCE]
