"""Assigning claims to adjusters, and what each one has to do."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice
from claims.models.notices import UNINSPECTED
from claims.services.locks import lock_claims
from claims.services.notices.claims import audit_claims
from common.chunks import chunks
from common.errors import Refusal
from office.models import Role, User
from office.services import deadlines

_BY_PLACE = ("parcel__province", "parcel__comarca", "parcel__municipality", "claim")


class Workload(NamedTuple):
    """An adjuster's open notices, and how many of them are overdue for inspection."""

    open_notices: int = 0
    overdue: int = 0


def open_notices() -> QuerySet[Notice]:
    return Notice.objects.filter(state=Notice.State.OPEN)


def adjusters() -> QuerySet[User]:
    """The active adjusters, by name."""
    return User.objects.filter(role=Role.ADJUSTER, is_active=True).order_by("search_text")


def loads(today: date) -> dict[User, Workload]:
    """Each active adjuster's workload, in order of name."""
    late = Count("pk", filter=UNINSPECTED & Q(inspect_by__lt=today))
    rows = open_notices().values_list("claim__adjuster").annotate(all=Count("pk"), late=late)
    found = {pk: Workload(*counts) for pk, *counts in rows}
    return {adjuster: found.get(adjuster.pk, Workload()) for adjuster in adjusters()}


@transaction.atomic
def share_out(notices: QuerySet[Notice], among: Sequence[User], by: User | None) -> dict[User, int]:
    """Share claims out among several adjusters.

    Give each an equal run of these notices' claims, in order of place, to keep journeys short.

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


@transaction.atomic
def assign(claims: Iterable[Claim | int], adjuster: User, by: User | None) -> int:
    """Give these claims to the adjuster, and count those that changed hands."""
    if adjuster.role != Role.ADJUSTER or not adjuster.is_active:
        raise Refusal(_("%(name)s is not an active adjuster.") % {"name": adjuster}, "adjuster")
    count = 0
    for chunk in chunks(sorted({c.pk if isinstance(c, Claim) else c for c in claims})):
        lock_claims(chunk)
        moving = Claim.objects.filter(pk__in=chunk).exclude(adjuster=adjuster)
        ids = list(moving.values_list("pk", flat=True))
        count += Claim.objects.filter(pk__in=ids).update(adjuster=adjuster)
        deadlines.refresh(Claim, ids, history=False)
        audit_claims(by, gettext_noop("Assigned the claim to %(name)s"), ids, name=str(adjuster))
    return count
