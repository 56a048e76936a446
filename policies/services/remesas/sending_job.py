"""Sending, as a job, a remesa that a request could not wait for.

A job that runs again is refused, since its drafts are gone. One that finds warnings which its
sender has not ticked sends nothing, and leads back to the page of sending with them.
"""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_noop

from common.counting import are_many
from office.models import Job, User
from office.services import jobs
from policies.models import Application, Colectivo
from policies.services.declarations.review import Doubts
from policies.services.remesas.doubts import UnseenWarnings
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
    seen_warnings: str | None = None,
) -> Job:
    """Queue a job to send the chosen drafts, or all the colectivo's."""
    return jobs.enqueue(
        SEND, title=gettext_noop("Sending a remesa"), by=by, next_url=colectivo.get_absolute_url(),
        colectivo=colectivo.pk, ids=ids and list(ids), seen_payable=seen_payable,
        attested=attested, seen_warnings=seen_warnings,
    )  # fmt: skip


def send(job: Job, *, today: date) -> dict[str, Any]:
    """Send the remesa that a job was queued for."""
    colectivo = Colectivo.objects.get(pk=job.arguments["colectivo"])
    try:
        remesa = send_remesa(
            tomador=colectivo.tomador, line=colectivo.line, application_ids=job.arguments["ids"],
            seen_payable=job.arguments["seen_payable"], today=today, by=job.created_by,
            attested=job.arguments.get("attested"),
            seen_warnings=job.arguments.get("seen_warnings"),
        )  # fmt: skip
    except UnseenWarnings as unseen:
        job.next_url = f"{reverse('policies:send_colectivo', args=[colectivo.pk])}?job={job.pk}"
        return {"remesa": None, "doubts": unseen.doubts.as_json()}
    job.next_url = remesa.get_absolute_url()
    return {"remesa": remesa.reference}


def stopped_sending(
    colectivo: Colectivo, job_id: int, user: User
) -> tuple[list[int], Doubts] | None:
    """The drafts chosen and the warnings found, if that job of the user's stopped at them."""
    job = Job.objects.filter(pk=job_id, kind=SEND, created_by=user).first()
    if job and job.arguments["colectivo"] == colectivo.pk and "doubts" in job.result:
        return job.arguments["ids"] or [], Doubts.from_json(job.result["doubts"])
    return None
