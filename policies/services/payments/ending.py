"""Ending applications that were never paid, by a decision of staff, and undoing that."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.chunks import chunks
from common.errors import Refusal
from office.models import User
from office.services import audit
from policies.models import Adjustment, Application, Payment, Remesa
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.rivals import displaced, waiting_behind
from policies.services.declarations.states import ENDED, UNPAID
from policies.services.locks import lock_tomador
from policies.services.payments.clearing import put_in_force
from policies.services.payments.voiding import make_void, restore
from policies.services.remesas.billing import audit_each
from policies.services.remesas.debts import refresh

_ENDED = gettext_noop("Ended as never paid: %(reason)s")
_UNDONE = gettext_noop("Ending undone: %(reason)s")


def endable(remesa: Remesa) -> QuerySet[Application]:
    """Its applications that were never paid, not even in part out of an indemnity."""
    netted = Payment.objects.filter(application=OuterRef("pk"), reversal=None)
    return remesa.applications.filter(UNPAID, ~Exists(netted))


@transaction.atomic
def end_unpaid(
    *,
    remesa: Remesa,
    application_ids: Collection[int] | None = None,
    reason: str,
    today: date,
    by: User | None,
) -> None:
    """Void these unpaid applications, or all the remesa's. No payment brings them back."""
    lock_tomador(remesa.tomador_id)
    ids = _chosen(endable(remesa), application_ids)
    if not ids:
        raise Refusal(_("Only an application that was sent and never paid can be ended."))
    reason = _required(reason)
    with correcting([*ids, *waiting_behind(ids)], today=today, by=by, cause=Cause.ENDING):
        for chunk in chunks(ids):
            part = Application.objects.filter(pk__in=chunk)
            part.update(ended_reason=reason)
            audit_each(by, _ENDED, part.values_list("pk", "nif"), reason=reason)
        make_void(remesa, ids, reason=Adjustment.Reason.ENDED, on=today, by=by)
        audit.record(by, _ENDED, remesa, reason=reason)


@transaction.atomic
def undo_ending(
    *,
    remesa: Remesa,
    application_ids: Collection[int] | None = None,
    reason: str,
    today: date,
    by: User | None,
) -> None:
    """Bill again these ended applications, or all the remesa's. A deferral holds again."""
    lock_tomador(remesa.tomador_id)
    ids = _chosen(remesa.applications.filter(ENDED), application_ids)
    if not ids:
        raise Refusal(_("Only an application that staff ended can be brought back."))
    reason = _required(reason)
    with correcting(ids, today=today, by=by, cause=Cause.ENDING_UNDONE):
        for chunk in chunks(ids):
            part = Application.objects.filter(pk__in=chunk)
            if part.filter(displaced()).exists():
                raise Refusal(_("One of these insured now has another application in this line."))
            part.update(ended_reason="")
            audit_each(by, _UNDONE, part.values_list("pk", "nif"), reason=reason)
            restore(remesa, part, day=None, on=today, by=by, over_drafts=True)
            put_in_force(part.exclude(deferred_until=None), paid_on=None, by=by)
        refresh(remesa)
        audit.record(by, _UNDONE, remesa, reason=reason)


def _chosen(among: QuerySet[Application], ids: Collection[int] | None) -> list[int]:
    """Empty if any that was asked for is not among them."""
    found = set(among.values_list("pk", flat=True))
    asked = found if ids is None else set(ids)
    return sorted(asked) if asked <= found else []


def _required(reason: str) -> str:
    if not (reason := reason.strip()[:250]):
        raise Refusal(_("Give the reason."), "reason")
    return reason
