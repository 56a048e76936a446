"""Where and by which day an application is to be paid, and what is paid on account."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache

from django.db.models import QuerySet

from common.chunks import chunks
from common.identifiers import clean_iban
from office.services.demo import pool_detail
from policies.models import Application, Parcel
from policies.services.declarations.open_lines import fresh_terms
from tariffs import rules
from tariffs.models import LineVersion


def pool_iban() -> str:
    """The Agrupación's account for premiums.

    Empty if it is not set, or is mistyped: nobody must be told to pay into a wrong account.
    """
    try:
        return clean_iban(pool_detail("iban"))
    except ValueError:
        return ""


class _Closes:
    """The closes of subscription that bind some applications of one line."""

    def __init__(self, line_id: int, applications: QuerySet[Application]) -> None:
        self.now = now = fresh_terms(line_id)
        versions = LineVersion.objects.filter(pk__in=applications.values("version"))
        self.priced = {
            version.pk: version.terms.changed(holidays=(*version.terms.holidays, *now.holidays))
            for version in (versions if now.subscription_windows else ())
        }
        self.void = any(terms.late_payment_voids for terms in self.priced.values())
        self.by_province = any(
            window.provinces
            for terms in (now, *self.priced.values())
            for window in terms.subscription_windows
        )
        self.last_day = cache(self._last_day)

    def _last_day(self, version_id: int, signed_on: date, provinces: frozenset[int]) -> date | None:
        priced = self.priced[version_id]
        close = self.earliest(priced, provinces)
        return rules.last_payment_day(priced, signed_on=signed_on, closes_on=close)

    def earliest(self, priced: rules.Terms, provinces: frozenset[int]) -> date | None:
        places = [[province] for province in provinces] or [[]]
        return min(filter(None, (self._close(priced, place) for place in places)), default=None)

    def _close(self, priced: rules.Terms, place: list[int]) -> date | None:
        """An extension holds for everyone; bringing the close forward harms nobody priced."""
        close = rules.subscription_ends(self.now, place)
        return close and max(close, rules.subscription_ends(priced, place) or close)


def binding_close(application: Application) -> date | None:
    """The last day of subscription for this application."""
    closes = _Closes(application.line_id, Application.objects.filter(pk=application.pk))
    provinces = _provinces([application.pk])[application.pk]
    return closes.earliest(application.version.terms, frozenset(provinces))


def last_days(line_id: int, applications: QuerySet[Application]) -> Iterator[tuple[int, date]]:
    """Each signed application that a late payment would void, with its last payment day."""
    closes = _Closes(line_id, applications)
    if not closes.void:
        return
    for chunk in chunks(applications.values_list("pk", "version_id", "signed_on")):
        provinces = _provinces([row[0] for row in chunk] if closes.by_province else [])
        for pk, version, signed_on in chunk:
            if signed_on and (day := closes.last_day(version, signed_on, frozenset(provinces[pk]))):
                yield pk, day


def pay_by(line_id: int, applications: QuerySet[Application]) -> date | None:
    """The day to tell the tomador: paying by it keeps them all valid. One query, for any number."""
    closes = _Closes(line_id, applications)
    if not closes.void:
        return None
    place = ["parcels__province"] if closes.by_province else []
    cases = applications.exclude(signed_on=None).values_list("version_id", "signed_on", *place)
    days = (
        closes.last_day(version, signed_on, frozenset(filter(None, provinces)))
        for version, signed_on, *provinces in cases.order_by().distinct()
    )
    return min(filter(None, days), default=None)


def _provinces(ids: list[int]) -> dict[int, set[int]]:
    found = defaultdict(set)
    parcels = Parcel.objects.filter(application_id__in=ids).order_by()
    for pk, province in parcels.values_list("application_id", "province").distinct():
        found[pk].add(province)
    return found


def own_terms(terms: rules.Terms) -> rules.FixedCosts:
    """The fixed-costs part of the terms, or its defaults."""
    return terms.fixed_costs or rules.FixedCosts()


def sum_on_account(terms: rules.Terms) -> int:
    """The sum billed with the provisional declaration, in units."""
    return terms.currency.to_units(terms.currency.round(own_terms(terms).on_account or rules.ZERO))
