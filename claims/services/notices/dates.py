"""The dates that a claim's facts may carry."""

from datetime import date, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.day_checks import before, in_future
from common.errors import Problem
from office.models import User
from tariffs.rules import Terms

# Claims are still being worked for about a season after the last cover ends.
_AFTERMATH = timedelta(days=365)
_BEFORE_SIGNING = gettext_lazy("It cannot be before the declaration was signed, on %(day)s.")
_BEFORE_LOSS = gettext_lazy("It cannot be before the loss, on %(day)s.")
_BEFORE_NOTICE = gettext_lazy("It cannot be before the notice, on %(day)s.")


def is_running(terms: Terms, today: date) -> bool:
    """False for a past campaign, whose papers are being entered with their own dates."""
    year_end = date(terms.plan_year, 12, 31)
    last = max((end.last_day for end in terms.cover_ends), default=year_end)
    return today <= max(year_end, last + _AFTERMATH)


def may_backdate(user: User | None, terms: Terms, today: date) -> bool:
    return user is None or user.works_for_pool or not is_running(terms, today)


def backdated(field: str, day: date, terms: Terms, today: date, by: User | None) -> list[Problem]:
    if day >= today or may_backdate(by, terms, today):
        return []
    text = _("While the campaign runs, only the Agrupación can record a receipt before today.")
    return [Problem(text, field)]


def before_signing(signed_on: date, **days: date | None) -> list[Problem]:
    return before(signed_on, _BEFORE_SIGNING, **days)


def before_loss(occurred_on: date, **days: date | None) -> list[Problem]:
    return before(occurred_on, _BEFORE_LOSS, **days)


def before_notice(notified_on: date, **days: date | None) -> list[Problem]:
    return before(notified_on, _BEFORE_NOTICE, **days)


def after_notice(notified_on: date, **days: date | None) -> list[Problem]:
    return [
        Problem(_("It cannot be after the notice was received."), field)
        for field, day in days.items()
        if day and day > notified_on
    ]


def notice_day_problems(
    today: date, occurred_on: date, notified_on: date, **between: date | None
) -> list[Problem]:
    """What is impossible in a notice's days. Those `between` fall from the loss to its receipt."""
    if occurred_on <= notified_on <= today and not any(between.values()):
        return []
    if future := in_future(today, occurred_on=occurred_on, notified_on=notified_on):
        return future
    problems = before_loss(occurred_on, notified_on=notified_on, **between)
    return problems + after_notice(notified_on, **between)
