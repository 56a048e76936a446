"""Each application's first covered day, from its signing and the payments that stand."""

from collections.abc import Collection, Iterator
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django.db.models import Max

from claims.services.books.difference import Difference, of_application
from common.formats import format_date
from policies.models import Application, Clearing, Payment
from policies.services.cooperatives.reinstating import cancelled_though_paid
from policies.services.payments.cover import days_overlooked
from tariffs import rules
from tariffs.models import LineVersion

State = Application.State


class Covered(NamedTuple):
    """An application's first covered day as the facts give it, and as it is stored."""

    line_id: int
    due: date | None
    stored: date | None


def covers(ids: Collection[int]) -> dict[int, Covered]:
    """Cancelling and replacing are decisions, and so are deferring and whom a payment pays."""
    rows: list[Any] = list(
        Application.objects.filter(pk__in=ids).values_list(
            "pk", "line", "version", "state", "signed_on", "deferred_until", "cover_from",
            "clearing", "remesa", named=True,
        )
    )  # fmt: skip
    versions = LineVersion.objects.defer("terms_data").in_bulk({row.version for row in rows})
    cleared = _payment_days({row.clearing for row in rows if row.clearing})
    overlooked = days_overlooked({row.remesa for row in rows if row.remesa}, ids)
    revived = cancelled_though_paid([row.pk for row in rows if row.state == State.CANCELLED])

    @cache
    def first_day(version: int, signed_on: date, paid_on: date | None) -> date:
        terms = versions[version].terms
        cover = rules.cover(terms, signed_on=signed_on, payment_day=paid_on, deferred=not paid_on)
        return cover.cover_from

    found = {}
    for row in rows:
        stored = row.cover_from if row.state == State.IN_FORCE else None
        paid_on = overlooked.get(row.pk) or cleared.get(row.clearing)
        if row.state in (State.CANCELLED, State.REPLACED) and row.pk not in revived:
            due = None
        elif row.deferred_until and row.state != State.VOID:
            due = first_day(row.version, row.signed_on, None)
        else:
            due = first_day(row.version, row.signed_on, paid_on) if paid_on else None
        found[row.pk] = Covered(row.line, due, stored)
    return found


def cover_differences(found: dict[int, Covered]) -> Iterator[Difference]:
    for pk, (line_id, due, stored) in found.items():
        if due != stored:
            code = "unpaid_cover" if not due else "cover_day" if stored else "uncovered"
            days = " → ".join(format_date(day) for day in (stored, due) if day)
            yield of_application(code, pk, line_id, days)


def _payment_days(clearings: set[int]) -> dict[int, date]:
    """Staff may date a credit later than its money came, but never sooner."""
    standing = Clearing.objects.filter(pk__in=clearings, undone=False).exclude(
        allocations__payment__state=Payment.State.REVERSED
    )
    days = standing.values_list("pk", "paid_on").annotate(Max("allocations__payment__counts_on"))
    return {pk: max(given, came or given) for pk, given, came in days}
