from types import SimpleNamespace

import pytest
from django.contrib.auth.models import Group
from django.db import connection
from kombu.exceptions import OperationalError

from config import celery
from tests.support.probe_tasks import add_group
from tests.support.servers import Worker, wait_until

PROBE = "--include=tests.support.probe_tasks"


def test_a_worker_runs_tasks_from_the_filesystem_broker(transactional_db, tmp_path):
    celery.app.control.purge()
    worker = Worker(tmp_path, PROBE)
    worker.start()
    try:
        for number in range(30):
            add_group.delay(str(number))
        wait_until(lambda: Group.objects.count() == 30)
    finally:
        worker.kill()
    assert "ERROR" not in worker.log


def test_a_worker_outlives_a_restart_of_redis(start_worker, redis_server):
    start_worker(PROBE)
    add_group.delay("before")
    wait_until(Group.objects.filter(name="before").exists)

    redis_server.kill()
    with pytest.raises(OperationalError):
        add_group.delay("lost")

    redis_server.start()
    add_group.delay("after")
    wait_until(Group.objects.filter(name="after").exists)
    assert Group.objects.count() == 2


def test_a_worker_outlives_a_restart_of_postgresql(private_database, start_worker):
    start_worker(PROBE)
    add_group.delay("before")
    wait_until(Group.objects.filter(name="before").exists)

    connection.close()
    private_database.restart()
    add_group.delay("after")
    wait_until(Group.objects.filter(name="after").exists)
    assert Group.objects.count() == 2


def test_every_tasks_module_may_add_to_the_schedule(monkeypatch):
    pruning = SimpleNamespace(schedule={"prune": {"schedule": 5}})
    picking = SimpleNamespace(schedule={"pick": {"schedule": 9}})
    monkeypatch.setattr(celery, "task_modules", lambda: [pruning, SimpleNamespace(), picking])
    assert celery.beat_schedule() == {"prune": {"schedule": 5}, "pick": {"schedule": 9}}


def test_beat_names_only_tasks_that_exist():
    celery.app.loader.import_default_modules()
    assert celery.app.conf.beat_schedule == celery.beat_schedule()
    assert {entry["task"] for entry in celery.beat_schedule().values()} <= set(celery.app.tasks)
