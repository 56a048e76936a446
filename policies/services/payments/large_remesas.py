"""Paying, as a job, the remesas that a request could not wait for.

A job that runs again is refused, since its payment's key is taken.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from common.counting import are_many
from common.errors import refuse_any
from office.models import Job, User
from office.services import jobs
from policies.models import Application, Remesa
from policies.services.payments.recording import attach_slip, date_problems, record_transfer

PAY = "policies.record_payment"
_DAYS = ("paid_on", "executed_on", "letter_on")


def is_long_to_pay(remesas: Sequence[Remesa]) -> bool:
    """Whether these remesas have so many applications that a job must pay them."""
    return are_many(Application.objects.filter(remesa__in=remesas))


@transaction.atomic
def queue_payment(*, remesas: Sequence[Remesa], today: date, by: User, **details: Any) -> Job:
    """Queue a job to record a payment.

    Takes what `record_transfer` does. The dates are checked, and the slip attached, at once.
    """
    refuse_any(list(date_problems(remesas[0], today, **{day: details.get(day) for day in _DAYS})))
    if slip := details.pop("slip", None):
        for remesa in remesas:
            attach_slip(remesa=remesa, file=slip, by=by)
    return jobs.enqueue(
        PAY, title=gettext_noop("Recording a payment"), by=by,
        next_url=remesas[0].get_absolute_url(), remesas=[each.pk for each in remesas], **details,
    )  # fmt: skip


def pay(job: Job, *, today: date) -> dict[str, Any]:
    """Record the payment that a job was queued for."""
    details = dict(job.arguments)
    details |= {day: date.fromisoformat(details[day]) for day in _DAYS if details.get(day)}
    details["remesas"] = [Remesa.objects.get(pk=pk) for pk in details["remesas"]]
    payments = record_transfer(today=today, by=job.created_by, **details)
    return {"payments": [payment.reference for payment in payments]}
