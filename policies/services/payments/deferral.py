"""Deferred payment (general conditions 5 and 6)."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.chunks import chunks
from common.errors import Refusal
from common.formats import format_date
from office.models import User
from office.services import audit
from policies.models import Application, Remesa
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.states import DEFERRED, SENT, UNPAID
from policies.services.locks import lock_tomador
from policies.services.payments.clearing import put_in_force
from policies.services.payments.cover import watched_by_payment
from policies.services.payments.netting import net_premium
from policies.services.remesas.balances import premium_owed
from policies.services.remesas.debts import refresh
from tariffs.models import LineVersion


def can_defer(remesa: Remesa) -> bool:
    """Whether the remesa has unpaid applications, all on terms that allow deferral."""
    unpaid = remesa.applications.filter(UNPAID)
    versions = LineVersion.objects.filter(pk__in=unpaid.values("version"))
    return {version.terms.allows_deferred_payment for version in versions} == {True}


@transaction.atomic
def defer_payment(
    *, remesa: Remesa, until: date, by: User | None, today: date | None = None
) -> None:
    """Put the unpaid applications in force from their signing day. Again, it moves the day."""
    lock_tomador(remesa.tomador_id)
    if not can_defer(remesa):
        raise Refusal(_("This remesa has nothing unpaid whose terms allow deferred payment."))
    if until < remesa.booked_on:
        raise Refusal(_("The agreed day cannot come before the signing."), "until")
    with correcting(
        watched_by_payment([remesa]), today=today or remesa.booked_on, by=by, cause=Cause.DEFERRAL
    ):
        remesa.applications.filter(DEFERRED).update(deferred_until=until)
        put_in_force(remesa.applications.filter(SENT), paid_on=None, by=by, deferred_until=until)
        refresh(remesa)
    audit.record(by, gettext_noop("Payment deferred until %(day)s"), remesa, day=format_date(until))


def deferred_owed(application_ids: Iterable[int]) -> dict[int, int]:
    """The deferred premium still owed, for each application that owes any."""
    owed: dict[int, int] = {}
    for chunk in chunks(application_ids):
        deferred = Application.objects.filter(DEFERRED, pk__in=chunk)
        owed |= premium_owed(deferred.values_list("pk", flat=True))
    return owed


def net_deferred(*, application_id: int, indemnity: int, on: date, by: User | None) -> int:
    """`net_premium`, for an application whose payment is deferred. It takes nothing from others."""
    if not deferred_owed([application_id]):
        return 0
    return net_premium(application_id=application_id, indemnity=indemnity, on=on, by=by)
