"""What each claim has been paid, worked out from its documents."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Max, Min, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice, Overpayment, Payout, Recovery
from claims.services.settlement.deadlines import refresh_indemnities
from common.bulk import update_rows
from common.formats import format_units
from office.models import User
from office.services import audit
from policies.models import Payment
from policies.services.remesas.billing import issue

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
        (Payment.objects.all(), "application__claim", "booked_on"),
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

    What is paid beyond the indemnity becomes a sum to recover, and stops being one if the indemnity
    rises again or a transfer comes back.
    """
    if not ids:
        return
    paid, last = paid_by_documents(ids)
    booked = sums(Overpayment.objects.filter(claim__in=ids), "claim")
    booked.subtract(sums(Recovery.objects.filter(claim__in=ids), "claim"))
    notices = Notice.objects.filter(claim__in=ids).values_list("claim")
    noticed = dict(notices.annotate(first=Min("notified_on")))
    rows = []
    for pk, settled in Claim.objects.filter(pk__in=ids).values_list("pk", "settled"):
        excess = max(0, paid[pk] - settled)
        if excess != booked[pk]:
            _book_overpayment(pk, excess - booked[pk], excess, on=on, by=by)
        day = last.get(pk) if 0 < settled <= paid[pk] else None
        days = max(0, (day - noticed[pk]).days) if day and pk in noticed else None
        rows.append((pk, paid[pk], excess, day, days))
    update_rows(Claim, _FIELDS, rows)
    refresh_indemnities(sorted(ids))


def _book_overpayment(pk: int, change: int, excess: int, *, on: date, by: User | None) -> None:
    claim = Claim.objects.select_related("application__line").get(pk=pk)
    issue(Overpayment, claim.application, on=on, by=by, claim=claim, amount=change)
    action = gettext_noop("The sum to recover is now %(amount)s")
    audit.record(by, action, claim, amount=format_units(excess, claim.currency))
