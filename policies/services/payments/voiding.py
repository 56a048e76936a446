"""Voiding what was not paid in time, and undoing that when it turns out that it was."""

from collections import Counter
from datetime import date

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from common.chunks import chunks
from office.models import User
from office.services import audit
from policies.models import Adjustment, Application, Remesa
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.pricing import raise_revision, requote_drafts
from policies.services.declarations.rivals import DRAFT, discard_rival_drafts, displaced, has_rival
from policies.services.declarations.states import LAPSED, SENT
from policies.services.payments.billed_apart import rebill_apart, set_off
from policies.services.remesas.billing import audit_each, difference
from policies.services.remesas.payment_terms import last_days
from policies.services.sums import totals

_VOIDED = gettext_noop("Voided: not paid by its last payment day")
_RESTORED = gettext_noop("Voiding undone")
_DISPLACED = gettext_noop("Stays void: the insured has another application in this line and class")


def void_late(remesa: Remesa, *, day: date, by: User | None) -> int:
    """Void what is unpaid after its last day. The caller holds the tomador's lock."""
    sent = remesa.applications.filter(SENT)
    late = [pk for pk, last in last_days(remesa.line_id, sent) if day > last]
    if late:
        # It joins the payment's or the sweep's correction, so that either tells the insured.
        with correcting(late, today=day, by=by, cause=Cause.LAPSE):
            _audit(late, _VOIDED, by)
            make_void(remesa, late, reason=Adjustment.Reason.VOIDED, on=day, by=by)
        action = gettext_noop("Applications voided as not paid in time: %(count)s")
        audit.record(by, action, remesa, count=len(late))
    return len(late)


def make_void(remesa: Remesa, ids: list[int], *, reason: str, on: date, by: User | None) -> None:
    """Void these unpaid applications of the remesa, and take their receipts off the books."""
    voided = _move(ids, Application.State.VOID)
    apart = rebill_apart(remesa, ids, sign=-1, reason=reason, on=on, by=by)
    _book(remesa, difference(apart, voided), reason, on, by)


def restore(
    remesa: Remesa,
    among: QuerySet[Application],
    *,
    day: date | None,
    on: date,
    by: User | None,
    over_drafts: bool = False,
) -> None:
    """Bill again the lapsed applications for which `day` is in time; with no day, all of them.

    A draft in the place of one keeps it void, unless `over_drafts`, which discards the draft.
    """
    void = among.filter(LAPSED)
    if not over_drafts:
        void = void.exclude(has_rival(Application.objects.filter(DRAFT)))
    if not void.exists():
        return
    late = {pk for pk, last in last_days(remesa.line_id, void) if day and day > last}
    timely = set(void.values_list("pk", flat=True)) - late
    blocked = timely & set(void.filter(displaced()).values_list("pk", flat=True))
    _audit(sorted(blocked), _DISPLACED, by)
    if ids := sorted(timely - blocked):
        if over_drafts:
            discard_rival_drafts(ids, by=by)
        _audit(ids, _RESTORED, by)
        sent, reason = _move(ids, Application.State.SENT), Adjustment.Reason.RESTORED
        apart = rebill_apart(remesa, ids, sign=1, reason=reason, on=on, by=by)
        _book(remesa, difference(sent, apart), reason, on, by)
        audit.record(by, _RESTORED, remesa)


def _audit(ids: list[int], action: str, by: User | None) -> None:
    for chunk in chunks(ids):
        audit_each(by, action, Application.objects.filter(pk__in=chunk).values_list("pk", "nif"))


def _move(ids: list[int], state: str) -> dict[str, int]:
    """Gives the sums of their receipts."""
    sums: Counter[str] = Counter()
    for chunk in chunks(ids):
        applications = Application.objects.filter(pk__in=chunk)
        sums.update(totals(applications))
        raise_revision(applications, state=state, cover_from=None)
    return dict(sums)


def _book(remesa: Remesa, change: dict[str, int], reason: str, on: date, by: User | None) -> None:
    set_off(remesa, change, reason=reason, on=on, by=by)
    if remesa.colectivo:
        requote_drafts(remesa.colectivo)
