"""A task that shows two things: that beat sends it, and that a worker runs it."""

from celery import shared_task, signals
from django.utils import timezone

from office.services import health, jobs

HEARTBEAT = "office.heartbeat"

schedule = {"heartbeat": {"task": HEARTBEAT, "schedule": 60}}


@shared_task(name=HEARTBEAT)
def heartbeat() -> None:
    health.note_pulse("worker", timezone.now())


@signals.before_task_publish.connect
def _note_beat(sender: str, **_: object) -> None:
    if sender == HEARTBEAT:
        health.note_pulse("beat", timezone.now())


@signals.beat_init.connect
def _beat_at_once(**_: object) -> None:
    """Otherwise an office that has just started would look down for a minute."""
    health.note_start(timezone.now())
    jobs.publish(HEARTBEAT)
