"""Deleting the API's old idempotency keys."""

from celery import shared_task
from celery.schedules import crontab
from django.utils import timezone

from policies.services.parties import idempotency

schedule = {
    "forget-old-keys": {"task": "policies.forget_old_keys", "schedule": crontab(hour=4, minute=20)}
}


@shared_task(name="policies.forget_old_keys")
def forget_old_keys() -> None:
    idempotency.forget_old_keys(now=timezone.now())
