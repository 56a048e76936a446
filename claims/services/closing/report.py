"""A period's figures as worded tables, which the page, the PDF and the workbook all show."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from claims.services.closing.accounts import PeriodAccounts
from claims.services.closing.checklist import POINTS
from claims.services.closing.figures import SubsidyRow
from common.formats import format_money, format_number, format_units
from policies.models import Account
from tariffs import wording


class ReportTable(NamedTuple):
    """One titled table of the closing report.

    Amounts are Decimals and counts are integers. A part with no rows says why in its notes.
    """

    title: str
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    total: Sequence[Any] | None = None
    notes: Sequence[str] = ()

    @property
    def figure_columns(self) -> set[int]:
        cells = (pair for row in self.rows for pair in enumerate(row))
        return {at for at, cell in cells if isinstance(cell, Decimal | int)}


def shown(cell: Any) -> str:
    """A table's cell as text, with numbers in the reader's format."""
    if isinstance(cell, Decimal):
        return format_number(cell, -min(0, int(cell.as_tuple().exponent)))
    return format_number(cell) if isinstance(cell, int) else str(cell)


def parts_of(reckoning: PeriodAccounts) -> list[ReportTable]:
    """The tables of a period's closing report, in order."""
    report = _Report(reckoning)
    return [
        report.state_subsidy(),
        report.regional_subsidy(),
        report.coinsurers(),
        report.expenses(),
        report.reserve(),
        report.accounts(),
        *report.left_open(),
    ]


def _pct(value: Decimal | None) -> str:
    return _("not set") if value is None else f"{format_number(value)}\N{NO-BREAK SPACE}%"


def _basis(text: str, references: Iterable[str]) -> str:
    cited = "; ".join(dict.fromkeys(filter(None, map(wording.article, references))))
    return f"{text} ({cited})" if cited else text


def _sums(rows: Sequence[Sequence[Any]], start: int) -> list[Any]:
    columns = list(zip(*rows, strict=True))[start:]
    return [_("Total"), *[""] * (start - 1), *map(sum, columns)]


class _Report:
    def __init__(self, accounts: PeriodAccounts) -> None:
        self.figures, self.terms = accounts.figures, accounts.version.terms
        self.close, self.is_correction = accounts.close, accounts.number > 1
        self.currency = accounts.line.currency
        self.amount = self.currency.from_units

    def state_subsidy(self) -> ReportTable:
        title, found = _("State subsidy"), self.figures.subsidies
        if not any(row.subsidy or row.zone_aid for row in found):
            return ReportTable(title, notes=[_("There is nothing to claim in this period.")])
        headers = [_("Version"), _("Kind of policy"), _("Insured capital"), _("Percentage")]
        headers += [_("Applications"), _("Premium"), _("By stratum"), _("Zone aid"), _("To claim")]
        rows = [
            [
                *self._stratum(row), _pct(row.pct), row.applications,
                *map(self.amount, (row.premium, row.subsidy, row.zone_aid)),
                self.amount(row.subsidy + row.zone_aid),
            ]
            for row in found
        ]  # fmt: skip
        text = _("Each application's whole capital sets its stratum, on the terms that priced it.")
        notes = [_basis(text, (row.article for row in found))]
        if aided := [row.zone_article for row in found if row.zone_aid]:
            notes.append(_basis(_("Zone aid comes on top, for parcels with a high rate."), aided))
        return ReportTable(title, headers, rows, _sums(rows, 4), notes)

    def regional_subsidy(self) -> ReportTable:
        title = _("Regional subsidy")
        if not (found := [row for row in self.figures.subsidies if row.regional]):
            return ReportTable(title, notes=[_("There is nothing to claim in this period.")])
        headers = [_("Version"), _("Kind of policy"), _("Insured capital"), _("Applications")]
        rows = [
            [*self._stratum(row), row.applications, *map(self.amount, (row.premium, row.regional))]
            for row in found
        ]
        text = _("It is the sum of what each receipt deducted.")
        notes = [_basis(text, (row.regional_article for row in found))]
        return ReportTable(
            title, [*headers, _("Premium"), _("To claim")], rows, _sums(rows, 3), notes
        )

    def coinsurers(self) -> ReportTable:
        title, article = _("Coinsurance"), [self.terms.article("coinsurers")]
        if not self.figures.coinsurers:
            text = _("The coinsurance table is not set, so nothing is shared out.")
            return ReportTable(title, notes=[_basis(text, article)])
        headers = [_("Coinsurer"), _("Percentage"), _("Premium"), _("Bonuses"), _("Indemnities")]
        rows = [
            [
                row.name, _pct(row.pct),
                *map(self.amount, (row.premium, row.bonuses, row.indemnities)),
            ]
            for row in self.figures.coinsurers
        ]  # fmt: skip
        text = _("Shared by largest remainder, so that the shares add up exactly.")
        return ReportTable(title, headers, rows, _sums(rows, 2), [_basis(text, article)])

    def expenses(self) -> ReportTable:
        parts = self.figures.premium_parts
        labels = {
            "internal_expenses": _("Internal expenses"),
            "external_expenses": _("External expenses"),
            "margin": _("Profit margin"),
            "safety_loading": _("Safety loading"),
        }
        rows = [self._step(_("Commercial premium"), _("Before bonuses"), self.figures.premium)]
        rows += [
            self._step(label, _pct(getattr(self.terms, f"{n}_pct")), -parts[n], f"{n}_pct")
            for n, label in labels.items()
        ]
        total = self._step(_("Risk premium"), "", parts["risk_premium"])
        return ReportTable(_("Expenses and risk premium"), self._step_headers(), rows, total)

    def reserve(self) -> ReportTable:
        figures, reserve = self.figures, self.figures.reserve
        share = _("Share of any surplus (%(pct)s) and safety loading, within the ceiling")
        rows = [
            self._step(_("Risk premium"), "", figures.premium_parts["risk_premium"]),
            self._step(_("Indemnities"), _("Settled, whether paid or not"), -figures.indemnities),
            self._step(_("Surplus or deficit"), _("Risk premium less indemnities"), figures.result),
            self._step(_("Reserve brought forward"), self._carried(), reserve.opening),
            self._step(
                _("Added to the reserve"), share % {"pct": _pct(self.terms.reserve_pct)},
                reserve.added, "reserve_pct",
            ),
            self._step(
                _("Drawn from the reserve"), _("To meet a deficit, as far as it goes"),
                -reserve.drawn, "reserve_pct",
            ),
        ]  # fmt: skip
        total = self._step(_("Reserve carried forward"), "", reserve.balance)
        return ReportTable(
            _("Cumulative reserve"), self._step_headers(), rows, total, self._on_reserve()
        )

    def accounts(self) -> ReportTable:
        balances = [(account.label, self.figures.debit(account)) for account in Account]
        rows = [
            [str(label), self.amount(max(units, 0)), self.amount(max(-units, 0))]
            for label, units in balances
            if units
        ]
        headers = [pgettext("ledger", "Account"), _("Debit balance"), _("Credit balance")]
        count = format_number(self.figures.entries)
        notes = [_("Entries in this period: %(count)s.") % {"count": count}]
        return ReportTable(
            _("Trial balance"), headers, rows, _sums(rows, 1) if rows else None, notes
        )

    def left_open(self) -> list[ReportTable]:
        left = self.close.left_open if self.close else {}
        rows = [[str(point.text), left[point.code]] for point in POINTS if point.code in left]
        return (
            [ReportTable(_("Left open at the close"), [_("Item"), _("How many")], rows)]
            if rows
            else []
        )

    def _carried(self) -> str:
        return _("From the last close of this insurance, in any plan year")

    def _on_reserve(self) -> list[str]:
        reserve = self.figures.reserve
        if reserve.ceiling is None:
            notes = [_("None of the five earlier plan years is closed, so no ceiling applies.")]
        else:
            years = "; ".join(
                f"{year}: {format_units(units, self.currency)}"
                for year, units in sorted(reserve.past_claims.items())
            )
            text = _("Ceiling: %(ceiling)s, twice the mean claims of earlier years (%(years)s).")
            ceiling = format_units(reserve.ceiling, self.currency)
            notes = [text % {"ceiling": ceiling, "years": years}]
        if self.is_correction:
            notes.append(_("The plan year is worked out again, and only the difference moves."))
        if reserve.drawn > 0:
            text = _("The draw must be reported to the Consorcio de Compensación de Seguros.")
            notes.append(_basis(text, ["rd 42.2"]))
        return notes

    def _stratum(self, row: SubsidyRow) -> list[str]:
        if row.up_to is not None:
            band = _("Up to %(amount)s") % {"amount": format_money(row.up_to, self.currency)}
        elif row.above is not None:
            band = _("Above %(amount)s") % {"amount": format_money(row.above, self.currency)}
        else:
            band = _("Any")
        kind = pgettext("policy", "Collective") if row.collective else _("Individual")
        return [str(row.version), kind, band]

    def _step(self, what: str, how: str, units: int, term: str = "") -> list[Any]:
        return [what, how, self.amount(units), wording.article(self.terms.article(term))]

    def _step_headers(self) -> list[str]:
        return [_("Item"), _("How it is worked out"), _("Amount"), _("Legal basis")]
