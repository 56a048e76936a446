"""Recording that parcels were harvested, and their grain stored."""

from collections.abc import Collection
from datetime import date
from functools import partial

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Appraisal, Claim, Notice
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.admission import counts_if_harvested, loss_of
from claims.services.notices.claims import lock_tomadores_of, require_all_open
from common.day_checks import in_future
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date
from office.models import Role, User
from office.services import audit, deadlines
from policies.models import Application, Parcel


@transaction.atomic
def record_harvest(
    *,
    parcel_ids: Collection[int],
    harvested_on: date,
    stored_on: date | None = None,
    today: date,
    by: User | None,
) -> int:
    """Counts the parcels that changed. With no `stored_on`, each keeps the one that it has."""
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
    parcels = [
        parcel
        for parcel in chosen.select_related("application", "appraisal")
        if (parcel.harvested_on, parcel.stored_on) != (harvested_on, stored_on or parcel.stored_on)
    ]
    touched = {claims[p.application_id] for p in parcels if p.application_id in claims}
    require_all_open(touched)
    refuse_any(
        [
            Problem(f"{parcel.application.reference}, {parcel}: {fault}")
            for parcel in parcels
            if (fault := _fault(parcel, harvested_on, stored_on, by))
        ]
    )
    _refuse_undoing_actas(parcels, harvested_on, stored_on)
    changes = {"harvested_on": harvested_on} | ({"stored_on": stored_on} if stored_on else {})
    Parcel.objects.filter(pk__in=[parcel.pk for parcel in parcels]).update(**changes)
    mark_changed(touched)
    deadlines.refresh(Claim, touched)
    action, day = gettext_noop("Recorded the harvest of parcel %(number)s on %(day)s"), harvested_on
    if stored_on:
        action = gettext_noop(
            "Recorded the harvest of parcel %(number)s on %(day)s, stored on %(stored)s"
        )
    days = {"day": format_date(day), "stored": format_date(stored_on)}
    entries = ((p.application_id, str(p.application), days | {"number": p.number}) for p in parcels)
    audit.record_many(by, action, Application, entries)
    return len(parcels)


def _fault(parcel: Parcel, harvested_on: date, stored_on: date | None, by: User | None) -> str:
    application = parcel.application
    if application.state == Application.State.DRAFT:
        return _("its application is still a draft.")
    if application.signed_on and harvested_on < application.signed_on:
        text = _("the harvest cannot be before the declaration was signed, on %(day)s.")
        return text % {"day": format_date(application.signed_on)}
    if (stored := stored_on or parcel.stored_on) and stored < harvested_on:
        return _("the grain cannot be stored before it is harvested.")
    moved = parcel.harvested_on not in (None, harvested_on) or (
        stored_on and parcel.stored_on not in (None, stored_on)
    )
    if moved and by and by.has_role(Role.CLERK):
        return _("its date is already recorded, and only the Agrupación can correct it.")
    return ""


def _refuse_undoing_actas(
    parcels: list[Parcel], harvested_on: date, stored_on: date | None
) -> None:
    """A date that moved a signed loss into or out of cover would change the acta's amount."""
    by_id = {parcel.pk: parcel for parcel in parcels}
    signed = (
        Notice.objects.filter(parcel__in=by_id, state=Notice.State.APPRAISED)
        .exclude(parcel__appraisal__agreement=Appraisal.Agreement.PENDING)
        .prefetch_related("claim__application__version")
    )
    for notice in signed:
        parcel = by_id[notice.parcel_id or 0]
        terms, loss = notice.claim.application.version.terms, loss_of(notice)
        counts = partial(counts_if_harvested, terms, loss, parcel.zone)
        was = counts(parcel.harvested_on, parcel.stored_on)
        if was != counts(harvested_on, stored_on or parcel.stored_on):
            text = _("That date changes whether loss %(notice)s counts, and its acta is signed.")
            raise Refusal(text % {"notice": notice}, "harvested_on")
