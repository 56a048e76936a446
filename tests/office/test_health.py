import shutil
import socket
from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from office.models import Job, Message
from office.services import health, jobs
from policies.models import Upload
from policies.services import uploads
from policies.services.declarations import open_colectivo
from tests.support.servers import wait_until
from tests.support.sheet_commands import COLECTIVO

WELL = dict.fromkeys(("database", "broker", "beat", "worker", "jobs", "mail"), "ok")


@pytest.fixture(autouse=True)
def no_pulses(settings):
    shutil.rmtree(settings.TEMPERO_HOME / "pulses", ignore_errors=True)
    yield
    shutil.rmtree(settings.TEMPERO_HOME / "pulses", ignore_errors=True)


@pytest.fixture
def beating(db):
    for part in ("beat", "worker"):
        health.note_pulse(part, timezone.now())


def ask(client, **query):
    response = client.get("/health", query)
    return response.status_code, response.json()["checks"]


def test_a_working_office_says_so_and_troubles_nobody(client, beating, staff):
    assert client.get("/health").json() == {"status": "ok", "checks": WELL}
    client.force_login(staff)
    assert "requiere atención" not in client.get("/").text


def test_a_beat_and_then_a_worker_that_stop_are_noticed(client, beating, staff, clerk):
    with time_machine.travel(timezone.now() + timedelta(minutes=6)) as clock:
        assert ask(client) == (503, WELL | {"beat": "down"})
        clock.shift(timedelta(minutes=10))
        assert ask(client) == (503, WELL | {"beat": "down", "worker": "down"})
        assert ask(client, only="database") == (200, {"database": "ok"})
        for user, told in ((staff, True), (clerk, False)):
            client.force_login(user)
            assert ("requiere atención" in client.get("/").text) is told
        assert client.get(reverse("office:status")).status_code == 403


def test_a_worker_has_two_minutes_to_boot_however_often_beat_restarts(client, staff):
    health.note_start(timezone.now())
    assert ask(client) == (200, WELL | {"beat": "starting", "worker": "starting"})
    client.force_login(staff)
    assert "requiere atención" not in client.get("/").text
    health.note_pulse("beat", timezone.now())
    with time_machine.travel(timezone.now() + timedelta(minutes=3)):
        health.note_start(timezone.now())
        assert ask(client) == (503, WELL | {"worker": "down"})


def test_stuck_jobs_and_failed_mail_are_warnings(client, beating, staff):
    long_ago = timezone.now() - timedelta(hours=1)
    stuck = Job.objects.create(kind="a", title="Job", created_at=long_ago)
    busy = Job.objects.create(kind="a", title="Job", created_at=long_ago, state="running")
    Message.objects.create(key="a", kind=Message.Kind.OFFICE, state="failed", error="550")
    assert ask(client) == (200, WELL | {"jobs": "warning", "mail": "warning"})
    client.force_login(staff)
    page = client.get(reverse("office:status")).text
    assert stuck.get_absolute_url() in page and busy.get_absolute_url() not in page


def test_a_broker_that_never_replies_is_given_up_on(client, beating, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.REDIS_URL = f"redis://:invented@127.0.0.1:{silent.getsockname()[1]}/0"
        assert ask(client) == (503, WELL | {"broker": "down"})


def test_a_database_that_is_down_is_a_503(private_database, client):
    private_database.kill()
    status, checks = ask(client)
    assert (status, checks["database"]) == (503, "down")


@pytest.mark.worker
def test_with_redis_down_pages_save_and_the_work_runs_later(
    client, redis_server, start_worker, clerk, sunflower, settings, monkeypatch
):
    settings.REQUESTS_PER_MINUTE = {"user": 100, "token": 100, "address": 100}
    redis_server.kill()
    client.force_login(clerk)
    colectivo = open_colectivo(tomador=clerk.clerk.tomador, line=sunflower, by=clerk)
    monkeypatch.setattr(uploads, "_is_small", lambda upload: False)
    sheet = SimpleUploadedFile("socios.csv", COLECTIVO.read_bytes())
    url = reverse("policies:upload_colectivo", args=[colectivo.pk])
    assert client.post(url, {"file": sheet}, follow=True).status_code == 200
    job = Job.objects.get()
    assert job.state == Job.State.QUEUED
    assert ask(client)[1]["broker"] == "down"

    redis_server.start()
    start_worker()
    assert jobs.sweep(now=timezone.now() + timedelta(minutes=1)) == 1
    wait_until(lambda: Job.objects.get(pk=job.pk).is_finished)
    assert Upload.objects.get().state == Upload.State.READY


@pytest.mark.worker
def test_a_real_beat_and_worker_leave_their_pulses(client, start_worker, db):
    assert ask(client) == (503, WELL | {"beat": "down", "worker": "down"})
    start_worker("--beat")
    wait_until(lambda: ask(client) == (200, WELL), timeout=50)
