"""Voiding what was not paid in time, and undoing that when it turns out that it was."""

from collections import Counter
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_noop

from common.chunks import chunks
from office.models import User
from office.services import audit
from policies.models import Adjustment, Application, Remesa
from policies.models.declarations import LIVE
from policies.services.declarations.pricing import raise_revision, requote_drafts
from policies.services.declarations.states import SENT, VOID, running
from policies.services.locks import lock_tomador
from policies.services.payments.billed_apart import rebill_apart, set_off
from policies.services.remesas.billing import audit_each, difference
from policies.services.remesas.payment_terms import last_days
from policies.services.sums import totals

_VOIDED = gettext_noop("Voided: not paid by its last payment day")
_RESTORED = gettext_noop("Voiding undone")
_DISPLACED = gettext_noop("Stays void: the insured has another application in this line and class")


def void_overdue(*, today: date) -> int:
    """Void the applications that were not paid in time, and count them. It runs daily."""
    owing = Remesa.objects.filter(running(today), owed__gt=0, kind=Remesa.Kind.APPLICATIONS)
    return sum(void_unpaid(remesa=remesa, today=today, by=None) for remesa in owing.order_by("pk"))


@transaction.atomic
def void_unpaid(*, remesa: Remesa, today: date, by: User | None) -> int:
    """Void the remesa's unpaid applications whose last payment day is before `today`."""
    lock_tomador(remesa.tomador_id)
    return void_late(remesa, day=today, by=by)


def void_late(remesa: Remesa, *, day: date, by: User | None) -> int:
    """As `void_unpaid`, for a caller that holds the tomador's lock."""
    sent = remesa.applications.filter(SENT)
    late = [pk for pk, last in last_days(remesa.line_id, sent) if day > last]
    if late:
        voided, reason = _move(late, Application.State.VOID, _VOIDED, by), Adjustment.Reason.VOIDED
        apart = rebill_apart(remesa, late, sign=-1, reason=reason, on=day, by=by)
        _book(remesa, difference(apart, voided), reason, day, by)
        action = gettext_noop("Applications voided as not paid in time: %(count)s")
        audit.record(by, action, remesa, count=len(late))
    return len(late)


def restore(
    remesa: Remesa, among: QuerySet[Application], *, day: date | None, on: date, by: User | None
) -> None:
    """Bill again the void applications for which `day` is in time; with no day, all of them."""
    void = among.filter(VOID)
    if not void.exists():
        return
    late = {pk for pk, last in last_days(remesa.line_id, void) if day and day > last}
    rival = Application.objects.filter(
        nif=OuterRef("nif"),
        line=remesa.line_id,
        insurance_class=OuterRef("insurance_class"),
        state__in=LIVE,
        is_substitute=False,
    )
    rows = void.annotate(displaced=Exists(rival) & Q(is_substitute=False)).values_list(
        "pk", "nif", "displaced"
    )
    timely = [(pk, nif, displaced) for pk, nif, displaced in rows if pk not in late]
    audit_each(by, _DISPLACED, [(pk, nif) for pk, nif, displaced in timely if displaced])
    if ids := [pk for pk, _nif, displaced in timely if not displaced]:
        sent, reason = _move(ids, Application.State.SENT, _RESTORED, by), Adjustment.Reason.RESTORED
        apart = rebill_apart(remesa, ids, sign=1, reason=reason, on=on, by=by)
        _book(remesa, difference(sent, apart), reason, on, by)
        audit.record(by, _RESTORED, remesa)


def _move(ids: list[int], state: str, action: str, by: User | None) -> dict[str, int]:
    """Gives the sums of their receipts."""
    sums: Counter[str] = Counter()
    for chunk in chunks(ids):
        applications = Application.objects.filter(pk__in=chunk)
        sums.update(totals(applications))
        raise_revision(applications, state=state)
        audit_each(by, action, applications.values_list("pk", "nif"))
    return dict(sums)


def _book(remesa: Remesa, change: dict[str, int], reason: str, on: date, by: User | None) -> None:
    set_off(remesa, change, reason=reason, on=on, by=by)
    if remesa.colectivo:
        requote_drafts(remesa.colectivo)
