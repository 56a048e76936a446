"""Keeping changes to a claim and its settlement apart."""

from collections.abc import Collection

from django.db.models import F

from claims.models import Claim


def lock_claims(ids: Collection[int]) -> None:
    """In key order, so that two bulk changes cannot deadlock. Lock any tomador before this."""
    claims = Claim.objects.select_for_update(no_key=True).filter(pk__in=set(ids))
    list(claims.order_by("pk").values_list("pk"))


def mark_changed(ids: Collection[int]) -> None:
    """The figures may have moved: open forms are stale, and the claims are due for settlement."""
    Claim.objects.filter(pk__in=ids).update(revision=F("revision") + 1)
