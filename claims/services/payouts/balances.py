"""What each claim has been paid, worked out from its documents."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Max, Min, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice, Overpayment, Payout, Recovery
from claims.services.locks import lock_claims
from claims.services.payouts.dues import dues
from claims.services.settlement.deadlines import refresh_indemnities
from common.bulk import update_rows
from common.chunks import chunks
from common.formats import format_units
from office.models import User
from office.services import audit
from policies.models import Payee, Refund, Tomador
from policies.services.declarations.lineage import families
from policies.services.locks import lock_tomador
from policies.services.payments.netting import (
    give_back_excess,
    refund_paid_set_offs,
    standing_nettings,
)
from policies.services.remesas.balances import billed_on, standing_for
from policies.services.remesas.billing import issue, set_off_premiums

_FIELDS = ("paid", "recoverable", "paid_on", "days_to_pay")


def sums(rows: QuerySet[Any], key: str, field: str = "amount") -> Counter[Any]:
    """The total of `field` for each value of `key`."""
    return Counter(dict(rows.order_by().values_list(key).annotate(total=Sum(field))))


def standing_payouts() -> QuerySet[Payout]:
    """The payouts that the bank has not sent back."""
    return Payout.objects.filter(returned=None)


def paid_by_documents(ids: Collection[int]) -> tuple[Counter[int], dict[int, date]]:
    """For each claim, payouts and netted premium less recoveries; and the day of the last paid."""
    paid: Counter[int] = Counter()
    last: dict[int, date] = {}
    # A payout that undoes a return is booked later than its batch paid it.
    sources: list[tuple[QuerySet[Any], str, Any]] = [
        (standing_payouts(), "claim", Coalesce("transfer__batch__paid_on", "booked_on")),
        (standing_nettings(), "application__claim", "booked_on"),
    ]
    for rows, way, paid_on in sources:
        own = rows.filter(**{f"{way}__in": ids}).values_list(way)
        for pk, amount, day in own.annotate(total=Sum("amount"), day=Max(paid_on)):
            paid[pk] += amount
            last[pk] = max(day, last.get(pk, day))
    paid.subtract(sums(Recovery.objects.filter(claim__in=ids), "claim"))
    return paid, last


def refresh_claims(ids: Collection[int], *, on: date, by: User | None) -> None:
    """Work out again what these claims have been paid, and what is to be recovered.

    Call it, holding their locks, after anything that moves these claims' money.

    What a payee has had beyond their due becomes a sum to recover, and stops being one if the due
    rises again or a transfer comes back. Claims that share a loan with these are worked out too.
    """
    if not ids:
        return
    shared = with_third_parties(ids)
    if relatives := shared.difference(ids):
        lock_claims(relatives)
    ids = shared.union(ids)
    _give_back_premiums(ids, on=on, by=by)
    whole = dues(shared) if shared else {}
    paid, last = paid_by_documents(ids)
    booked = sums(Overpayment.objects.filter(claim__in=ids), "claim")
    booked.subtract(sums(Recovery.objects.filter(claim__in=ids), "claim"))
    notices = Notice.objects.filter(claim__in=ids, withdrawn_on=None).values_list("claim")
    noticed = dict(notices.annotate(first=Min("notified_on")))
    rows = []
    for pk, settled in Claim.objects.filter(pk__in=ids).values_list("pk", "settled"):
        excess = max(0, paid[pk] - settled)
        if pk in whole:
            excess = sum(due.to_recover for due in whole[pk])
        if excess != booked[pk]:
            _book_overpayment(pk, excess - booked[pk], excess, on=on, by=by)
        day = last.get(pk) if 0 < settled <= paid[pk] - excess else None
        days = max(0, (day - noticed[pk]).days) if day and pk in noticed else None
        rows.append((pk, paid[pk], excess, day, days))
    update_rows(Claim, _FIELDS, rows)
    refresh_indemnities(sorted(ids))


def follow_facts(application_ids: Collection[int], *, today: date, by: User | None) -> None:
    """Net these applications' premiums, and work out their payees' dues again."""
    set_off_premiums(application_ids, on=today, by=by)
    for chunk in map(set, chunks(application_ids)):
        claims = Claim.objects.filter(application__in=chunk).exclude(settled=0, paid=0)
        if ids := set(claims.values_list("pk", flat=True)):
            lock_claims(ids)
            refresh_claims(ids, on=today, by=by)
    refund_paid_set_offs(application_ids, on=today, by=by)


@transaction.atomic
def set_off_refunds(*, tomador: Tomador, today: date, by: User | None) -> None:
    """Set each of the tomador's refunds against the premium that its own application owes."""
    lock_tomador(tomador.pk)
    refunded = billed_on(Q(tomador=tomador, refunds__state=Refund.State.DUE))
    follow_facts(standing_for(refunded), today=today, by=by)


def with_third_parties(ids: Collection[int]) -> set[int]:
    """The claims with a payee other than the tomador, now or once, and those of their families."""
    payees = Payee.objects.filter(application__claim__in=ids)
    payouts = Payout.objects.filter(claim__in=ids, paid_to__in=Payee.Kind.values)
    found = dict(payees.values_list("application", "application__claim"))
    found.update(payouts.values_list("claim__application", "claim"))
    if relatives := families(found).keys() - found.keys():
        others = dict(
            Claim.objects.filter(application__in=relatives).values_list("application", "pk")
        )
        found |= others
    return set(found.values())


def _give_back_premiums(ids: Collection[int], *, on: date, by: User | None) -> None:
    nettings = standing_nettings().filter(application__claim__in=ids).order_by("application")
    for pk, settled in nettings.values_list(
        "application", "application__claim__settled"
    ).distinct():
        give_back_excess(application_id=pk, indemnity=settled, on=on, by=by)


def _book_overpayment(pk: int, change: int, excess: int, *, on: date, by: User | None) -> None:
    claim = Claim.objects.select_related("application__line").get(pk=pk)
    issue(Overpayment, claim.application, on=on, by=by, claim=claim, amount=change)
    action = gettext_noop("The sum to recover is now %(amount)s")
    audit.record(by, action, claim, amount=format_units(excess, claim.currency))
