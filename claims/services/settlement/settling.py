"""Settling a chunk of claims: settlements, ledger, audit and totals, in one transaction."""

import logging
from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import Max
from django.utils.translation import gettext_noop

from claims.models import Claim, Settlement
from claims.services.actas.serving import accept_unanswered
from claims.services.locks import lock_claims
from claims.services.settlement.awards import (
    UNEXPECTED,
    Award,
    ClaimOutcome,
    DueClaim,
    Outcome,
    examine,
)
from claims.services.settlement.deadlines import refresh_indemnities
from claims.services.settlement.mail import SettlementNews, tell_of_settlements
from common.backlog import writing_behind
from common.bulk import insert_rows, reserve_ids, update_rows
from common.chunks import chunks
from common.foreign_keys import checking_keys
from common.formats import units_formatter
from common.wiring import notify
from office.models import User
from office.services import audit
from policies.models import LedgerEntry, Tomador
from policies.services import ledger
from tariffs import rules
from tariffs.models import Line

# The database, not the claim, is at fault: the chunk is tried again later.
PASSING_FAULTS = (OperationalError, InterfaceError)
TIME_TO_CORRECT = timedelta(days=14)
# The server stores these while the next are worked out.
_BOOKED_AT_A_TIME = 400

_FIELDS = (
    "id", "claim_id", "number", "tomador_id", "amount", *Award._fields,
    "line_id", "booked_on", "run_id", "entered_by_id",
)  # fmt: skip
_SETTLED = gettext_noop("Settlement %(number)s made, for %(amount)s")
_UNCHANGED = gettext_noop("Examined again: the indemnity does not change")

logger = logging.getLogger(__name__)

Decided = tuple[DueClaim, Award]


@transaction.atomic
def settle_claims(
    *,
    line: Line,
    ids: Sequence[int],
    on: date,
    by: User | None,
    run_id: int | None = None,
    spare_reopened: bool = False,
) -> list[ClaimOutcome]:
    """Settle those that are due and ready. Both are read only once the locks are held.

    With `spare_reopened`, a claim that staff lately reopened stays open until its amount changes.
    """

    def settle(some: Sequence[int]) -> list[ClaimOutcome]:
        results: list[ClaimOutcome] = []
        told: dict[int, SettlementNews] = {}
        accept_unanswered(some, on=on)
        with writing_behind(), checking_keys(Settlement, LedgerEntry):
            for part in chunks(examine(line, some, on), _BOOKED_AT_A_TIME):
                told |= _book(line, _decided(part, Outcome.READY), on=on, by=by, run_id=run_id)
                results += part
        tell_of_settlements(told, line.currency, on)
        _mark_settled(_but_awaiting_correction(results, on) if spare_reopened else results, by)
        ready = _decided(results, Outcome.READY)
        again = [claim.claim_id for claim, _award in ready if claim.settled_revision]
        notify("CLAIMS_SETTLED_AGAIN", again, on=on, by=by)
        done = (Outcome.READY, Outcome.UNCHANGED)
        refresh_indemnities([each.claim_id for each in results if each.outcome in done])
        return results

    _hold_tomadores(ids)
    lock_claims(ids)
    return _isolating_faults(settle, ids)


def preview_claims(*, line: Line, ids: Sequence[int], on: date) -> list[ClaimOutcome]:
    """Work out what settling these claims would give, writing nothing."""
    return _isolating_faults(lambda some: list(examine(line, some, on)), ids)


def _hold_tomadores(ids: Collection[int]) -> None:
    """Applications change under their tomador's lock. Shared, so workers do not queue for it."""
    if connection.vendor != "postgresql":
        return
    claims = Claim.objects.filter(pk__in=set(ids))
    tomadores = claims.values_list("application__tomador", flat=True).distinct()
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT 1 FROM {Tomador._meta.db_table} WHERE id = ANY(%s) ORDER BY id FOR SHARE",
            [list(tomadores)],
        )


def _isolating_faults(
    work: Callable[[Sequence[int]], list[ClaimOutcome]], ids: Sequence[int]
) -> list[ClaimOutcome]:
    """Halve a chunk that fails, until the claim at fault stands alone and can be set aside."""
    try:
        with transaction.atomic():
            return work(ids)
    except (*PASSING_FAULTS, MemoryError):
        raise
    except Exception as error:
        if len(ids) == 1:
            logger.exception("Claim %s was set aside", Claim.reference_of(ids[0]))
            cause = f"{type(error).__name__}: {error}".partition("\n")[0][:200]
            fault = rules.Fault(UNEXPECTED, "", {"error": cause})
            return [ClaimOutcome(ids[0], Outcome.SET_ASIDE, faults=[fault])]
        if not ids:
            raise
    half = len(ids) // 2
    return _isolating_faults(work, ids[:half]) + _isolating_faults(work, ids[half:])


def _but_awaiting_correction(results: list[ClaimOutcome], on: date) -> list[ClaimOutcome]:
    unchanged = [result.claim_id for result in results if result.outcome == Outcome.UNCHANGED]
    reopened = Claim.objects.filter(pk__in=unchanged, reopened_on__gte=on - TIME_TO_CORRECT)
    spared = set(reopened.values_list("pk", flat=True))
    return [result for result in results if result.claim_id not in spared]


def _decided(results: list[ClaimOutcome], outcome: str) -> list[Decided]:
    return [
        (each.standing, each.award)
        for each in results
        if each.outcome == outcome and each.standing and each.award
    ]


def _book(
    line: Line, decided: list[Decided], *, on: date, by: User | None, run_id: int | None
) -> dict[int, SettlementNews]:
    """Gives what each member is to be told, by application."""
    if not decided:
        return {}
    last = _last_numbers([claim.claim_id for claim, _award in decided if claim.settled_revision])
    shared = (line.pk, on, run_id, by.pk if by else None)
    money = units_formatter(line.currency)
    rows, postings, entries, told = [], [], [], {}
    for pk, (claim, award) in zip(reserve_ids(Settlement, len(decided)), decided, strict=True):
        claim_id = claim.claim_id
        number, amount = last.get(claim_id, 0) + 1, award.indemnity - claim.settled
        rows.append((pk, claim_id, number, claim.tomador_id, amount, *award, *shared))
        postings.append((pk, Settlement.postings_of(claim.tomador_id, on, amount)))
        details = {"number": number, "amount": money(amount)}
        entries.append((claim_id, Claim.reference_of(claim_id), details))
        told[claim.application_id] = SettlementNews(
            claim_id, number, award.indemnity, amount, award.basis
        )
    # First, since its query would wait for the other rows.
    ledger.book_many(Settlement, line.pk, postings, by=by)
    insert_rows(Settlement, _FIELDS, rows)
    audit.record_many(by, _SETTLED, Claim, entries)
    return told


def _last_numbers(ids: Collection[int]) -> dict[int, int]:
    if not ids:
        return {}
    earlier = Settlement.objects.filter(claim_id__in=ids)
    return dict(earlier.values_list("claim_id").annotate(last=Max("number")))


def _mark_settled(results: list[ClaimOutcome], by: User | None) -> None:
    unchanged = _decided(results, Outcome.UNCHANGED)
    update_rows(
        Claim,
        ("settled", "settled_revision", "settled_application_revision"),
        (
            (claim.claim_id, award.indemnity, claim.revision, claim.application_revision)
            for claim, award in _decided(results, Outcome.READY) + unchanged
        ),
    )
    ids = [claim.claim_id for claim, _award in unchanged]
    audit.record_many(by, _UNCHANGED, Claim, [(pk, Claim.reference_of(pk), {}) for pk in ids])
