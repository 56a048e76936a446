"""What staff decide about money on account: whom it pays, or that it goes back."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.chunks import chunks
from common.errors import Refusal, refuse_any
from common.formats import format_date, format_units
from office.models import User
from office.services import audit
from policies.models import Payment, Refund, Remesa
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.states import LAPSED, SENT, UNPAID, VOID
from policies.services.locks import lock_tomador
from policies.services.payments.clearing import clear, day_reached, match
from policies.services.payments.cover import rework_remesas, watched_by_payment
from policies.services.payments.recording import date_problems
from policies.services.payments.voiding import restore
from policies.services.remesas.billing import raise_refund
from policies.services.remesas.debts import debt_of, refresh
from policies.services.remesas.payment_terms import last_days
from policies.services.sums import total


@transaction.atomic
def pay_chosen(
    *, remesa: Remesa, application_ids: Collection[int], by: User | None, today: date | None = None
) -> None:
    """Spend the remesa's money on account on some of its applications. The rest go on waiting."""
    lock_tomador(remesa.tomador_id)
    ids = sorted(set(application_ids))
    parts = [remesa.applications.filter(UNPAID | LAPSED, pk__in=chunk) for chunk in chunks(ids)]
    if not ids or sum(part.count() for part in parts) != len(ids):
        raise Refusal(_("Choose among this remesa's unpaid applications."))
    cost = sum(
        total(part, "payable") - total(Payment.objects.filter(application__in=part, reversal=None))
        for part in parts
    )
    debt = debt_of([remesa])
    day = day_reached(debt.funds, cost, [remesa])
    if day is None:
        figures = {"cost": cost, "held": debt.held}
        raise Refusal(
            _("They come to %(cost)s, and there is %(held)s on account.")
            % {name: format_units(units, remesa.currency) for name, units in figures.items()}
        )
    watched = set(ids).intersection(watched_by_payment([remesa]))
    with correcting(watched, today=today or day, by=by, cause=Cause.PAYMENT):
        for part in parts:
            last = min(
                dict(last_days(remesa.line_id, part.filter(SENT | VOID))).values(), default=None
            )
            if last and day > last:
                raise Refusal(
                    _("The money for these arrived on %(day)s, after their last day, %(last)s.")
                    % {"day": format_date(day), "last": format_date(last)}
                )
            restore(remesa, part, day=day, on=day, by=by, over_drafts=True)
            if part.filter(VOID).exists():
                raise Refusal(_("One of these insured now has another application in this line."))
        remesa.refresh_from_db()
        clear(remesa, parts, debt.funds, min(cost, remesa.owed), day=day, by=by, chosen=True)
        refresh(remesa, *(other for other in debt.remesas if other != remesa))


@transaction.atomic
def apply_credit(
    *, payment: Payment, remesa: Remesa, on: date, today: date, by: User | None
) -> None:
    """Put what is left of a payment toward a remesa, as if it were paid in on that day."""
    _lock_credit(payment)
    remesa.refresh_from_db()
    if (remesa.tomador_id, remesa.line_id) != (payment.tomador_id, payment.line_id):
        raise Refusal(_("Choose remesas of one tomador and one line."), "remesa")
    if not remesa.owed:
        raise Refusal(_("Nothing is owed on this remesa."), "remesa")
    refuse_any(list(date_problems(remesa, today, on=on)))
    if on < payment.counts_on:
        raise Refusal(_("The money had not arrived by then."), "on")
    if remesa.pk in payment.credited or not payment.remesas.contains(remesa):
        payment.credit_days = (payment.credit_days or {}) | {str(remesa.pk): on.isoformat()}
        payment.save(update_fields=["credit_days"])
    payment.remesas.add(remesa)
    action = gettext_noop("Credit of %(payment)s put toward remesa %(remesa)s")
    for subject in (payment, remesa):
        audit.record(by, action, subject, payment=str(payment), remesa=str(remesa))
    with correcting(
        watched_by_payment(debt_of([remesa]).remesas), today=today, by=by, cause=Cause.PAYMENT
    ):
        match(payment, [remesa], day=on, by=by)
        rework_remesas(payment.remesas.all(), today=today, by=by)


@transaction.atomic
def refund_credit(*, payment: Payment, today: date, by: User | None) -> Refund:
    """Raise a refund of what is left of a payment."""
    _lock_credit(payment)
    remesas = list(payment.remesas.all())
    lapsed = payment.remesas.filter(state=Remesa.State.VOID).exists()
    reason = Refund.Reason.LATE if lapsed else Refund.Reason.EXCESS
    refund = raise_refund(payment, payment.unapplied, reason=reason, on=today, by=by)
    refresh(*remesas)
    return refund


def _lock_credit(payment: Payment) -> None:
    lock_tomador(payment.tomador_id)
    payment.refresh_from_db()
    if not payment.unapplied:
        raise Refusal(_("Nothing of this payment is left on account."))
