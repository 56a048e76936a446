from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from claims.models import Claim, Loss, Settlement
from claims.services.appraisals.cases import case_of
from claims.services.settlement import settling
from claims.services.settlement.awards import why_listed
from claims.services.settlement.readiness import due_claims
from office.services import audit
from policies.models import Application, LedgerEntry
from policies.services.declarations.pricing import raise_revision
from tariffs import rules
from tests.support import invented
from tests.support.settled import amounts, books_agree


def test_a_settlement_keeps_its_steps_and_is_booked_and_audited(hailed, settle, tomador, staff):
    paid, under_threshold = hailed(4000, 1000)
    settle(by=staff)

    assert amounts([paid, under_threshold]) == [[108_000], [0]]
    settlement = paid.settlements.get()
    assert rules.load_steps(settlement.steps) == case_of(paid).indemnity().steps
    entry = LedgerEntry.objects.get(document_type="claims.settlement")
    assert (entry.document_id, entry.amount, entry.entered_by) == (settlement.pk, 108_000, staff)
    assert books_agree(tomador)
    last = audit.history(paid).first()
    assert (last.user, last.details) == (staff, {"number": 1, "amount": "108.000 ptas"})


def test_settling_again_pays_nothing(hailed, settle):
    claims = hailed(4000, 1000)
    settle()
    assert settle().totals()["total"] == 0
    assert amounts(claims) == [[108_000], [0]]


def test_a_correction_settles_only_the_difference(hailed, settle, correct, tomador):
    claims = hailed(4000, 4000, 4000)
    settle()
    for claim, lost_kg in zip(claims, (5000, 3000, 4000), strict=True):
        correct(claim, lost_kg)
    totals = settle().totals()

    assert amounts(claims) == [[108_000, 27_000], [108_000, -27_000], [108_000]]
    assert (totals["settled"], totals["unchanged"]) == (2, 1)
    assert not due_claims().exists()
    assert books_agree(tomador)


def test_what_was_settled_is_recovered_once_the_insurance_lapses(hailed, settle, tomador):
    [claim] = hailed(4000)
    settle()
    raise_revision(Application.objects.all(), state="sent", cover_from=None)
    settle()
    assert amounts([claim]) == [[108_000, -108_000]]
    assert claim.settlements.get(number=2).basis == Settlement.Basis.NOT_IN_FORCE

    raise_revision(Application.objects.all(), state="in_force", cover_from=invented.SIGNED_ON)
    settle()
    assert amounts([claim]) == [[108_000, -108_000, 108_000]]
    assert books_agree(tomador)


def test_impossible_figures_are_set_aside_and_the_rest_go_on(hailed, settle):
    claims = hailed(4000, 4000, 4000)
    Loss.objects.filter(notice__claim=claims[1]).update(lost_kg=Decimal(20_000))
    run = settle()

    assert amounts(claims) == [[108_000], [], [108_000]]
    item = run.items.get()
    assert (item.claim, item.outcome) == (claims[1], "set_aside")
    assert "20.000 kg" in why_listed(item)
    assert list(due_claims()) == [claims[1]]


def test_a_claim_that_the_database_refuses_is_set_aside_too(
    hailed, settle, tomador, correct, monkeypatch
):
    # The refusal comes when part of the chunk is already booked, and more is on its way.
    monkeypatch.setattr(settling, "_BOOKED_AT_A_TIME", 2)
    claims = hailed(4000, 4000, 4000, 4000, 4000)
    settle()
    for claim in claims:
        correct(claim, 5000)
    # As if never settled: its next settlement would repeat a number.
    Claim.objects.filter(pk=claims[3].pk).update(settled_revision=0)
    run = settle()

    assert [len(each) for each in amounts(claims)] == [2, 2, 2, 1, 2]
    assert "IntegrityError" in why_listed(run.items.get())
    assert books_agree(tomador)


def test_a_chunk_takes_as_many_queries_however_many_claims(hailed, settle):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            settle()
        return len([query for query in captured if "UPDATE" not in query["sql"]])

    # The first run also creates what later ones find, such as the table's key sequence.
    hailed(4000)
    settle()
    hailed(4000, first=1)
    one = queries()
    hailed(*[4000] * 8, first=2)
    assert queries() == one


def test_nothing_is_half_saved_when_the_database_fails(hailed, settle, monkeypatch, plan):
    claims = hailed(4000)

    def fail(*arguments):
        raise settling.OperationalError("disk full")

    run = plan()
    monkeypatch.setattr(settling, "_mark_settled", fail)
    with pytest.raises(settling.OperationalError):
        settling.settle_claims(line=run.line, ids=[claims[0].pk], on=run.on, by=None)
    assert amounts(claims) == [[]]
    assert not LedgerEntry.objects.filter(document_type="claims.settlement").exists()
