"""The dashboard's figures, read from the summary rows alone and in one currency."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from claims.models import SummaryRow
from claims.models.summaries import ALL, MEASURES, NO_PROVINCE
from common.chunks import chunks
from common.money import Currency
from policies.models import Tomador
from tariffs import places
from tariffs.models import Line


@dataclass(frozen=True)
class DashboardRow:
    """The figures of one line, province or tomador.

    `key` is the line's code, the province's number or the tomador's key.
    """

    key: Any
    name: str
    applications: int = 0
    parcels: int = 0
    capital: int = 0
    premium: int = 0
    claims: int = 0
    indemnities: int = 0
    paid: int = 0
    paid_claims: int = 0
    days: int = 0
    nif: str = ""
    line: str = ""

    @property
    def loss_ratio(self) -> Decimal | None:
        """Indemnities per 100 of premium."""
        return _quotient(100 * self.indemnities, self.premium)

    @property
    def days_to_pay(self) -> Decimal | None:
        return _quotient(self.days, self.paid_claims)


@dataclass(frozen=True)
class Scope:
    """What the dashboard is asked to add up.

    `lines` are all in `currency`. `line`, `province` and `tomador` narrow them.
    """

    currency: Currency
    lines: list[Line]
    line: Line | None = None
    province: int = ALL
    tomador: int = ALL

    def total(self) -> DashboardRow:
        rows = self._rows().filter(province=self.province, tomador_id=self.tomador)
        sums = rows.aggregate(*(Sum(name) for name in MEASURES))
        figures: dict[str, Any] = {name: sums[f"{name}__sum"] or 0 for name in MEASURES}
        return DashboardRow(None, _("Total"), **figures)

    def by_line(self) -> list[DashboardRow]:
        lines = {line.pk: line for line in self.lines}
        rows = self._rows().filter(province=self.province, tomador_id=self.tomador)
        return [
            DashboardRow(lines[pk].code, str(lines[pk]), *sums)
            for pk, *sums in rows.order_by("-premium", "line_id").values_list("line", *MEASURES)
        ]

    def by_province(self) -> list[DashboardRow]:
        rows = self._rows().filter(tomador_id=self.tomador).exclude(province=ALL)
        if self.province:
            rows = rows.filter(province=self.province)
        sums = rows.values_list("province").annotate(*(Sum(name) for name in MEASURES))
        return [
            DashboardRow(province, province_name(province), *figures)
            for province, *figures in sums.order_by("-premium__sum", "province")
        ]

    def by_tomador(self, limit: int | None = None) -> Iterator[DashboardRow]:
        """A row for each tomador in each line, the largest premium first."""
        rows = self._rows().filter(province=self.province)
        rows = (
            rows.filter(tomador_id=self.tomador) if self.tomador else rows.exclude(tomador_id=ALL)
        )
        found = rows.order_by("-premium").values_list("tomador_id", "line", *MEASURES)[:limit]
        lines = {line.pk: str(line) for line in self.lines}
        for chunk in chunks(found.iterator()):
            named = Tomador.objects.only("name", "nif").in_bulk([pk for pk, *_rest in chunk])
            for pk, line, *sums in chunk:
                figures = dict(zip(MEASURES, sums, strict=True))
                yield DashboardRow(
                    pk, named[pk].name, nif=named[pk].nif, line=lines[line], **figures
                )

    def _rows(self) -> QuerySet[SummaryRow]:
        if self.line:
            return SummaryRow.objects.filter(line=self.line)
        return SummaryRow.objects.filter(currency_code=self.currency.value)


def province_name(number: int) -> str:
    return _("No parcels") if number == NO_PROVINCE else places.province_name(number)


def _quotient(amount: int, base: int) -> Decimal | None:
    return (Decimal(amount) / base).quantize(Decimal("0.1"), ROUND_HALF_UP) if base else None
