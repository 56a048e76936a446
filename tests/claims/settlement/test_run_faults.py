"""Faults in real processes. Each test first shows the damage with its guard off, on the claims of
one tomador, and then that those of another are settled once.
"""

import json
import subprocess
from contextlib import contextmanager
from datetime import timedelta

import psycopg
import pytest
from django.db import connection, transaction
from django.utils import timezone

from claims.models import Appraisal, Settlement, SettlementRun
from claims.services.settlement import runs
from office.services.jobs import publish
from policies.services.declarations.pricing import raise_revision
from policies.services.locks import lock_tomador
from tests.support import probe_tasks
from tests.support.cli import TEMPERO
from tests.support.servers import office_environment, wait_until
from tests.support.settled import amounts, books_agree
from tests.support.unguarded import INCLUDE, guards_off

ONCE = [[108_000]] * 3


@pytest.fixture(autouse=True)
def database(private_database):
    return private_database


@pytest.fixture
def three_claims(hailed, tomador, other_tomador):
    """Each call gives a tomador of its own, and its claims."""
    batches = iter([(tomador, 0), (other_tomador, 10)])

    def make():
        owner, first = next(batches)
        return owner, hailed(4000, 4000, 4000, tomador=owner, first=first)

    return make


@contextmanager
def settlements_shut(database):
    """A worker stops mid-chunk here: its ledger entries are written, their settlements not yet."""
    holder = psycopg.connect(database.url)
    try:
        holder.execute(f"LOCK TABLE {Settlement._meta.db_table} IN EXCLUSIVE MODE")
        yield
    finally:
        holder.close()


def blocked(count=1):
    """Wait until that many connections wait for a lock, and give their process numbers."""

    def waiting():
        with connection.cursor() as cursor:
            cursor.execute("SELECT DISTINCT pid FROM pg_locks WHERE NOT granted")
            found = [pid for (pid,) in cursor.fetchall()]
        return found if len(found) >= count else None

    return wait_until(waiting, what=f"{count} blocked connections")


def cut(pid):
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_terminate_backend(%s, 30000)", [pid])


def drop_unique_key():
    """It would hide a missing lock. It stays dropped, so the locks alone must then suffice."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"ALTER TABLE {Settlement._meta.db_table} DROP CONSTRAINT claim_settled_once"
        )


def hold_back(claims):
    """Keep claims that were left damaged out of the next run."""
    Appraisal.objects.filter(claim__in=claims).update(agreement="pending")


def is_done(run):
    run.refresh_from_db()
    return run.state == "done"


def sweep_until_done(run):
    wait_until(lambda: runs.sweep(now=timezone.now() + timedelta(minutes=1)) == 0 and is_done(run))


def call(run):
    assert publish(runs.TASK, run.pk)
    return run


def test_a_worker_killed_mid_chunk(database, three_claims, plan, start_worker):
    def kill_mid_chunk():
        worker, run = start_worker(INCLUDE), plan()
        with settlements_shut(database):
            call(run)
            blocked()
            worker.kill()
        return run

    owner, claims = three_claims()
    with guards_off("transaction"):
        runs.stop_run(run=kill_mid_chunk(), by=None)
    assert not books_agree(owner)
    hold_back(claims)

    owner, claims = three_claims()
    run = kill_mid_chunk()
    assert amounts(claims) == [[]] * 3
    start_worker()
    sweep_until_done(run)
    assert amounts(claims) == ONCE
    assert books_agree(owner)


def test_redis_restarted_empty(three_claims, plan, start_worker, redis_server, monkeypatch):
    monkeypatch.setattr(runs, "CHUNK_CLAIMS", 1)
    owner, claims = three_claims()
    run = plan()
    runs.work(run.pk)
    call(run)
    redis_server.restart()
    worker = start_worker(f"--include={probe_tasks.__name__}")

    # Without the sweep, the worker empties its queue and never hears of the run.
    wait_until(lambda: publish(probe_tasks.add_group.name, "last in the queue"))
    wait_until(lambda: "succeeded" in worker.log)
    assert amounts(claims) == [[108_000], [], []]

    SettlementRun.objects.update(seen_at=timezone.now() - timedelta(minutes=1))
    assert publish("claims.sweep_runs")
    wait_until(lambda: is_done(run))
    assert amounts(claims) == ONCE
    assert books_agree(owner)


def test_a_task_delivered_twice(database, three_claims, plan, start_worker):
    drop_unique_key()
    worker = start_worker(INCLUDE, concurrency=2)

    def all_tasks_ended():
        log = worker.log
        return log.count("] received") == log.count("succeeded")

    owner, claims = three_claims()
    run = plan()
    with guards_off("row_locks"):
        with settlements_shut(database):
            call(call(run))
            blocked(2)
        wait_until(lambda: amounts(claims) == [[108_000, 108_000]] * 3)
        wait_until(lambda: is_done(run) and all_tasks_ended())
    assert not books_agree(owner)

    owner, claims = three_claims()
    run, ended = plan(), worker.log.count("succeeded")
    with settlements_shut(database):
        call(run)
        blocked()
        call(run)
        # The relayed call and the repeated one both find the chunk taken.
        wait_until(lambda: worker.log.count("succeeded") >= ended + 2)
    wait_until(lambda: is_done(run))
    assert amounts(claims) == ONCE
    assert books_agree(owner)


def test_four_runs_at_once(database, three_claims, plan, start_worker):
    drop_unique_key()
    start_worker(INCLUDE, concurrency=4)

    def race():
        four = [plan() for _run in range(4)]
        with settlements_shut(database):
            for count, run in enumerate(four, 1):
                call(run)
                blocked(count)
        wait_until(lambda: all(map(is_done, four)))
        return sorted(run.totals()["settled"] for run in four)

    owner, claims = three_claims()
    with guards_off("claim_lock"):
        assert race() == [3, 3, 3, 3]
    assert not books_agree(owner)

    owner, claims = three_claims()
    assert race() == [0, 0, 0, 3]
    assert amounts(claims) == ONCE
    assert books_agree(owner)


def test_the_database_connection_cut(database, three_claims, plan, start_worker):
    worker = start_worker(INCLUDE)
    owner, claims = three_claims()
    run = plan()
    with guards_off("transaction"), settlements_shut(database):
        call(run)
        [pid] = blocked()
        runs.stop_run(run=run, by=None)
        cut(pid)
        wait_until(lambda: "OperationalError" in worker.log)
    assert not books_agree(owner)
    hold_back(claims)

    # This time every connection goes: the worker's, and that of the command that waits for it.
    owner, claims = three_claims()
    command = [*TEMPERO, "settle", "girasol-1993", "--json"]
    with settlements_shut(database):
        settle = subprocess.Popen(command, env=office_environment(), stdout=subprocess.PIPE)
        try:
            blocked()
            connection.close()
            database.restart()
            result = json.loads(settle.communicate(timeout=90)[0])
        finally:
            settle.kill()
    assert (result["applications"], result["indemnity"]) == (3, "324000")
    assert amounts(claims) == ONCE
    assert books_agree(owner)


def test_what_changes_under_a_run_is_never_paid_on_stale_figures(
    three_claims, plan, start_worker, appraise
):
    start_worker(INCLUDE)

    def change_under_a_run(owner, claims):
        """The changes are made before the worker starts, and committed once it has to wait."""
        run = plan()
        with transaction.atomic():
            appraise(claims[0].notices.get(), 2000, reason="Nueva medición")
            lock_tomador(owner.pk)
            raise_revision(owner.applications.filter(claim=claims[1]), state="void")
            call(run)
            blocked()
        wait_until(lambda: is_done(run))
        return amounts(claims)

    with guards_off("claim_lock", "tomador_lock"):
        assert change_under_a_run(*three_claims()) == ONCE
    owner, claims = three_claims()
    assert change_under_a_run(owner, claims) == [[54_000], [0], [108_000]]
    assert books_agree(owner)
