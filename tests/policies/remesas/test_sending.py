import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date

import pytest
from django.db import connection
from stdnum import iso11649

from common.errors import Refusal
from office.services import audit
from policies.models import Application, Remesa
from policies.services import ledger
from policies.services.remesas import sending
from policies.services.remesas.quotes import quote_remesa
from policies.services.remesas.sending import blocks_to_sending, send_remesa, withdraw_remesa
from tests.support.books import assert_premiums_balance
from tests.support.invented import TODAY, entry


@pytest.fixture
def send_drafts(tomador, sunflower):
    def send(ids=None, **options):
        return send_remesa(
            tomador=tomador, line=sunflower, application_ids=ids, today=TODAY, by=None, **options
        )

    return send


def test_a_remesa_is_referenced_dated_booked_and_audited(send, balanced_books):
    remesa = send(entry(0), entry(1, signed_on=date(1993, 5, 4)))
    assert iso11649.is_valid(remesa.reference)
    assert len(remesa.reference) == 12
    assert (remesa.booked_on, remesa.state) == (date(1993, 5, 4), "awaiting")
    assert remesa.outstanding == sum(each.payable for each in remesa.applications.all()) > 0
    assert audit.history(remesa.applications.first()).filter(action__startswith="Sent").exists()


def test_drafts_left_behind_earn_no_bonus(enrol, send_drafts, balanced_books):
    outcome = enrol(*map(entry, range(21)))
    quote = quote_remesa(outcome.colectivo, outcome.application_ids[:20])
    first = send_drafts(outcome.application_ids[:20])
    assert (first.insured_count, first.bonuses) == (20, 0)
    assert quote.amounts["payable"] == first.payable
    second = send_drafts()
    assert second.insured_count == 21
    assert second.bonuses == round(second.premium * 0.04)


def test_an_unsigned_draft_blocks_sending(enrol, send_drafts):
    colectivo = enrol(entry(0), entry(1, signed_on=None)).colectivo
    assert "Socio Inventado 1" in blocks_to_sending(colectivo)[0].message
    with pytest.raises(Refusal, match="Socio Inventado 1"):
        send_drafts()
    assert not Remesa.objects.exists()


def test_an_individual_policy_is_a_remesa_of_one(insure, balanced_books):
    (policy,) = insure(entry(), collective=False)
    assert (policy.remesa.colectivo, policy.insured_count, policy.state) == (None, None, "in_force")


def test_another_tomadors_drafts_cannot_be_sent(enrol, other_tomador, send_drafts):
    with pytest.raises(Refusal):
        send_drafts(enrol(entry(), tomador=other_tomador).application_ids)


def test_totals_that_moved_since_they_were_seen_are_not_sent(enrol, send_drafts):
    seen = enrol(entry(0)).totals["payable"]
    enrol(entry(1))
    with pytest.raises(Refusal):
        send_drafts(seen_payable=seen)


def test_a_withdrawn_remesa_is_drafts_again(send, send_drafts, balanced_books):
    remesa = send(entry())
    withdraw_remesa(remesa=remesa, today=TODAY, by=None)
    assert (remesa.state, remesa.owed) == ("withdrawn", 0)
    assert Application.objects.get().state == "draft"
    assert send_drafts().payable == remesa.payable


def test_a_remesa_with_money_on_account_is_not_withdrawn(send, pay):
    remesa = send(entry())
    pay(remesa, amount=1)
    with pytest.raises(Refusal):
        withdraw_remesa(remesa=remesa, today=TODAY, by=None)


@pytest.mark.postgres
@pytest.mark.parametrize(("guarded", "made"), [(False, 2), (True, 1)], ids=["unlocked", "locked"])
def test_two_clerks_at_once(transactional_db, enrol, send_drafts, monkeypatch, guarded, made):
    # With the books not yet open, the period's unique key would also make one clerk wait.
    ledger.open_period_id(enrol(entry(0), entry(1)).colectivo.line_id)
    both_have_read, issue = threading.Barrier(2), sending.issue_remesa

    def issue_together(*args, **fields):
        # Behind the lock, the other clerk never arrives.
        with suppress(threading.BrokenBarrierError):
            both_have_read.wait(timeout=1 if guarded else 30)
        return issue(*args, **fields)

    def click():
        with suppress(Refusal):
            send_drafts()
        connection.close()

    monkeypatch.setattr(sending, "issue_remesa", issue_together)
    if not guarded:
        monkeypatch.setattr(sending, "lock_tomador", lambda pk: None)
    with ThreadPoolExecutor(2) as pool:
        for future in [pool.submit(click), pool.submit(click)]:
            future.result()
    assert Remesa.objects.count() == made
    if guarded:
        assert_premiums_balance()
