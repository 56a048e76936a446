"""Completing a storm's notices together: the urgent ones, and those that lacked an address."""

from collections.abc import Mapping
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice, Storm
from claims.models.notices import UNFINISHED
from claims.services.locks import lock_claims
from claims.services.notices.admission import ADMISSION_FIELDS
from claims.services.notices.claims import reopen_for_notices
from claims.services.notices.dates import backdated, before_notice
from claims.services.notices.giving import fill_in
from common.bulk import update_rows
from common.day_checks import in_future
from common.errors import Refusal, refuse_any
from office.models import User
from office.services import audit, deadlines
from policies.models import Insured
from policies.services.locks import lock_tomador
from policies.services.parties.details import update_party

_CHANGED = ("completed_on", "address", "first_received_on", "notified_on", *ADMISSION_FIELDS)


def unfinished(storm: Storm) -> QuerySet[Notice]:
    return storm.notices.filter(UNFINISHED).exclude(state__in=Notice.DROPPED)


def lacking_address(storm: Storm) -> QuerySet[Insured]:
    """The members whose notices cannot be completed from what is on record."""
    waiting = unfinished(storm).filter(address="").values("claim__application__insured")
    return Insured.objects.filter(pk__in=waiting, address="").order_by("search_text", "pk")


@transaction.atomic
def complete_storm(
    *, storm: Storm, completed_on: date, addresses: Mapping[int, str], today: date, by: User | None
) -> int:
    """Counts those completed. `addresses`, by insured, also go on the members' records."""
    lock_tomador(storm.colectivo.tomador_id)
    lock_claims(set(unfinished(storm).values_list("claim", flat=True)))
    for insured in lacking_address(storm).filter(pk__in=addresses):
        update_party(party=insured, by=by, address=addresses[insured.pk].strip())
    ready = unfinished(storm).exclude(address="", claim__application__insured__address="")
    ready = ready.select_related("claim__application__insured", "parcel__appraisal")
    notices = list(ready.prefetch_related("claim__application__version"))
    _check(notices, completed_on, today, by)
    effective = set()
    for notice in notices:
        application = notice.claim.application
        address = notice.address or application.insured.address
        if fill_in(notice, application.version.terms, completed_on, address):
            effective.add(notice.claim_id)
    update_rows(Notice, _CHANGED, ((n.pk, *(getattr(n, f) for f in _CHANGED)) for n in notices))
    reopen_for_notices(effective, today)
    deadlines.refresh(Claim, {notice.claim_id for notice in notices})
    action = gettext_noop("Completed the notice")
    audit.record_many(by, action, Notice, ((n.pk, n.reference, {}) for n in notices))
    return len(notices)


def _check(notices: list[Notice], completed_on: date, today: date, by: User | None) -> None:
    if not notices:
        raise Refusal(_("No notice can be completed yet. Give at least one member's address."))
    latest = max(notices, key=lambda notice: notice.notified_on)
    refuse_any(
        in_future(today, completed_on=completed_on)
        + before_notice(latest.notified_on, completed_on=completed_on)
        + backdated("completed_on", completed_on, latest.claim.application.version.terms, today, by)
    )
