"""A posting and a close at once, each on its own connection."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import pytest
from django.db import connection, transaction

from claims.services.books import differences
from claims.services.closing import triggers
from common.errors import Refusal
from policies.models import Account, LedgerEntry, Period
from policies.services import ledger
from tests.support import invented
from tests.support.servers import wait_until

pytestmark = [pytest.mark.postgres, pytest.mark.django_db(transaction=True)]


@pytest.fixture
def elsewhere():
    def run(work):
        try:
            return work()
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        yield lambda work: pool.submit(run, work)


@pytest.fixture
def overpay(insure, pay):
    """A posting that leaves nothing to block the close."""
    (application,) = insure(invented.entry())
    return lambda: pay(application.remesa, amount=500)


@contextmanager
def uncommitted(elsewhere, work):
    done, release = Event(), Event()

    def hold():
        with transaction.atomic():
            work()
            done.set()
            release.wait(30)

    holder = elsewhere(hold)
    try:
        wait_until(lambda: done.is_set() or holder.done(), what="the first transaction")
        yield
    finally:
        release.set()
        holder.result()


def until_it_waits(future):
    def waiting():
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT 1 FROM pg_stat_activity"
                " WHERE datname = current_database() AND wait_event_type = 'Lock'"
            )
            return cursor.fetchone() or future.done()

    wait_until(waiting, what="a blocked connection")
    assert not future.done()
    return future


def test_without_its_guards_a_posting_slips_into_the_closed_period(
    overpay, close, elsewhere, monkeypatch
):
    period = Period.objects.get()
    triggers.lift()
    monkeypatch.setattr(ledger, "open_period_id", lambda line_id: period.pk)
    with uncommitted(elsewhere, overpay):
        close()
    assert {each.code for each in differences()} == {"closed"}


def test_the_close_waits_for_a_posting_under_way_and_counts_it(overpay, close, elsewhere):
    with uncommitted(elsewhere, overpay):
        closed = until_it_waits(elsewhere(close))
    assert closed.result().debit(Account.ON_ACCOUNT) == -500
    assert differences() == []


def test_a_posting_waits_for_a_close_under_way_and_opens_the_next_period(overpay, close, elsewhere):
    with uncommitted(elsewhere, close):
        paid = until_it_waits(elsewhere(overpay))
    paid.result()
    assert list(LedgerEntry.objects.filter(period__number=2).values_list("amount")) == [(500,)]
    assert differences() == []


def test_two_managers_close_once(overpay, close, elsewhere):
    with uncommitted(elsewhere, close):
        second = until_it_waits(elsewhere(lambda: close(number=1)))
    with pytest.raises(Refusal, match="ya está cerrado"):
        second.result()
