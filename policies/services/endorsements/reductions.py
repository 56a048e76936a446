"""Less capital after damage in the waiting period (order of 29 January 1993, condition 12)."""

from datetime import date, timedelta
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date
from office.models import User
from policies.models import Application, ChangeRequest, Endorsement
from policies.services.endorsements.recording import (
    endorsing,
    locked,
    priced,
    record,
    rewrite,
    snapshot,
)
from policies.services.endorsements.requests import (
    Yields,
    answer,
    file_request,
    lock_pending,
    with_yields,
)
from policies.services.remesas.billing import billed, difference
from tariffs import rules

_DAY = timedelta(days=1)


class ReductionWindow(NamedTuple):
    """The waiting period, both days included, and the last day for the request to arrive."""

    first: date
    last: date
    ask_by: date | None


def reduction_window(application: Application) -> ReductionWindow | None:
    """When a reduction may be asked for; None if the capital cannot be reduced at all."""
    terms = application.version.terms
    in_force = application.state == Application.State.IN_FORCE
    if not (in_force and terms.allows_capital_reduction and application.cover_from):
        return None
    last = application.cover_from - _DAY
    first = application.cover_from - (terms.waiting_days or 0) * _DAY
    return ReductionWindow(
        first, last, rules.deadline_day(terms, rules.DeadlineKind.REDUCTION_REQUEST, last)
    )


@transaction.atomic
def request_reduction(
    *,
    application: Application,
    grounds: str,
    occurred_on: date,
    received_on: date,
    yields: Yields,
    today: date,
    by: User | None,
) -> ChangeRequest:
    """File a request to lower the yields after damage in the waiting period."""
    application = locked(application)
    refuse_any(_untimely(_window(application), occurred_on, received_on))
    book = application.version.book
    asked, _receipt = priced(book, with_yields(application, yields, lower=True), today)
    due = rules.deadline_day(book.terms, rules.DeadlineKind.REDUCTION_ANSWER, received_on)
    return file_request(
        application, asked, received_on=received_on, grounds=grounds, today=today, by=by,
        kind=ChangeRequest.Kind.REDUCTION, occurred_on=occurred_on, answer_due_on=due,
    )  # fmt: skip


@endorsing
def grant_reduction(
    *, request: ChangeRequest, yields: Yields, on: date, today: date, by: User | None
) -> Endorsement:
    """Grant the request, and reprice the application at the lower yields.

    The receipt drops in full. The expenses that are not refunded are booked apart from it, so that
    repricing the application later leaves them alone.
    """
    application = lock_pending(request, ChangeRequest.Kind.REDUCTION, on, today)
    _window(application)
    book, before = application.version.book, snapshot(application)
    reduced, receipt = priced(book, with_yields(application, yields, lower=True), today)
    rewrite(application, reduced, receipt)
    change, currency = difference(billed(application), before["amounts"]), application.currency
    refund = rules.reduction_refund(
        book.terms, currency.from_units(application.payable), receipt.payable
    )
    kept = max(0, -change["payable"]) - currency.to_units(refund)
    change |= {"retained": kept, "payable": change["payable"] + kept}
    endorsement = record(
        application, Endorsement.Kind.REDUCTION, before, on=on, by=by,
        change=change, reason=request.grounds,
    )  # fmt: skip
    answer(request, ChangeRequest.State.GRANTED, on=on, by=by, endorsement=endorsement)
    return endorsement


def _window(application: Application) -> ReductionWindow:
    if window := reduction_window(application):
        return window
    raise Refusal(_("A reduction needs cover in force, in a line that allows it."))


def _untimely(window: ReductionWindow, occurred_on: date, received_on: date) -> list[Problem]:
    days = {name: format_date(day) for name, day in window._asdict().items()}
    problems = []
    if not window.first <= occurred_on <= window.last:
        text = _("The damage must fall in the waiting period, from %(first)s to %(last)s.")
        problems.append(Problem(text % days, "occurred_on"))
    elif received_on < occurred_on:
        problems.append(Problem(_("The request cannot come before the damage."), "received_on"))
    if window.ask_by and received_on > window.ask_by:
        text = _("The request had to be received by %(ask_by)s.")
        problems.append(Problem(text % days, "received_on"))
    return problems
