"""Subscription, payment, entry into force, the end of cover, and deadlines."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache

from dateutil.relativedelta import relativedelta

from common.business_days import add_business_days, next_business_day, previous_business_day
from tariffs.rules.term_rows import DeadlineKind, SubscriptionWindow
from tariffs.rules.terms import Terms
from tariffs.rules.values import Cover, Fact, Fault, Refused, Step

_DAY = timedelta(days=1)
_COUNTS_BACK = DeadlineKind.NOTICE_BEFORE_HARVEST


def _windows(terms: Terms, provinces: Iterable[int]) -> list[SubscriptionWindow]:
    windows = terms.subscription_windows
    general = [window for window in windows if not window.provinces]
    found = [
        window
        for province in set(provinces)
        for window in [own for own in windows if province in own.provinces] or general
    ]
    return found or general


def subscription_ends(terms: Terms, provinces: Iterable[int]) -> date | None:
    """The earliest close among the provinces; with none given, the general close."""
    return min((window.ends_on for window in _windows(terms, provinces)), default=None)


def subscription_opens(terms: Terms, provinces: Iterable[int]) -> date | None:
    """The first day on which subscription is open in all the provinces."""
    return max((w.opens_on for w in _windows(terms, provinces) if w.opens_on), default=None)


def last_payment_day(terms: Terms, *, signed_on: date, closes_on: date | None) -> date | None:
    """The last payment day that keeps a declaration valid; None if no lateness voids it.

    A declaration signed after the close was agreed as an exception, so the close cannot bind it.
    """
    if not terms.late_payment_voids or closes_on is None or signed_on > closes_on:
        return None
    if terms.last_day_grace and signed_on == closes_on:
        return next_business_day(closes_on, terms.holidays)
    return closes_on


def payment_day(
    terms: Terms, *, paid_on: date, executed_on: date | None = None, letter_on: date | None = None
) -> date:
    """The day that counts. For a transfer, `paid_on` is the day the bank received the order."""
    if not terms.dates_transfers:
        return paid_on
    if letter_on:
        return letter_on
    if executed_on:
        return max(paid_on, previous_business_day(executed_on, terms.holidays))
    return paid_on


def cover(
    terms: Terms, *, signed_on: date, payment_day: date | None, deferred: bool = False
) -> Cover:
    """Deferral counts only in a line that allows it; any other needs its payment day."""
    facts: dict[str, Fact] = {"signed_on": signed_on}
    if deferred and terms.allows_deferred_payment:
        code, in_force_on, waits_from = "in_force_deferred", signed_on, signed_on
    elif payment_day is None:
        raise Refused(
            [Fault("no_deferral", "deferred", {}) if deferred else Fault("unpaid", "paid_on", {})]
        )
    else:
        code, in_force_on = "in_force", max(signed_on, payment_day)
        waits_from = payment_day if terms.waiting_from_payment else in_force_on
        facts["paid_on"] = payment_day
    days = terms.waiting_days or 0
    cover_from = max(waits_from + days * _DAY, in_force_on) + _DAY
    waiting: dict[str, Fact] = {"days": days, "since": waits_from, "day": cover_from}
    steps = [
        Step(code, None, terms.article("entry_into_force"), facts | {"day": in_force_on}),
        Step("waiting_period", None, terms.article("waiting_days"), waiting),
    ]
    if stage := terms.growth_stage:
        steps.append(Step("growth_stage", None, terms.article("growth_stage"), {"stage": stage}))
    return Cover(in_force_on, cover_from, tuple(steps))


def last_covered_day(terms: Terms, province: int, modality: str = "") -> date | None:
    fitting = [
        end
        for end in terms.cover_ends
        if end.modality in ("", modality) and (not end.provinces or province in end.provinces)
    ]
    best = max(fitting, key=lambda end: (bool(end.modality), bool(end.provinces)), default=None)
    return best.last_day if best else None


def deadline_day(terms: Terms, kind: DeadlineKind, event_on: date, risk: str = "") -> date | None:
    """The term's last day; None if the line has no such term, or none for that risk.

    The notice before the harvest counts back from it, and all others forward.
    """
    term = terms.deadlines.get(kind)
    if term is None:
        return None
    if risk and (risk in term.exempt_risks or (term.risks and risk not in term.risks)):
        return None
    return _last_day(
        event_on, kind == _COUNTS_BACK, term.years, term.days, term.business, terms.holidays
    )


@lru_cache(maxsize=4096)
def _last_day(
    since: date, backwards: bool, years: int, days: int, business: bool, holidays: tuple[date, ...]
) -> date:
    """Remembered, since a campaign's events fall on a few hundred days."""
    sign = -1 if backwards else 1
    since += relativedelta(years=sign * years)
    if business:
        return add_business_days(since, sign * days, holidays)
    return since + sign * days * _DAY


def inspection_owed(
    terms: Terms, *, occurred_on: date, received_on: date, harvest_on: date | None = None
) -> bool:
    """Whether a notice obliges the Agrupación to inspect within its term."""
    term = terms.deadlines.get(DeadlineKind.INSPECTION)
    if term is None:
        return False
    late, near = term.waived_after_days, term.waived_before_harvest_days
    if late is not None and (received_on - occurred_on).days > late:
        return False
    return near is None or harvest_on is None or (harvest_on - occurred_on).days > near
