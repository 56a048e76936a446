from datetime import timedelta

import pytest
from django.utils import timezone

from common.errors import Refusal
from office.models import Job
from office.services import jobs
from tests.support.servers import wait_until

pytestmark = pytest.mark.django_db


@pytest.fixture
def queue(monkeypatch):
    def enqueue(function, **arguments):
        monkeypatch.setitem(jobs._handlers, "trial", function)
        return jobs.enqueue("trial", title="Trial", by=None, **arguments)

    return enqueue


def test_a_job_delivered_twice_runs_once(queue):
    runs = []
    job = queue(lambda job: runs.append(job.arguments) or {"rows": 3}, sheet=7)
    jobs.run(job.pk)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert runs == [{"sheet": 7}]
    assert (job.state, job.result, job.percent) == ("done", {"rows": 3}, 100)


def test_a_refusal_is_kept_for_the_user(queue):
    def refuse(job):
        raise Refusal("No rate", field="Comarca", row=7)

    job = queue(refuse)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert job.state == "failed"
    assert job.problems == [{"message": "No rate", "field": "Comarca", "row": 7}]


def test_a_crash_fails_the_job_and_is_not_swallowed(queue):
    job = queue(lambda job: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        jobs.run(job.pk)
    job.refresh_from_db()
    assert job.state == "failed"


@pytest.mark.parametrize(
    ("attempts", "silent_minutes", "state"),
    [(1, 9, "running"), (1, 11, "queued"), (3, 11, "failed")],
)
def test_the_sweep_requeues_what_a_dead_worker_held(queue, attempts, silent_minutes, state):
    job = queue(lambda job: {})
    Job.objects.update(state="running", attempts=attempts)
    jobs.sweep(now=timezone.now() + timedelta(minutes=silent_minutes))
    job.refresh_from_db()
    assert job.state == state


@pytest.mark.django_db(transaction=True)
def test_a_long_silent_job_is_not_taken_for_dead(queue, monkeypatch):
    monkeypatch.setattr(jobs, "PULSE", timedelta(milliseconds=20))
    monkeypatch.setattr(jobs, "publish", lambda *task: True)

    def work(job):
        long_ago = timezone.now() - 2 * jobs.RUNNING_PATIENCE
        Job.objects.update(seen_at=long_ago)
        wait_until(lambda: Job.objects.get().seen_at > long_ago)
        return {"requeued": jobs.sweep(now=timezone.now())}

    jobs.run(queue(work).pk)
    assert Job.objects.values_list("state", "result").get() == ("done", {"requeued": 0})
