"""The subsidy to claim, by stratum. Each application is placed by the version that priced it."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from django.db.models import Count, Q, QuerySet, Sum

from claims.services.closing.figures import SubsidyRow
from policies.models import Application
from policies.services.declarations.states import BILLED
from tariffs import rules
from tariffs.models import Line, LineVersion

COUNTED = ("applications", "premium", "subsidy", "zone_aid", "regional")
Applications = QuerySet[Application]


def subsidies_since(line: Line, claimed: Iterable[SubsidyRow]) -> list[SubsidyRow]:
    """The line's subsidies as they stand, less what earlier closes claimed."""
    rows = {row.key: row for row in _standing(line)}
    for earlier in claimed:
        row = rows.setdefault(earlier.key, earlier.model_copy(update=dict.fromkeys(COUNTED, 0)))
        for name in COUNTED:
            setattr(row, name, getattr(row, name) - getattr(earlier, name))
    return [row for _key, row in sorted(rows.items()) if any(getattr(row, n) for n in COUNTED)]


def _standing(line: Line) -> Iterator[SubsidyRow]:
    billed = Application.objects.filter(BILLED, line=line)
    for version in line.versions.filter(pk__in=billed.values("version")):
        for row, within in _strata(version):
            own = billed.filter(within, version=version, insured_count__isnull=not row.collective)
            sums = own.aggregate(
                count=Count("pk"),
                base=Sum("premium", default=0),
                state_total=Sum("subsidy", default=0),
                regional_total=Sum("regional_subsidy", default=0),
            )
            row.applications, row.premium = sums["count"], sums["base"]
            row.zone_aid = _zone_aid(own, version.terms) if row.applications else 0
            row.subsidy, row.regional = sums["state_total"] - row.zone_aid, sums["regional_total"]
            yield row


def _strata(version: LineVersion) -> Iterator[tuple[SubsidyRow, Q]]:
    """Bands of capital that leave no application out, even where the terms set no stratum."""
    terms = version.terms
    units = terms.currency.to_units
    bounds = sorted({s.capital_up_to for s in terms.subsidy_strata if s.capital_up_to is not None})
    for above, up_to in zip([None, *bounds], [*bounds, None], strict=True):
        within = Q() if above is None else Q(capital__gt=units(above))
        within &= Q() if up_to is None else Q(capital__lte=units(up_to))
        stratum = rules.subsidy_stratum(terms, Decimal("Infinity") if up_to is None else up_to)
        for collective in (True, False):
            row = SubsidyRow(
                version=version.number, collective=collective, above=above, up_to=up_to,
                article=terms.article("subsidy_strata"),
                zone_article=terms.article("zone_aid_pct"),
                regional_article=terms.article("regional_subsidy_pct"),
            )  # fmt: skip
            if stratum:
                row.pct = stratum.collective_pct if collective else stratum.individual_pct
            yield row, within


def _zone_aid(applications: Applications, terms: rules.Terms) -> int:
    """It has no column of its own: the receipt's steps hold it, parcel by parcel."""
    if not terms.zone_aid_pct:
        return 0
    total = 0
    for subsidy, stored in applications.values_list("subsidy", "receipt_steps").iterator(500):
        steps = rules.load_steps(step for step in stored if step[0] == "zone_aid")
        aid = sum((step.amount or rules.ZERO for step in steps), rules.ZERO)
        total += min(subsidy, terms.currency.to_units(aid))
    return total
