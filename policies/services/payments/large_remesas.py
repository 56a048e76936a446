"""Sending and paying, as jobs, the remesas that a request could not wait for.

A job that runs again is refused: its drafts are gone, or its payment's key is taken.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from common.counting import are_many
from common.errors import refuse_any
from office.models import Job, User
from office.services import jobs
from policies.models import Application, Colectivo, Remesa
from policies.services.payments.recording import attach_slip, date_problems, record_transfer
from policies.services.remesas.sending import send_remesa

SEND, PAY = "policies.send_remesa", "policies.record_payment"
_DAYS = ("paid_on", "executed_on", "letter_on")


def is_long_to_send(colectivo: Colectivo) -> bool:
    """Even a few of its drafts: the size of the remesa may reprice the others."""
    return are_many(colectivo.applications.filter(state=Application.State.DRAFT))


def is_long_to_pay(remesas: Sequence[Remesa]) -> bool:
    return are_many(Application.objects.filter(remesa__in=remesas))


def queue_sending(
    *, colectivo: Colectivo, ids: Collection[int] | None, seen_payable: int, by: User
) -> Job:
    return jobs.enqueue(
        SEND, title=gettext_noop("Sending a remesa"), by=by, next_url=colectivo.get_absolute_url(),
        colectivo=colectivo.pk, ids=ids and list(ids), seen_payable=seen_payable,
    )  # fmt: skip


def send(job: Job, *, today: date) -> dict[str, Any]:
    colectivo = Colectivo.objects.get(pk=job.arguments["colectivo"])
    remesa = send_remesa(
        tomador=colectivo.tomador, line=colectivo.line, application_ids=job.arguments["ids"],
        seen_payable=job.arguments["seen_payable"], today=today, by=job.created_by,
    )  # fmt: skip
    job.next_url = remesa.get_absolute_url()
    return {"remesa": remesa.reference}


@transaction.atomic
def queue_payment(*, remesas: Sequence[Remesa], today: date, by: User, **details: Any) -> Job:
    """Takes what `record_transfer` does. The dates are checked, and the slip attached, at once."""
    refuse_any(list(date_problems(remesas[0], today, **{day: details.get(day) for day in _DAYS})))
    if slip := details.pop("slip", None):
        for remesa in remesas:
            attach_slip(remesa=remesa, file=slip, by=by)
    return jobs.enqueue(
        PAY, title=gettext_noop("Recording a payment"), by=by,
        next_url=remesas[0].get_absolute_url(), remesas=[each.pk for each in remesas], **details,
    )  # fmt: skip


def pay(job: Job, *, today: date) -> dict[str, Any]:
    details = dict(job.arguments)
    details |= {day: date.fromisoformat(details[day]) for day in _DAYS if details.get(day)}
    details["remesas"] = [Remesa.objects.get(pk=pk) for pk in details["remesas"]]
    payments = record_transfer(today=today, by=job.created_by, **details)
    return {"payments": [payment.reference for payment in payments]}
