"""Making a settled claim due again when its application changes."""

from django.db import transaction
from django.db.models import F, QuerySet

from claims.models import Claim
from claims.models.claims import SETTLED
from claims.services.locks import lock_claims, mark_changed
from common.chunks import chunks
from policies.models import Application
from tariffs.models import Line


def mark_settled_claims(applications: QuerySet[Application]) -> None:
    """Make these applications' settled claims due. Called just before the applications change."""
    _mark(Claim.objects.filter(application__in=applications.values("pk")))


def mark_overlooked_claims(line: Line) -> None:
    """Before a run, make due any claim whose application changed without its being told."""
    claims = Claim.objects.filter(application__line=line)
    _mark(claims.exclude(settled_application_revision=F("application__revision")))


@transaction.atomic(savepoint=False)
def _mark(claims: QuerySet[Claim]) -> None:
    for ids in chunks(sorted(claims.filter(SETTLED).values_list("pk", flat=True))):
        lock_claims(ids)
        mark_changed(ids)
