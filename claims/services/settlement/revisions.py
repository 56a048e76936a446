"""A settled claim falls due when its application changes, and `CHANGED` must find it."""

from django.db import transaction
from django.db.models import QuerySet

from claims.models import Claim
from claims.models.claims import CHANGED
from claims.services.locks import lock_claims, mark_changed
from common.chunks import chunks
from policies.models import Application


@transaction.atomic(savepoint=False)
def mark_settled_claims(applications: QuerySet[Application]) -> None:
    settled = Claim.objects.filter(application__in=applications.values("pk")).exclude(CHANGED)
    for ids in chunks(sorted(settled.values_list("pk", flat=True))):
        lock_claims(ids)
        mark_changed(ids)
