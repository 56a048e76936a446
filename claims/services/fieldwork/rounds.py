"""The claims that still need someone in the field."""

from datetime import date
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery

from claims.methods import claim_part
from claims.models import Appraisal, Claim, Notice, Visit
from claims.models.claims import CHANGED
from office.models import User
from tariffs.models import LineVersion
from tariffs.rules import Method

_VISIT, _DUE = F("visit_at").asc(nulls_last=True), F("inspect_by").asc(nulls_last=True)
_PLACE = ("province", "comarca", "municipality")
ORDERS: dict[str, tuple[Any, ...]] = {
    "visit": (_VISIT, _DUE, *_PLACE, "pk"),
    "urgency": (_DUE, _VISIT, *_PLACE, "pk"),
    "place": (*_PLACE, _VISIT, _DUE, "pk"),
}


def field_work(user: User, today: date, order: str = "visit") -> QuerySet[Claim]:
    """The user's claims that await an appraisal, a signature or the end of a dispute.

    Each with its next visit, its inspection's last day, its place and what it waits for.
    """
    # States are excluded, not chosen, or SQLite reads every notice in that state for each claim.
    fallen = [state for state in Notice.State if state not in Notice.STANDING]
    notices = Notice.objects.filter(claim=OuterRef("pk"), parcel__isnull=False)
    notices = notices.exclude(state__in=fallen)
    waiting = notices.exclude(state=Notice.State.APPRAISED)
    unseen = waiting.filter(inspected_on=None)
    appraisals = Appraisal.objects.filter(claim=OuterRef("pk"))
    visits = Visit.objects.filter(
        claim=OuterRef("pk"), cancelled_at=None, starts_at__date__gte=today
    )
    # "open" sorts after "appraised": the place is that of the work left to do.
    first = notices.order_by("-state", "pk")
    claims = Claim.objects.visible_to(user).annotate(
        to_inspect=Exists(unseen),
        to_appraise=Q(Exists(waiting)) | (_left_to_visit() & Q(Exists(notices))),
        to_sign=Exists(appraisals.filter(agreement=Appraisal.Agreement.PENDING)),
        disputed=Exists(appraisals.filter(agreement=Appraisal.Agreement.DISPUTED)),
        visit_at=Subquery(visits.order_by("starts_at").values("starts_at")[:1]),
        meeting_place=Subquery(visits.order_by("starts_at").values("meeting_place")[:1]),
        inspect_by=Subquery(
            unseen.exclude(inspect_by=None).order_by("inspect_by").values("inspect_by")[:1]
        ),
        phone=Subquery(notices.exclude(phone="").order_by("-pk").values("phone")[:1]),
        **{name: Subquery(first.values(f"parcel__{name}")[:1]) for name in _PLACE},
    )
    return (
        claims.filter(CHANGED)
        .filter(Q(to_appraise=True) | Q(to_sign=True) | Q(disputed=True))
        .select_related("application__insured", "adjuster")
        .defer("application__receipt_steps")
        .order_by(*ORDERS[order])
    )


def _left_to_visit() -> Q:
    """The claims whose method asks for a visit that no notice does."""
    left = Q(pk__in=())
    for method in Method:
        if (own := claim_part(method).left_to_visit()) is not None:
            versions = LineVersion.objects.filter(terms_data__method=method.value)
            left |= own & Q(application__version__in=versions)
    return left
