"""Recording that parcels were harvested, and their grain stored."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from functools import partial
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Appraisal, Claim, Notice
from claims.services.locks import lock_claims
from claims.services.notices.admission import counts_if_harvested, loss_of
from claims.services.notices.claims import lock_tomadores_of, reopen_for_notices, require_all_open
from common.day_checks import in_future
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date
from common.wiring import notify
from office.models import Role, User
from office.services import audit, deadlines
from policies.models import Application, Parcel
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting


class HarvestDays(NamedTuple):
    """When a parcel was harvested, and its grain stored."""

    harvested_on: date | None
    stored_on: date | None


@transaction.atomic
def record_harvest(
    *,
    parcel_ids: Collection[int],
    harvested_on: date | None,
    stored_on: date | None = None,
    clear_storage: bool = False,
    reason: str = "",
    today: date,
    by: User | None,
) -> int:
    """Record, correct or clear these parcels' days, and count those that changed.

    With no `stored_on` each keeps its own, unless `clear_storage`. No `harvested_on` clears both.
    Only staff, with a `reason`, clear a day, touch a settled claim or change what an acta counts.
    """
    refuse_any(in_future(today, harvested_on=harvested_on, stored_on=stored_on))
    chosen = Parcel.objects.filter(pk__in=parcel_ids)
    application_ids = set(chosen.values_list("application_id", flat=True))
    if not application_ids:
        raise Refusal(_("Choose at least one parcel."), "parcels")
    lock_tomadores_of(application_ids)
    claims = dict(
        Claim.objects.filter(application__in=application_ids).values_list("application", "pk")
    )
    lock_claims(claims.values())
    given = {"harvested_on": harvested_on}
    if stored_on or clear_storage or not harvested_on:
        given["stored_on"] = stored_on
    days = {
        parcel: new
        for parcel in chosen.select_related("application")
        if (new := _days(parcel)._replace(**given)) != _days(parcel)
    }
    touched = {
        p.application_id: claims[p.application_id] for p in days if p.application_id in claims
    }
    reason = reason.strip() if by is None or by.works_for_pool else ""
    _check(days, touched.values(), reason, by)
    ids = [parcel.pk for parcel in days]
    cause = Cause.HARVEST_CORRECTED if any(p.harvested_on for p in days) else Cause.HARVEST
    with correcting(touched, today=today, by=by, cause=cause):
        notify("PARCELS_CHANGING", ids)
        if reason:
            notify("PARCELS_CORRECTING", ids, by=by)
        Parcel.objects.filter(pk__in=ids).update(**given)
        reopen_for_notices(touched.values(), today)
        deadlines.refresh(Claim, touched.values())
        _audit(days, stored_on, reason, by)
    return len(days)


def _days(parcel: Parcel) -> HarvestDays:
    return HarvestDays(parcel.harvested_on, parcel.stored_on)


def _check(
    days: Mapping[Parcel, HarvestDays], claim_ids: Collection[int], reason: str, by: User | None
) -> None:
    refuse_any(
        [
            Problem(f"{parcel.application.reference}, {parcel}: {fault}")
            for parcel, new in days.items()
            if (fault := _fault(parcel, new, by))
        ]
    )
    if reason:
        return
    ask = [Problem(_("To correct it all the same, give the reason."), "reason")]
    try:
        require_all_open(claim_ids)
        _refuse_undoing_actas(days)
    except Refusal as refusal:
        refuse_any([*refusal.problems, *(ask if by is None or by.works_for_pool else [])])
    for parcel, new in days.items():
        if any(old and not day for old, day in zip(_days(parcel), new, strict=True)):
            raise Refusal(_("Give the reason."), "reason")


def _fault(parcel: Parcel, new: HarvestDays, by: User | None) -> str:
    application, (harvested_on, stored_on) = parcel.application, new
    if application.state == Application.State.DRAFT:
        return _("its application is still a draft.")
    if harvested_on and application.signed_on and harvested_on < application.signed_on:
        text = _("the harvest cannot be before the declaration was signed, on %(day)s.")
        return text % {"day": format_date(application.signed_on)}
    if stored_on and (not harvested_on or stored_on < harvested_on):
        return _("the grain cannot be stored before it is harvested.")
    moved = any(old not in (None, day) for old, day in zip(_days(parcel), new, strict=True))
    if moved and by and by.has_role(Role.CLERK):
        return _("its date is already recorded, and only the Agrupación can correct it.")
    return ""


def _refuse_undoing_actas(days: Mapping[Parcel, HarvestDays]) -> None:
    """A date that moved a signed loss into or out of cover would change the acta's amount."""
    by_id = {parcel.pk: parcel for parcel in days}
    signed = (
        Notice.objects.filter(parcel__in=by_id, state=Notice.State.APPRAISED)
        .exclude(parcel__appraisal__agreement=Appraisal.Agreement.PENDING)
        .prefetch_related("claim__application__version")
    )
    for notice in signed:
        parcel = by_id[notice.parcel_id or 0]
        terms, loss = notice.claim.application.version.terms, loss_of(notice)
        counts = partial(counts_if_harvested, terms, loss, parcel.zone)
        if counts(*_days(parcel)) != counts(*days[parcel]):
            text = _("That date changes whether loss %(notice)s counts, and its acta is signed.")
            raise Refusal(text % {"notice": notice}, "harvested_on")


def _audit(
    days: Mapping[Parcel, HarvestDays], stored_on: date | None, reason: str, by: User | None
) -> None:
    entries = defaultdict(list)
    for parcel, new in days.items():
        old = _days(parcel)
        action, details = _corrected(old, new, reason) if reason else _recorded(old, new, stored_on)
        details["number"] = parcel.number
        entries[action].append((parcel.application_id, str(parcel.application), details))
    for action, alike in entries.items():
        audit.record_many(by, action, Application, alike)


def _recorded(
    old: HarvestDays, new: HarvestDays, stored_on: date | None
) -> tuple[str, dict[str, object]]:
    action = gettext_noop("Recorded the harvest of parcel %(number)s on %(day)s")
    if stored_on:
        action = gettext_noop(
            "Recorded the harvest of parcel %(number)s on %(day)s, stored on %(stored)s"
        )
    told: dict[str, object] = {
        "day": format_date(new.harvested_on),
        "stored": format_date(stored_on),
    }
    if old.harvested_on:
        told["changes"] = audit.changes(Parcel, old._asdict(), new._asdict())
    return action, told


def _corrected(old: HarvestDays, new: HarvestDays, reason: str) -> tuple[str, dict[str, object]]:
    action = gettext_noop(
        "Corrected the harvest of parcel %(number)s from %(old)s to %(new)s: %(reason)s"
    )
    if not new.harvested_on:
        action = gettext_noop("Cleared the harvest of parcel %(number)s, dated %(old)s: %(reason)s")
    elif not old.harvested_on:
        action = gettext_noop("Recorded the harvest of parcel %(number)s on %(new)s: %(reason)s")
    return action, {"old": _worded(old), "new": _worded(new), "reason": reason}


def _worded(days: HarvestDays) -> str:
    return " · ".join(format_date(day) for day in days if day)
