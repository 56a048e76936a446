"""Proving the area, and supplying documents."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext_lazy as _

from claims.models import Claim, DocumentRequest
from claims.services.locks import lock_claims
from claims.services.notices.claim_facts import claim_facts
from office.deadline_sources import Due, Kind, Owner, Source, met_or_open
from tariffs.wording import article
from tariffs.wording.term_texts import TERMS

_SUSPENDED = _("Valuation and payment wait until the documents are supplied.")
KINDS = {
    code: Kind(
        code,
        TERMS[f"deadlines.{code}"],
        "claims:claim",
        missed="" if code == DocumentRequest.Kind.AREA_PROOF else _SUSPENDED,
    )
    for code in DocumentRequest.Kind.values
}


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    requests = DocumentRequest.objects.filter(claim__in=ids, claim__application__loss_declared=True)
    requests = requests.filter(withdrawn_on=None).exclude(due_on=None)
    files = claim_facts([request.claim_id for request in requests])
    for request in requests:
        due = files[request.claim_id].due(
            KINDS[request.kind], request.due_on, met_or_open(request.supplied_on), Owner.INSURED,
            part=request.pk,
        )  # fmt: skip
        wanted = " ".join(request.wanted.split())[:120]
        yield due._replace(subject=f"{due.subject} · {wanted}") if wanted else due


sources = [
    Source(
        Claim,
        tuple(KINDS.values()),
        _derive,
        watched=lambda: Claim.objects.filter(
            requests__due_on__isnull=False, requests__supplied_on=None, requests__withdrawn_on=None
        ),
        lock=lock_claims,
        cite=article,
    )
]
