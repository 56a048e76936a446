"""What each adjuster has to do, and sharing more among them."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, Q, QuerySet

from claims.models import Notice
from claims.models.claims import UNINSPECTED
from claims.services.claims import assign
from claims.services.locks import lock_claims
from common.chunks import chunks
from office.models import Role, User

_BY_PLACE = ("parcel__province", "parcel__comarca", "parcel__municipality", "claim")


class Load(NamedTuple):
    open_notices: int = 0
    overdue: int = 0


def open_notices() -> QuerySet[Notice]:
    return Notice.objects.filter(state=Notice.State.OPEN)


def adjusters() -> QuerySet[User]:
    return User.objects.filter(role=Role.ADJUSTER, is_active=True).order_by("search_text")


def loads(today: date) -> dict[User, Load]:
    """Every active adjuster's, in order of name."""
    late = Count("pk", filter=UNINSPECTED & Q(inspect_by__lt=today))
    rows = open_notices().values_list("claim__adjuster").annotate(all=Count("pk"), late=late)
    found = {pk: Load(*counts) for pk, *counts in rows}
    return {adjuster: found.get(adjuster.pk, Load()) for adjuster in adjusters()}


@transaction.atomic
def share_out(notices: QuerySet[Notice], among: Sequence[User], by: User | None) -> dict[User, int]:
    """Give each an equal run of these notices' claims, in order of place, to keep journeys short.

    Counts the claims that changed hands to each.
    """
    claims = list(dict.fromkeys(notices.order_by(*_BY_PLACE).values_list("claim", flat=True)))
    # All at once and in order: locking share by share could deadlock with a settlement.
    for chunk in chunks(sorted(claims)):
        lock_claims(chunk)
    cuts = [len(claims) * at // len(among) for at in range(len(among) + 1)]
    return {
        adjuster: assign(claims[cuts[at] : cuts[at + 1]], adjuster, by)
        for at, adjuster in enumerate(among)
    }
