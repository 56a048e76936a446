"""Adding up one line. The database does it all, except the applications in several provinces."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.db.models import (
    Case,
    Count,
    F,
    IntegerField,
    Max,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
    When,
)
from django.db.models.functions import Coalesce
from django.utils import timezone

from claims.models import Settlement, Summary, SummaryRow
from claims.models.summaries import ALL, MEASURES, NO_PROVINCE
from claims.services.settlement.awards import ParcelFigures
from common.bulk import insert_rows
from common.chunks import Progress, chunks
from policies.models import Application, LedgerEntry, Parcel
from policies.services.declarations.states import BILLED
from tariffs import rules
from tariffs.models import Line

# Measures, by province and tomador.
Cells = defaultdict[tuple[int, int], Counter[str]]
Part = tuple[int, int, dict[str, int]]

_MEASURES = {
    "applications": Count("pk", filter=BILLED),
    "parcels": Sum("parcel_count", filter=BILLED, default=0),
    "capital": Sum("capital", filter=BILLED, default=0),
    "premium": Sum("premium", filter=BILLED, default=0),
    "claims": Count("pk", filter=Q(claim__settled__gt=0)),
    "indemnities": Sum("claim__settled", default=0),
    "paid": Sum("claim__paid", default=0),
    "paid_claims": Count("claim__days_to_pay"),
    "days": Sum("claim__days_to_pay", default=0),
}
# Named apart, since an annotation may not share a field's name.
_SUMS = {f"sum_{name}": _MEASURES[name] for name in MEASURES}


def last_entry() -> int:
    """The key of the newest ledger entry, by which a summary is known to be stale."""
    return LedgerEntry.objects.aggregate(last=Max("pk", default=0))["last"]


@transaction.atomic
def rebuild(line: Line, progress: Progress = lambda done, total: None) -> Summary:
    """Add up a line's summary rows again, by province and tomador.

    Readers keep the old rows until this commits. Totals are the sums of their own parts.
    """
    Summary.objects.bulk_create([Summary(line=line)], ignore_conflicts=True)
    summary = Summary.objects.select_for_update().get(line=line)
    summary.built_at, summary.last_entry = timezone.now(), last_entry()
    SummaryRow.objects.filter(line=line).delete()
    counted = line.applications.filter(BILLED | Q(claim__isnull=False))
    tomadores = sorted(line.applications.values_list("tomador", flat=True).distinct())
    totals: Cells = defaultdict(Counter, {(ALL, ALL): Counter()})
    for done, ids in enumerate(windows := list(chunks(tomadores)), 1):
        cells: Cells = defaultdict(Counter)
        own = counted.filter(tomador__gte=ids[0], tomador__lte=ids[-1])
        for province, tomador, measures in _parts(own):
            for place in (province, ALL):
                cells[place, tomador].update(measures)
                totals[place, ALL].update(measures)
        _store(line, cells)
        progress(done, len(windows))
    _store(line, totals)
    summary.save()
    return summary


def _store(line: Line, cells: Cells) -> None:
    rows = (
        (line.pk, line.currency_code, *key, *(sums[name] for name in MEASURES))
        for key, sums in cells.items()
    )
    insert_rows(SummaryRow, ("line_id", "currency_code", "province", "tomador_id", *MEASURES), rows)


def _parts(applications: QuerySet[Application]) -> Iterator[Part]:
    parcels = Parcel.objects.filter(application=OuterRef("pk")).order_by().values("application")
    only = parcels.annotate(low=Min("province"), high=Max("province")).values(
        only=Case(When(low=F("high"), then="low"), default=ALL, output_field=IntegerField())
    )
    placed = applications.annotate(place=Coalesce(Subquery(only), NO_PROVINCE))
    several = set()
    for province, tomador, *sums in placed.values_list("place", "tomador").annotate(**_SUMS):
        if province == ALL:
            several.add(tomador)
        elif any(sums):
            yield province, tomador, dict(zip(MEASURES, sums, strict=True))
    if several:
        spread = placed.filter(tomador__in=several, place=ALL).values_list("pk", flat=True)
        for ids in chunks(spread.iterator()):
            yield from _spread(ids)


def _spread(ids: list[int]) -> Iterator[Part]:
    """Amounts are shared out by largest remainder. Counts go to the province that weighs most."""
    weights = _weights(ids)
    wholes = Application.objects.filter(pk__in=ids).values_list("pk", "tomador").annotate(**_SUMS)
    for pk, tomador, *sums in wholes:
        whole, by = dict(zip(MEASURES, sums, strict=True)), weights[pk]
        provinces = sorted(by["parcels"])
        capital = _first_with_weight(provinces, by["capital"], by["parcels"])
        loss = _first_with_weight(provinces, by["indemnity"], by["capital"], by["parcels"])
        shared_by = {
            "applications": _heaviest(capital),
            "parcels": _first_with_weight(provinces, by["parcels"]),
            "capital": capital,
            "premium": _first_with_weight(provinces, by["premium"], by["parcels"]),
            "indemnities": loss,
            "paid": loss,
        } | dict.fromkeys(("claims", "paid_claims", "days"), _heaviest(loss))
        shares = {
            name: rules.largest_remainder(units, shared_by[name])
            for name, units in whole.items()
            if units
        }
        for at, province in enumerate(provinces if shares else ()):
            yield province, tomador, {name: parts[at] for name, parts in shares.items()}


def _weights(ids: list[int]) -> dict[int, dict[str, Counter[int]]]:
    """For each application, each figure by province. A farm-wide indemnity gives none."""
    weights: dict[int, Any] = defaultdict(lambda: defaultdict(Counter))
    province_of = {}
    parcels = Parcel.objects.filter(application__in=ids).order_by()
    for pk, application, province, capital, premium in parcels.values_list(
        "pk", "application", "province", "capital", "premium"
    ):
        province_of[pk] = province
        for name, weight in (("parcels", 1), ("capital", capital), ("premium", premium)):
            weights[application][name][province] += weight
    settlements = Settlement.objects.filter(claim__application__in=ids).order_by("number")
    for application, rows in dict(settlements.values_list("claim__application", "parcels")).items():
        for parcel in map(ParcelFigures._make, rows):
            if parcel.indemnity and parcel.parcel_id in province_of:
                weights[application]["indemnity"][province_of[parcel.parcel_id]] += parcel.indemnity
    return weights


def _first_with_weight(provinces: list[int], *choices: Counter[int]) -> list[int]:
    weights = next(choice for choice in choices if choice.total())
    return [weights[province] for province in provinces]


def _heaviest(weights: list[int]) -> list[int]:
    top = weights.index(max(weights))
    return [int(at == top) for at in range(len(weights))]
