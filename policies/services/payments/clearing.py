"""Turning money on account into cover. The caller holds the tomador's lock."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from common.formats import format_date, format_units
from office.models import User
from office.services import audit
from policies.models import Allocation, Application, Clearing, Payment, Remesa
from policies.services.declarations.pricing import raise_revision
from policies.services.declarations.states import DEFERRED, SENT
from policies.services.payments.billed_apart import gather_cancelled
from policies.services.payments.mail import tell_of_cover
from policies.services.payments.voiding import void_late
from policies.services.remesas.billing import audit_each, issue
from policies.services.remesas.debts import Debt, debt_of, refresh, refresh_payment
from tariffs import rules
from tariffs.models import LineVersion

_IN_FORCE = gettext_noop("Paid on %(paid_on)s: in force, with cover from %(cover_from)s")
_DEFERRED = gettext_noop("Payment deferred: in force, with cover from %(cover_from)s")
_PAID = gettext_noop("Deferred premium paid on %(paid_on)s")


def day_reached(
    funds: Iterable[Payment], amount: int, remesas: Collection[Remesa] = ()
) -> date | None:
    """The payment day of the payment that completes the amount; None if they fall short."""
    for payment in in_order(funds, remesas):
        amount -= payment.unapplied
        if amount <= 0:
            return payment.day_for(remesas)
    return None


def in_order(funds: Iterable[Payment], remesas: Collection[Remesa]) -> list[Payment]:
    """By the day on which each counts for these remesas."""
    return sorted(funds, key=lambda payment: payment.day_for(remesas))


def match(payment: Payment, remesas: list[Remesa], *, day: date, by: User | None) -> None:
    """Pay the remesas if there is now enough, and nobody otherwise."""
    debt = debt_of(remesas)
    own = Debt([remesa for remesa in debt.remesas if remesa in remesas], [payment])
    if debt.shortfall and not own.shortfall:
        debt = own
    day = max(day, day_reached(debt.funds, debt.owed, debt.owing) or day)
    for remesa in debt.remesas:
        void_late(remesa, day=day, by=by)
    if not debt.shortfall:
        for remesa in debt.remesas:
            if remesa.owed > 0:
                clear(remesa, [remesa.applications.all()], debt.funds, remesa.owed, day=day, by=by)
    payment.refresh_from_db()
    refresh(*debt.remesas)


def clear(
    remesa: Remesa,
    parts: Iterable[QuerySet[Application]],
    funds: Iterable[Payment],
    amount: int,
    *,
    day: date,
    by: User | None,
    chosen: bool = False,
) -> None:
    """Take `amount` from the funds, and mark the unpaid applications in `parts` as paid.

    The caller then refreshes the remesa's standing.
    """
    clearing = Clearing.objects.create(remesa=remesa, paid_on=day, chosen=chosen, entered_by=by)
    action = gettext_noop("%(amount)s applied, with %(paid_on)s as the payment day")
    audit.record(
        by, action, remesa, amount=format_units(amount, remesa.currency), paid_on=format_date(day)
    )
    for payment in in_order(funds, [remesa]):
        if share := min(amount, payment.unapplied):
            issue(
                Allocation, remesa, on=day, by=by, clearing=clearing, payment=payment, amount=share
            )
            refresh_payment(payment)
            amount -= share
    for part in parts:
        deferred = part.filter(DEFERRED)
        audit_each(by, _PAID, deferred.values_list("pk", "nif"), paid_on=format_date(day))
        # Their cover does not move, so no settlement of theirs becomes stale.
        deferred.update(paid_on=day, clearing=clearing)
        put_in_force(part, paid_on=day, by=by, clearing=clearing)


def undo_clearing(clearing: Clearing, *, on: date, by: User | None) -> None:
    """Put its money back on account, and leave its applications unpaid.

    The caller then refreshes the remesa's standing.
    """
    paid = clearing.applications.filter(state=Application.State.IN_FORCE)
    paid.exclude(deferred_until=None).update(paid_on=None, clearing=None)
    raise_revision(paid, state=Application.State.SENT, paid_on=None, cover_from=None, clearing=None)
    ended = clearing.applications.filter(state=Application.State.CANCELLED)
    cancelled = list(ended)
    ended.update(paid_on=None, clearing=None)
    for part in list(clearing.allocations.select_related("payment")):
        issue(
            Allocation, part, on=on, by=by,
            clearing=clearing, payment=part.payment, amount=-part.amount,
        )  # fmt: skip
        refresh_payment(part.payment)
    clearing.undone = True
    clearing.save(update_fields=["undone"])
    for application in cancelled:
        gather_cancelled(application, on=on, by=by)


def put_in_force(
    applications: QuerySet[Application], *, paid_on: date | None, by: User | None, **changes: object
) -> None:
    """Put the sent ones among these applications in force, and set their first covered day.

    With no payment day, payment is deferred. One update for each version and first day.
    """
    sent = applications.filter(SENT)
    cases = list(sent.values_list("version_id", "signed_on").distinct())
    versions = LineVersion.objects.in_bulk({version_id for version_id, _day in cases})
    signing_days = defaultdict(list)
    for version_id, signed_on in cases:
        assert signed_on is not None
        terms = versions[version_id].terms
        cover = rules.cover(terms, signed_on=signed_on, payment_day=paid_on, deferred=not paid_on)
        signing_days[version_id, cover.cover_from].append(signed_on)
    for (version_id, cover_from), days in signing_days.items():
        group = sent.filter(version_id=version_id, signed_on__in=days)
        tell_of_cover(group, versions[version_id].terms, cover_from)
        audit_each(
            by, _IN_FORCE if paid_on else _DEFERRED, group.values_list("pk", "nif"),
            paid_on=format_date(paid_on), cover_from=format_date(cover_from),
        )  # fmt: skip
        raise_revision(
            group, state=Application.State.IN_FORCE,
            paid_on=paid_on, cover_from=cover_from, **changes,
        )  # fmt: skip
