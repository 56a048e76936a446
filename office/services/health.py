"""Whether each part of the office is working."""

import logging
import os
from datetime import datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache
from django.db import Error as DatabaseError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from redis import Redis, RedisError

from office.models import Job
from office.services import outbox
from office.services.jobs import RUNNING_PATIENCE
from office.services.request_rate import QUICK_REDIS
from office.templatetags.figures import moment

BEAT_PATIENCE = timedelta(minutes=5)
# Longer, since a lone worker may be busy with one long job.
WORKER_PATIENCE = timedelta(minutes=15)
# From the office's start to the first heartbeat.
BOOT_PATIENCE = timedelta(minutes=2)

logger = logging.getLogger(__name__)


class Status(StrEnum):
    OK = "ok"
    STARTING = "starting"
    WARNING = "warning"
    DOWN = "down"


class Check(NamedTuple):
    """`finding` never quotes an error, which could hold an address or a password."""

    name: str
    title: str
    status: Status
    finding: str
    advice: str


def note_pulse(part: str, now: datetime) -> None:
    _pulses().set(part, now)


def note_start(now: datetime) -> None:
    """A beat that keeps restarting must not hide a dead worker, so only its first start counts."""
    last = _pulses().get("beat")
    if last is None or last < now - BEAT_PATIENCE:
        note_pulse("start", now)


def check_all(now: datetime) -> list[Check]:
    database = check_database()
    checks = [database, _broker(), _beat(now), _worker(now)]
    return [*checks, _jobs(now), _mail()] if database.status is Status.OK else checks


def check_database() -> Check:
    works = True
    try:
        Job.objects.exists()
    except DatabaseError as error:
        logger.error("The database does not answer: %s", error)
        works = False
    return _reached("database", _("Database"), works, _("Nothing works until it is back."))


def stuck_jobs(now: datetime) -> QuerySet[Job]:
    return Job.objects.filter(
        Q(state=Job.State.QUEUED, created_at__lt=now - WORKER_PATIENCE)
        | Q(state=Job.State.RUNNING, seen_at__lt=now - RUNNING_PATIENCE)
    )


def _pulses() -> FileBasedCache:
    """Outside the database, so that beat never waits for SQLite's one writer."""
    return FileBasedCache(str(settings.TEMPERO_HOME / "pulses"), {"TIMEOUT": None})


def _broker() -> Check:
    advice = _("Pages still save. Background work and mail wait, and run when it is back.")
    return _reached("broker", _("Queue of work (broker)"), _broker_answers(), advice)


def _broker_answers() -> bool:
    if not settings.REDIS_URL:
        return os.access(settings.TEMPERO_HOME, os.W_OK)
    try:
        with Redis.from_url(settings.REDIS_URL, **QUICK_REDIS) as redis:
            return bool(redis.ping())
    except RedisError as error:
        logger.warning("The broker does not answer: %s", error)
        return False


def _reached(name: str, title: str, works: bool, advice: str) -> Check:
    if works:
        return Check(name, title, Status.OK, _("It answers."), "")
    return Check(name, title, Status.DOWN, _("It does not answer."), advice)


def _beat(now: datetime) -> Check:
    advice = _("Reminders and nightly work are not being started. Ask for beat to be restarted.")
    return _pulse("beat", _("Scheduler (beat)"), now, BEAT_PATIENCE, advice)


def _worker(now: datetime) -> Check:
    advice = _("No worker has run a recent beat. If the rest works, ask for it to be restarted.")
    return _pulse("worker", _("Background worker"), now, WORKER_PATIENCE, advice)


def _pulse(name: str, title: str, now: datetime, patience: timedelta, advice: str) -> Check:
    last, started = _pulses().get(name), _pulses().get("start")
    finding = _("Last beat: %(when)s.") % {"when": moment(last)} if last else _("No beat so far.")
    if last and last >= now - patience:
        return Check(name, title, Status.OK, finding, "")
    if started and started >= now - BOOT_PATIENCE:
        return Check(name, title, Status.STARTING, finding, "")
    return Check(name, title, Status.DOWN, finding, advice)


def _jobs(now: datetime) -> Check:
    advice = _("They are queued again by themselves while beat and a worker run.")
    return _counted("jobs", _("Stuck jobs"), stuck_jobs(now).count(), advice)


def _mail() -> Check:
    advice = _("The outgoing mail shows each error, and can send them again.")
    return _counted("mail", _("Failed mail"), outbox.undelivered().count(), advice)


def _counted(name: str, title: str, count: int, advice: str) -> Check:
    finding = _("Found: %(count)s.") % {"count": count}
    if count:
        return Check(name, title, Status.WARNING, finding, advice)
    return Check(name, title, Status.OK, finding, "")
