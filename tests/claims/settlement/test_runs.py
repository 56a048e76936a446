import sys
from datetime import date, timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from claims.models import Settlement, SettlementRun
from claims.services.notices.claims import reopen
from claims.services.settlement import runs
from claims.services.settlement.readiness import due_claims
from claims.services.settlement.run_schedule import forget_old_lists, start_scheduled_runs
from common.errors import Refusal
from tests.support import invented
from tests.support.fixtures.settlement import AFTER_COVER
from tests.support.settled import amounts


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(runs, "CHUNK_CLAIMS", 2)


@pytest.fixture
def with_workers(eager_tasks, django_capture_on_commit_callbacks):
    return lambda: django_capture_on_commit_callbacks(execute=True)


def state(run):
    run.refresh_from_db()
    return run.state


def test_a_run_can_be_stopped_and_resumed(hailed, plan, with_workers):
    claims = hailed(*[4000] * 5)
    run = plan()
    assert runs.work(run.pk)
    runs.stop_run(run=run, by=None)
    assert not runs.work(run.pk)
    assert (state(run), run.totals()["done"], run.totals()["total"]) == ("stopped", 2, 5)

    with with_workers():
        runs.resume_run(run=run, by=None)
    assert state(run) == "done"
    assert amounts(claims) == [[108_000]] * 5
    for action in (runs.stop_run, runs.resume_run):
        with pytest.raises(Refusal):
            action(run=run, by=None)


def test_chunks_are_bounded_by_parcels_too(insure, notify, plan, monkeypatch):
    monkeypatch.setattr(runs, "CHUNK_PARCELS", 3)
    large = invented.entry(0, *(invented.parcel(parcel=str(number)) for number in range(1, 4)))
    for application in insure(large, invented.entry(1), invented.entry(2)):
        notify(application)
    assert [chunk.size for chunk in plan().chunks.order_by("pk")] == [1, 2]


def test_runs_planned_together_share_the_claims(hailed, plan):
    claims = hailed(4000, 4000, 4000)
    first, second = plan(), plan()
    for run in (first, second, second, first):
        runs.work(run.pk)
    assert amounts(claims) == [[108_000]] * 3
    assert (first.totals()["settled"], second.totals()["settled"]) == (2, 1)


def test_an_appraisal_changed_during_a_run_is_paid_as_it_now_stands(hailed, plan, appraise):
    claims = hailed(4000, 4000, 4000, 4000)
    run = plan()
    runs.work(run.pk)
    appraise(claims[2].notices.get(), 2000, reason="Nueva medición")
    appraise(claims[3].notices.get(), 9000, reason="Nueva medición", agreed=False)
    runs.work(run.pk)
    assert amounts(claims) == [[108_000], [108_000], [54_000], []]


def test_a_large_preview_goes_to_the_workers_and_books_nothing(hailed, sunflower, with_workers):
    hailed(10_000, 4000, 4000)
    with with_workers():
        run = runs.start_preview(line=sunflower, on=date(1993, 8, 1), today=invented.TODAY, by=None)
        assert run.is_running
    assert state(run) == "done"
    assert list(run.items.order_by("claim").values_list("outcome", "amount", "holds")) == [
        ("ready", 270_000, ""),
        ("held", None, "in_cover"),
        ("held", None, "in_cover"),
    ]
    assert not Settlement.objects.exists()


def test_a_day_that_has_not_come_is_refused(plan):
    with pytest.raises(Refusal):
        plan(on=invented.TODAY + timedelta(days=1))
    assert not SettlementRun.objects.exists()


def test_a_chunk_that_keeps_failing_halts_its_run_until_resumed(hailed, plan, monkeypatch):
    hailed(4000)
    run = plan()

    def fail(**arguments):
        raise OperationalError("disk full")

    with monkeypatch.context() as patch:
        patch.setattr(runs, "settle_claims", fail)
        for _attempt in range(runs.MOST_FAILURES):
            assert state(run) == "running"
            with pytest.raises(OperationalError):
                runs.work(run.pk)
    assert state(run) == "failed"
    runs.resume_run(run=run, by=None)
    runs.work(run.pk)
    assert state(run) == "done"


def test_a_chunk_that_keeps_killing_its_worker_halts_its_run(hailed, plan, monkeypatch):
    hailed(4000)
    run = plan()
    with monkeypatch.context() as patch:
        # Like a kill, this passes by every handler of exceptions.
        patch.setattr(runs, "settle_claims", lambda **arguments: sys.exit(1))
        for _attempt in range(runs.MOST_STARTS):
            with pytest.raises(SystemExit):
                runs.work(run.pk)
        assert not runs.work(run.pk)
    assert state(run) == "failed"
    runs.resume_run(run=run, by=None)
    runs.work(run.pk)
    assert state(run) == "done"


def test_the_sweep_calls_only_quiet_runs(hailed, plan, with_workers):
    hailed(4000)
    run = plan()
    assert runs.sweep(now=run.seen_at) == 0
    with with_workers():
        assert runs.sweep(now=timezone.now() + 2 * runs.PATIENCE) == 1
    assert state(run) == "done"


def test_the_schedule_settles_what_is_ready_and_marks_the_campaigns_end(hailed, with_workers):
    lost, damaged, late = hailed(10_000, 4000, 4000)
    late.appraisals.update(agreement="pending")

    def night(day):
        with with_workers():
            return [run.origin for run in start_scheduled_runs(today=day)]

    assert night(date(1993, 7, 9)) == []
    assert night(date(1993, 7, 10)) == ["nightly"]
    assert amounts([lost, damaged]) == [[270_000], []]
    # The first nights after its cover ended were missed.
    assert night(date(1993, 11, 9)) == ["nightly"]
    assert amounts([lost, damaged, late]) == [[270_000], [108_000], []]
    assert night(date(1993, 11, 30)) == []
    assert night(date(1993, 12, 4)) == ["campaign_end"]
    assert night(date(1993, 12, 5)) == []


def test_the_schedule_leaves_staff_time_to_correct_a_reopened_claim(hailed, settle):
    [claim] = hailed(4000)
    settle()
    reopen(claim=claim, reason="Error de suma", today=AFTER_COVER, by=None)
    settle(on=date(1993, 11, 2), origin="nightly")
    assert list(due_claims()) == [claim]
    settle(on=date(1993, 11, 16), origin="nightly")
    assert not due_claims().exists()


def test_two_schedulers_start_one_run(hailed):
    hailed(4000)
    assert len(start_scheduled_runs(today=AFTER_COVER)) == 1
    assert start_scheduled_runs(today=AFTER_COVER) == []


def test_old_previews_are_forgotten_and_real_runs_kept(hailed, settle):
    hailed(4000)
    settle(preview=True)
    real = settle()
    forget_old_lists(today=timezone.localdate())
    assert SettlementRun.objects.count() == 2
    forget_old_lists(today=timezone.localdate() + timedelta(days=30))
    assert list(SettlementRun.objects.all()) == [real]
