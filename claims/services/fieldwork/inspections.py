"""The first visit to a parcel."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Inspection, Notice
from claims.models.inspections import INSPECTED
from claims.services.locks import lock_claims
from claims.services.notices.claims import require_open
from claims.services.notices.dates import before_notice
from common.day_checks import in_future
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date, format_number
from office.models import User
from office.services import audit, deadlines
from policies.models import Parcel
from policies.services.locks import require_revision


def standing_notices(claim: Claim) -> QuerySet[Notice]:
    """The claim's notices that an adjuster works on: neither rejected nor without effect."""
    return claim.notices.filter(state__in=Notice.STANDING).order_by("occurred_on", "pk")


@transaction.atomic
def record_inspection(
    *,
    claim: Claim,
    parcel: Parcel,
    revision: int | None = None,
    today: date,
    by: User | None,
    **seen: Any,
) -> Inspection:
    """Record what the adjuster saw on a parcel, and mark its notices as inspected.

    `seen` holds any of `INSPECTED`. `revision` is the number of the latest one, or 0.
    """
    lock_claims([claim.pk])
    notices = list(standing_notices(claim).filter(parcel=parcel))
    if not notices:
        raise Refusal(_("This parcel has no notice of loss to inspect."))
    latest = parcel.inspections.last()
    number = latest.number if latest else 0
    inspection = Inspection(claim=claim, parcel=parcel, number=number + 1, entered_by=by, **seen)
    day = inspection.inspected_on
    if latest and all(getattr(latest, name) == getattr(inspection, name) for name in INSPECTED):
        inspection = latest
    else:
        require_open(claim)
        require_revision(number, revision)
        refuse_any(_problems(inspection, min(notice.notified_on for notice in notices), today))
        inspection.save()
        action = gettext_noop("Inspected parcel no. %(number)s on %(day)s")
        audit.record(by, action, claim, number=parcel.number, day=format_date(day))
    seen_now = standing_notices(claim).filter(parcel=parcel, notified_on__lte=day)
    seen_now.exclude(inspected_on__lte=day).update(inspected_on=day)
    deadlines.refresh(Claim, [claim.pk])
    return inspection


def _problems(inspection: Inspection, notified_on: date, today: date) -> list[Problem]:
    day, area = inspection.inspected_on, inspection.parcel.area_ha
    found = in_future(today, inspected_on=day, stage_on=inspection.stage_on)
    found += before_notice(notified_on, inspected_on=day)
    if inspection.affected_ha is not None and not 0 < inspection.affected_ha <= area:
        text = _("It must be above 0 and within the parcel's %(area)s ha.")
        found.append(Problem(text % {"area": format_number(area)}, "affected_ha"))
    if inspection.damage_pct is not None and not 0 <= inspection.damage_pct <= 100:
        found.append(Problem(_("It must be from 0 to 100."), "damage_pct"))
    return found
