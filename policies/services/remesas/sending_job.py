"""Sending, as a job, a remesa that a request could not wait for.

A job that runs again is refused, since its drafts are gone.
"""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.utils.translation import gettext_noop

from common.counting import are_many
from office.models import Job, User
from office.services import jobs
from policies.models import Application, Colectivo
from policies.services.remesas.sending import send_remesa

SEND = "policies.send_remesa"


def is_long_to_send(colectivo: Colectivo) -> bool:
    """Whether the colectivo has so many drafts that a job must send them.

    Even a few of its drafts: the size of the remesa may reprice the others.
    """
    return are_many(colectivo.applications.filter(state=Application.State.DRAFT))


def queue_sending(
    *,
    colectivo: Colectivo,
    ids: Collection[int] | None,
    seen_payable: int,
    by: User,
    attested: bool | None = None,
) -> Job:
    """Queue a job to send the chosen drafts, or all the colectivo's."""
    return jobs.enqueue(
        SEND, title=gettext_noop("Sending a remesa"), by=by, next_url=colectivo.get_absolute_url(),
        colectivo=colectivo.pk, ids=ids and list(ids), seen_payable=seen_payable,
        attested=attested,
    )  # fmt: skip


def send(job: Job, *, today: date) -> dict[str, Any]:
    """Send the remesa that a job was queued for."""
    colectivo = Colectivo.objects.get(pk=job.arguments["colectivo"])
    remesa = send_remesa(
        tomador=colectivo.tomador, line=colectivo.line, application_ids=job.arguments["ids"],
        seen_payable=job.arguments["seen_payable"], today=today, by=job.created_by,
        attested=job.arguments.get("attested"),
    )  # fmt: skip
    job.next_url = remesa.get_absolute_url()
    return {"remesa": remesa.reference}
