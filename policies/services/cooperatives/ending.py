"""Cancelling a cover that was never made definitive, and recording when a cover ends."""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.day_checks import before, in_future
from common.errors import Refusal, refuse_any
from common.formats import format_date, format_units
from office.models import User
from office.services import audit, deadlines
from policies.models import (
    Adjustment,
    Application,
    Clearing,
    CooperativeCover,
    Refund,
    Remesa,
)
from policies.services.cooperatives.balance import was_paid_in_time
from policies.services.cooperatives.drafts import locked
from policies.services.cooperatives.signing import definitive_due_on, last_covered_day
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.pricing import raise_revision
from policies.services.declarations.states import running
from policies.services.payments.cover import rework_cover
from policies.services.remesas.billing import (
    adjust,
    billed,
    charge_difference,
    difference,
    raise_refund,
)
from policies.services.remesas.debts import debt_of, refresh
from policies.services.remesas.payment_terms import sum_on_account
from policies.services.sums import totals
from tariffs import rules

# The sweep waits for papers and bank slips dated in time.
IN_THE_POST = timedelta(days=10)


def unperfected() -> QuerySet[CooperativeCover]:
    """The covers in force that lack the definitive declaration or a balance paid in time."""
    definitive = Adjustment.objects.filter(
        remesa=OuterRef("balance"), reason=Adjustment.Reason.DEFINITIVE, payable__gt=0
    )
    late = Clearing.objects.filter(
        remesa=OuterRef("balance"), undone=False, paid_on__gt=OuterRef("balance_due_on")
    )
    unpaid = Q(Exists(definitive)) & (Q(balance__owed__gt=0) | Q(Exists(late)))
    in_force = CooperativeCover.objects.filter(application__state=Application.State.IN_FORCE)
    unpaid &= ~Q(pk__in=_paid_before_it_was_refunded(in_force.filter(unpaid)))
    return in_force.filter(Q(definitive_on=None) | unpaid)


def _paid_before_it_was_refunded(covers: QuerySet[CooperativeCover]) -> list[int]:
    """A balance that went back while the contract was wrongly ended is owed, but was not late."""
    reasons = (Adjustment.Reason.VOIDED, Adjustment.Reason.CANCELLATION)
    undone = Adjustment.objects.filter(remesa=OuterRef("balance"), reason__in=reasons)
    return [cover.pk for cover in covers.filter(Exists(undone)) if was_paid_in_time(cover)]


def lapses_after(cover: CooperativeCover) -> date | None:
    """The last day to supply what the cover still lacks; None if it lacks nothing."""
    if not unperfected().filter(pk=cover.pk).exists():
        return None
    return cover.balance_due_on if cover.definitive_on else definitive_due_on(cover.application)


def refund_on_cancelling(terms: rules.Terms) -> int:
    """The part of the sum on account that is returned on cancelling, in units."""
    return terms.currency.to_units(rules.cancellation_refund(terms))


def cancel_overdue(*, today: date) -> int:
    """Cancel the covers that were not made definitive in time, and count them.

    The daily sweep. A past plan's campaign that is being entered now is left to staff.
    """
    covers = unperfected().filter(application__in=Application.objects.filter(running(today)))
    count = 0
    for found in covers.select_related("application").order_by("pk"):
        with transaction.atomic():
            cover = locked(found)
            rework_cover([cover.application_id], today=today, by=None)
            last_day = lapses_after(cover)
            if last_day and today > last_day + IN_THE_POST:
                cancel_cover(cover=found, today=today, by=None)
                count += 1
    return count


@transaction.atomic
def cancel_cover(*, cover: CooperativeCover, today: date, by: User | None) -> None:
    """Cancel a cover that lacks its definitive declaration or balance after the last day.

    Return the line's share of the sum on account, and all that was paid of the balance.
    """
    cover = locked(cover)
    application = cover.application
    rework_cover([application.pk], today=today, by=by)
    last_day = lapses_after(cover)
    if last_day is None:
        raise Refusal(_("Only a cover that lacks its definitive declaration or balance can lapse."))
    if today <= last_day:
        raise Refusal(_("The cooperative has until %(day)s.") % {"day": format_date(last_day)})
    with correcting([application.pk], today=today, by=by, cause=Cause.COVER_CANCELLED):
        _cancel(cover, last_day + timedelta(days=1), by)


def _cancel(cover: CooperativeCover, on: date, by: User | None) -> None:
    application = cover.application
    terms = application.version.terms
    standing = billed(application)
    if cover.balance:
        standing = difference(standing, _undo_balance(cover.balance, application, on, by))
    refund = refund_on_cancelling(terms)
    kept = sum_on_account(terms) - refund
    change = difference({"payable": kept}, standing) | {"retained": kept}
    reason = Adjustment.Reason.CANCELLATION
    charge_difference(application, change, reason=reason, on=on, by=by)
    same = Application.objects.filter(pk=application.pk)
    raise_revision(same, state=Application.State.CANCELLED)
    cover.cancelled_on = on
    cover.save(update_fields=["cancelled_on"])
    deadlines.refresh(Application, [application.pk])
    action = gettext_noop("Contract cancelled, with %(refund)s of the sum on account returned")
    audit.record(by, action, application, refund=format_units(refund, terms.currency))


def _undo_balance(
    balance: Remesa, application: Application, on: date, by: User | None
) -> dict[str, int]:
    """Gives the amounts that the balance had added."""
    added = totals(balance.adjustments.all())
    reason = Adjustment.Reason.CANCELLATION
    adjust(balance, difference({}, added), reason=reason, on=on, by=by, application=application)
    debt = debt_of([balance])
    if not debt.owed:
        for payment in debt.funds:
            day = max(on, payment.booked_on)
            raise_refund(payment, payment.unapplied, reason=Refund.Reason.ADJUSTMENT, on=day, by=by)
    refresh(balance)
    return added


@transaction.atomic
def record_end(
    *,
    cover: CooperativeCover,
    members_cover_until: date | None,
    ceased_on: date | None,
    today: date,
    by: User | None,
) -> None:
    """Record the days that fix the cover's end.

    Cover ends with the members', or sooner if the cooperative stops trading (condition 6).
    """
    cover = locked(cover)
    application = cover.application
    if application.state != Application.State.IN_FORCE or application.signed_on is None:
        raise Refusal(_("The insurance was not in force."))
    days = {"members_cover_until": members_cover_until, "ceased_on": ceased_on}
    text = _("It cannot be before the provisional declaration, on %(day)s.")
    refuse_any(before(application.signed_on, text, **days) + in_future(today, ceased_on=ceased_on))
    with correcting([application.pk], today=today, by=by, cause=Cause.COVER_ENDED):
        cover.members_cover_until, cover.ceased_on = members_cover_until, ceased_on
        cover.cover_until = last_covered_day(cover, application.version.terms)
        cover.save()
        raise_revision(Application.objects.filter(pk=application.pk))
    action = gettext_noop("Last covered day recorded: %(day)s")
    audit.record(by, action, application, day=format_date(cover.cover_until) or "—")
