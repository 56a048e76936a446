"""Celery: the broker, and the tasks and schedules that the apps declare.

Each of the wiring's `TASK_MODULES` is imported. One may hold `schedule`, a dictionary of
beat entries by name, which is merged into beat's own.
"""

import os
from types import ModuleType
from typing import Any

from celery import Celery, signals
from django.conf import settings

from common.wiring import wired

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
# Django's checks import every page, which a worker never serves. `tempero check` runs them.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")


def broker_settings() -> dict[str, Any]:
    """Redis where there is one, else a folder in the data home."""
    if settings.REDIS_URL:
        return {
            "broker_url": settings.REDIS_URL,
            "broker_transport": None,
            # One attempt to publish: a page must not wait for Redis, and the sweep requeues.
            "broker_transport_options": {"socket_connect_timeout": 1, "max_retries": 0},
            "worker_prefetch_multiplier": 1,
        }
    queue = settings.TEMPERO_HOME / "broker" / "queue"
    queue.mkdir(parents=True, exist_ok=True)
    return {
        "broker_url": "filesystem://localhost//",
        "broker_transport": "config.broker:Transport",
        # With a limit, the only worker would idle two seconds between tasks on this transport.
        "worker_prefetch_multiplier": 0,
        "broker_transport_options": {
            "data_folder_in": str(queue),
            "data_folder_out": str(queue),
            "control_folder": str(queue.parent / "control"),
            "polling_interval": 0.2,
        },
    }


def task_modules() -> list[ModuleType]:
    return list(wired("TASK_MODULES"))


def beat_schedule() -> dict[str, dict[str, Any]]:
    schedules = (vars(module).get("schedule") for module in task_modules())
    return {
        name: entry
        for schedule in schedules
        if isinstance(schedule, dict)
        for name, entry in schedule.items()
    }


def _configuration() -> dict[str, Any]:
    return {
        **broker_settings(),
        "timezone": settings.TIME_ZONE,
        # Results and progress live in the database.
        "task_ignore_result": True,
        "task_publish_retry": False,
        "task_acks_late": True,
        "worker_enable_remote_control": bool(settings.REDIS_URL),
        "worker_cancel_long_running_tasks_on_connection_loss": False,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "beat_schedule_filename": str(settings.TEMPERO_HOME / "beat-schedule"),
    }


app = Celery("tempero")
app.set_default()
app.add_defaults(_configuration)


@signals.import_modules.connect
def _load_tasks(**_: object) -> None:
    app.conf.beat_schedule = beat_schedule()
