"""Making a settled claim due again when its application changes."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import F, QuerySet

from claims.models import Claim
from claims.models.claims import SETTLED
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.following import follow_overlooked
from common.chunks import chunks
from office.models import User
from policies.models import Application
from policies.services.cooperatives.ending import unperfected
from tariffs.models import Line


def mark_settled_claims(applications: QuerySet[Application]) -> None:
    """Make these applications' settled claims due. Called just before the applications change."""
    _mark(Claim.objects.filter(application__in=applications.values("pk")))


def mark_unperfected(application_ids: Collection[int], *, today: date, by: User | None) -> None:
    """Make due the settled claims of covers that now lack their balance. One of `FACTS_CHANGED`."""
    for chunk in chunks(application_ids):
        lacking = unperfected().filter(application__in=chunk)
        _mark(Claim.objects.filter(application__in=lacking.values("application")))


def take_up_overlooked(line: Line, today: date) -> None:
    """Before a run, make due any claim that was not told of a change beneath it."""
    # First, since it locks tomadores, and those are always locked before claims.
    follow_overlooked(line, today)
    claims = Claim.objects.filter(application__line=line)
    _mark(claims.exclude(settled_application_revision=F("application__revision")))


@transaction.atomic(savepoint=False)
def _mark(claims: QuerySet[Claim]) -> None:
    for ids in chunks(sorted(claims.filter(SETTLED).values_list("pk", flat=True))):
        lock_claims(ids)
        mark_changed(ids)
