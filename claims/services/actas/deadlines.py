"""Answering an acta that was served."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from claims.models import Claim, ServedActa
from claims.services.actas.serving import accept_unanswered
from claims.services.appraisals import served
from claims.services.locks import lock_claims
from claims.services.notices.claim_facts import claim_facts
from office.deadline_sources import Due, Kind, Owner, Source, Status
from policies.models import Application
from policies.services.declarations.states import running

ANSWER_ACTA = Kind(
    "answer_acta",
    _("Answer the served acta"),
    "claims:claim",
    missed=_("The acta is taken as accepted."),
    applied=_("No answer came in 48 hours, so the acta is taken as accepted."),
)
_ARTICLE = "PRE/632/2003, 4.1.2"
_STATUS = {"waiting": Status.OPEN, "answered": Status.MET, "accepted": Status.LAPSED}


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    records = list(ServedActa.objects.filter(claim__in=ids).exclude(state=served.State.VOID))
    if not records:
        return
    files = claim_facts([record.claim_id for record in records])
    live = set(served.running().filter(claim__in=ids).values_list("pk", flat=True))
    for record in records:
        status, until = _STATUS[record.state], timezone.localtime(record.answer_by)
        if status != Status.OPEN or record.pk in live:
            met_on = record.ended_on if status == Status.MET else None
            due = files[record.claim_id].due(
                ANSWER_ACTA, until.date(), (status, met_on),
                Owner.INSURED, part=record.pk, reference=f"{record} ({until:%H:%M})",
            )  # fmt: skip
            yield due._replace(article=_ARTICLE)


def _enforce(today: date) -> None:
    current = Application.objects.filter(running(today))
    overdue = served.run_out(today).filter(claim__application__in=current)
    for claim_id in sorted(set(overdue.values_list("claim", flat=True))):
        accept_unanswered([claim_id], on=today)


sources = [
    Source(
        Claim,
        (ANSWER_ACTA,),
        _derive,
        watched=lambda: Claim.objects.filter(served_actas__state=served.State.WAITING),
        lock=lock_claims,
        cite=lambda reference: _("Order %(reference)s") % {"reference": reference},
        enforce=_enforce,
    )
]
