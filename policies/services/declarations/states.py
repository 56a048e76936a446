"""Filters on applications by where they stand."""

from datetime import date

from django.db.models import F, Q

from policies.models import Application

SENT = Q(state=Application.State.SENT)

DEFERRED = Q(state=Application.State.IN_FORCE, paid_on=None)

UNPAID = SENT | DEFERRED

# The applications whose receipts are on the books.
BILLED = Q(state__in=(Application.State.SENT, Application.State.IN_FORCE))

VOID = Q(state=Application.State.VOID)

# Void for lateness, which a payment in time undoes; and void because staff ended it.
LAPSED = VOID & Q(ended_reason="")
ENDED = VOID & ~Q(ended_reason="")


def running(today: date) -> Q:
    """Match the records of campaigns that are run as they happen.

    Leaves out a past plan's campaign that is being entered now: all its days have gone by.
    """
    return Q(line__plan_year__gte=today.year) | Q(entered_at__year__lte=F("line__plan_year"))
