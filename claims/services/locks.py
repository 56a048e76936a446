"""Keeping changes to a claim and its settlement apart."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import F, QuerySet

from claims.models import Claim
from claims.models.claims import CHANGED
from common.chunks import chunks
from policies.models import Application


def lock_claims(ids: Collection[int]) -> None:
    """In key order, so that two bulk changes cannot deadlock. Lock any tomador before this."""
    claims = Claim.objects.select_for_update(no_key=True).filter(pk__in=set(ids))
    list(claims.order_by("pk").values_list("pk"))


def mark_changed(ids: Collection[int]) -> None:
    """The figures may have moved: open forms are stale, and the claims are due for settlement."""
    Claim.objects.filter(pk__in=ids).update(revision=F("revision") + 1)


@transaction.atomic(savepoint=False)
def follow_applications(applications: QuerySet[Application], **_signal: object) -> None:
    """A settled claim falls due when its application changes, and `CHANGED` must find it."""
    settled = Claim.objects.filter(application__in=applications.values("pk")).exclude(CHANGED)
    for ids in chunks(sorted(settled.values_list("pk", flat=True))):
        lock_claims(ids)
        mark_changed(ids)
