"""Where a colectivo stands."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from policies.models import Application, Colectivo, Parcel
from policies.services.declarations.colectivo_totals import SUMMED, figures_of
from policies.services.declarations.open_lines import last_closing_day, loaded_terms
from tariffs import rules


@dataclass(frozen=True)
class ColectivoSummary:
    """A colectivo's applications by state, its totals and its collective bonus.

    `totals` leaves out the applications that no longer stand.
    """

    by_state: list[dict[str, Any]]
    totals: dict[str, int]
    insured_count: int
    bonus_pct: Decimal
    next_bonus: rules.CollectiveBonus | None

    @property
    def short_of_bonus(self) -> int:
        return self.next_bonus.min_insured - self.insured_count if self.next_bonus else 0

    @property
    def drafts(self) -> int:
        return sum(row["count"] for row in self.by_state if row["state"] == "draft")


def summary_of(colectivo: Colectivo) -> ColectivoSummary:
    figures = figures_of(colectivo)
    found, count = figures["by_state"], figures["members"]
    by_state = [
        {"label": state.label, **found[state]} for state in Application.State if state in found
    ]
    totals = {name: figures[name] for name in SUMMED}
    terms = loaded_terms(colectivo.line)
    bonus = rules.collective_bonus_pct(terms, count)
    return ColectivoSummary(by_state, totals, count, bonus, rules.next_bonus(terms, count))


def closing_day(colectivo: Colectivo) -> date | None:
    """The earliest close of subscription among the provinces that are still to be paid for."""
    terms = loaded_terms(colectivo.line)
    provinces: Iterable[int] = ()
    if any(window.provinces for window in terms.subscription_windows):
        unpaid = Parcel.objects.filter(
            application__colectivo=colectivo, application__state__in=("draft", "sent")
        )
        provinces = unpaid.order_by().values_list("province", flat=True).distinct()
    return rules.subscription_ends(terms, provinces) or last_closing_day(terms)
