"""What a statement warns of: an account in doubt, missing days, a balance that does not follow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from common.business_days import next_business_day
from common.formats import format_date
from common.identifiers import format_iban
from policies.models import BankPeriod
from policies.models.bank import bank_amount
from policies.services.bank.accounts import Accounts, Ownership

_DAY = timedelta(days=1)


def doubtful_accounts(periods: Sequence[BankPeriod]) -> dict[str, Ownership]:
    """The accounts of these periods that are not known to be the pool's, as they are printed."""
    accounts = Accounts()
    found = {format_iban(each.account): accounts.ownership(each.account) for each in periods}
    return {iban: whose for iban, whose in found.items() if whose.is_asked or not whose.pays}


def statement_warnings(periods: Sequence[BankPeriod]) -> list[str]:
    """All that a statement with these periods warns of."""
    doubts = doubtful_accounts(periods).items()
    return [_about(iban, str(whose.label)) for iban, whose in doubts] + breaks(periods)


def breaks(periods: Sequence[BankPeriod]) -> list[str]:
    """Where these periods fail to join the ones before and after them, as things now stand."""
    by_account = defaultdict(list)
    for period in periods:
        by_account[period.account, period.currency_code].append(period)
    found = []
    for (iban, currency), own in by_account.items():
        stored = BankPeriod.objects.filter(account=iban, currency_code=currency)
        known = [*own, *stored.exclude(pk__in=[period.pk for period in own if period.pk])]
        for period in own:
            for each in (period, *_following(period, known)):
                found += [_about(iban, text) for text in _breaks_before(each, known)]
    return list(dict.fromkeys(found))


def _about(iban: str, text: str) -> str:
    return _("Account %(iban)s: %(warning)s") % {"iban": format_iban(iban), "warning": text}


def _following(period: BankPeriod, known: list[BankPeriod]) -> list[BankPeriod]:
    """The next period, since files may come out of order."""
    later = (each for each in known if each.starts_on > period.starts_on)
    first = min(later, key=lambda each: each.starts_on, default=None)
    return [first] if first else []


def _breaks_before(period: BankPeriod, known: list[BankPeriod]) -> Iterator[str]:
    day, others = period.starts_on, [each for each in known if each is not period]
    # A bank may split one day over several files.
    if any(o.ends_on == day and o.opening != o.closing == period.opening for o in others):
        return
    if earlier := [each for each in others if each.starts_on < day]:
        reached = min(max(each.ends_on for each in earlier), day - _DAY)
        expected = [each.balance_before(day) for each in earlier if each.ends_on >= reached]
        is_quiet = period.opening in expected and next_business_day(reached) >= day
        if reached + _DAY < day and not is_quiet:
            yield _(
                "No statement covers %(first)s to %(last)s. Import those days: a payment that is "
                "missed lets its policies be voided."
            ) % {"first": format_date(reached + _DAY), "last": format_date(day - _DAY)}
    else:
        expected = [o.opening for o in others if o.starts_on == day and o.opening != period.closing]
    if expected and period.opening not in expected:
        yield _(
            "The statement from %(day)s opens at %(opening)s, but the one before left the balance "
            "at %(expected)s. Movements may be missing."
        ) % {
            "day": format_date(day),
            "opening": bank_amount(Decimal(period.opening).scaleb(-2), period.currency_code),
            "expected": bank_amount(Decimal(expected[-1]).scaleb(-2), period.currency_code),
        }
