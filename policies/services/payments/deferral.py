"""Deferred payment, and its recovery from an indemnity (general conditions 5 and 6)."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.db.models import F, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.chunks import chunks
from common.errors import Refusal
from common.formats import format_date, format_units
from office.models import User
from office.services import audit
from policies.models import Application, Payment, Remesa
from policies.services.declarations.states import DEFERRED, SENT, UNPAID
from policies.services.locks import lock_tomador
from policies.services.payments.clearing import clear, put_in_force
from policies.services.remesas.billing import issue
from policies.services.remesas.debts import refresh
from tariffs.models import LineVersion


def can_defer(remesa: Remesa) -> bool:
    """Whether the remesa has unpaid applications, all on terms that allow deferral."""
    unpaid = remesa.applications.filter(UNPAID)
    versions = LineVersion.objects.filter(pk__in=unpaid.values("version"))
    return {version.terms.allows_deferred_payment for version in versions} == {True}


@transaction.atomic
def defer_payment(*, remesa: Remesa, until: date, by: User | None) -> None:
    """Put the unpaid applications in force from their signing day. Again, it moves the day."""
    lock_tomador(remesa.tomador_id)
    if not can_defer(remesa):
        raise Refusal(_("This remesa has nothing unpaid whose terms allow deferred payment."))
    if until < remesa.booked_on:
        raise Refusal(_("The agreed day cannot come before the signing."), "until")
    remesa.applications.filter(DEFERRED).update(deferred_until=until)
    put_in_force(remesa.applications.filter(SENT), paid_on=None, by=by, deferred_until=until)
    refresh(remesa)
    audit.record(by, gettext_noop("Payment deferred until %(day)s"), remesa, day=format_date(until))


def deferred_owed(application_ids: Iterable[int]) -> dict[int, int]:
    """The deferred premium still owed, for each application that owes any."""
    owed = {}
    for chunk in chunks(application_ids):
        rows = Application.objects.filter(DEFERRED, pk__in=chunk).values("pk", "payable")
        left = rows.annotate(left=F("payable") - Sum("nettings__amount", default=0))
        owed.update(dict(left.filter(left__gt=0).values_list("pk", "left")))
    return owed


@transaction.atomic
def net_deferred(*, application_id: int, indemnity: int, on: date, by: User | None) -> int:
    """Take the deferred premium from an indemnity that is due, as far as it goes.

    Gives what was taken, which is already debited to the indemnities due.
    """
    lock_tomador(Application.objects.values_list("tomador", flat=True).get(pk=application_id))
    application = Application.objects.get(pk=application_id)
    owed = deferred_owed([application_id]).get(application_id, 0)
    if (amount := min(owed, indemnity)) <= 0:
        return 0
    remesa = application.remesa
    assert remesa is not None
    payment = issue(
        Payment, remesa, on=on, by=by, method=Payment.Method.INDEMNITY,
        amount=amount, unapplied=amount, counts_on=on, application=application,
    )  # fmt: skip
    payment.remesas.add(remesa)
    paid = [remesa.applications.filter(pk=application_id)] if amount == owed else []
    clear(remesa, paid, [payment], amount, day=on, by=by)
    refresh(remesa)
    action = gettext_noop("%(amount)s of deferred premium taken from the indemnity")
    for subject in (application, payment):
        audit.record(by, action, subject, amount=format_units(amount, remesa.currency))
    return amount
