"""Closing a line's open period."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Close
from claims.services.closing.accounts import open_period_accounts
from claims.services.closing.checklist import checklist
from claims.services.closing.figures import Figures
from claims.services.closing.reserve import family_of
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date, format_number, format_units
from office.models import Role, User
from office.services import audit
from policies.models import Account, Period
from tariffs.models import Line


@transaction.atomic
def close_period(*, line: Line, number: int, today: date, by: User) -> Close:
    """Freeze the figures of the open period. `number` is the one that the manager was shown."""
    if not by.has_role(Role.MANAGER):
        raise Refusal(_("Only a manager closes a period."))
    # One close at a time in a family, since each takes the reserve from the one before.
    list(family_of(line).select_for_update(no_key=True).order_by("pk"))
    line.refresh_from_db()
    period = _lock_period(line, number)
    items = [item for item in checklist(line, today) if item.open]
    refuse_any(
        [Problem(f"{item.text}: {format_number(item.open)}.") for item in items if item.blocks]
    )
    accounts = open_period_accounts(line)
    _require_sound(accounts.figures)
    period.closed_on = today
    period.save(update_fields=["closed_on"])
    close = Close.objects.create(
        period=period, line=line, version=accounts.version, entered_by=by,
        figures=accounts.figures.model_dump(mode="json"),
        left_open={item.code: item.open for item in items},
    )  # fmt: skip
    action = gettext_noop("Period %(number)s closed on %(day)s, with a reserve of %(reserve)s")
    reserve = format_units(accounts.figures.reserve.balance, line.currency)
    for subject in (line, close):
        audit.record(by, action, subject, number=number, day=format_date(today), reserve=reserve)
    return close


def _lock_period(line: Line, number: int) -> Period:
    """It waits for postings under way. Later ones wait for it, and then open the next period."""
    period = line.periods.select_for_update(no_key=True).filter(number=number).first()
    if period and period.closed_on:
        raise Refusal(_("This period is already closed."))
    if period is None or not period.entries.exists():
        raise Refusal(_("Nothing is booked in this period, so there is nothing to close."))
    return period


def _require_sound(figures: Figures) -> None:
    """What is claimed from the administrations must be what the ledger holds."""
    rows = figures.subsidies
    claimed = (
        sum(row.premium for row in rows),
        sum(row.subsidy + row.zone_aid for row in rows),
        sum(row.regional for row in rows),
    )
    state, regional = map(figures.debit, (Account.STATE_SUBSIDY, Account.REGIONAL_SUBSIDY))
    if claimed != (figures.premium, state, regional):
        raise Refusal(_("The applications do not agree with the ledger. Check the books."))
