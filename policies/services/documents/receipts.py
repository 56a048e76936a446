"""An application's receipt, and the single receipt of a colectivo."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from common import pdf
from common.formats import format_date, format_money, format_number, format_units
from common.money import Currency
from policies.models import Application, Endorsement, Remesa
from policies.services.declarations.open_lines import fresh_terms
from policies.services.declarations.pricing import count_insured
from policies.services.documents import parts
from policies.services.documents.remesa_list import how_to_pay, remesa_document, remesa_facts
from policies.services.remesas.single_receipt import valid_applications
from policies.services.sums import total, totals
from tariffs import rules, wording

# The declaration lists these, parcel by parcel.
_PARCEL_STEPS = ("parcel_capital", "parcel_premium")


def is_provisional(application: Application) -> bool:
    """Whether it is a cooperative's cover that lacks its definitive declaration."""
    cover = parts.cooperative_cover(application)
    return cover is not None and cover.definitive_on is None


def receipt(application: Application, before: Endorsement | None = None) -> pdf.Document:
    """An application's premium receipt: today's, or the one before that endorsement."""
    application = parts.as_issued(application, before)
    blocks = [*parts.edition(application, before), *_blocks(application)]
    return parts.document(_("Premium receipt"), application, blocks)


def breakdown(application: Application) -> pdf.Block:
    """The table of an application's receipt, from its premium to what is payable."""
    surcharges = _surcharges([application.receipt_steps], application.currency)
    return _breakdown(vars(application), surcharges, application.version.terms)


def _blocks(application: Application) -> Iterator[pdf.Block]:
    currency = application.currency
    own = [
        (_("insured capital"), format_units(application.capital, currency)),
        (_("remesa"), application.remesa),
        (_("signed on"), application.signed_on),
    ]
    yield parts.facts(parts.parties(application) + own)
    yield pdf.notice(_standing(application))
    if is_provisional(application):
        yield pdf.paragraph(_("The definitive declaration will fix the capital and the premium."))
        yield pdf.totals([(_("Sum on account"), format_units(application.payable, currency))])
    else:
        yield breakdown(application)
        yield pdf.heading(_("The receipt, step by step"))
        yield pdf.steps_table(_steps(application))
    yield from _coinsurers(application.version.terms)


def _standing(application: Application) -> str:
    if application.state != Application.State.IN_FORCE:
        text = _("This is no proof of payment or of cover. State: %(state)s.")
        return text % {"state": application.get_state_display()}
    if not application.paid_on:
        text = _("Not paid yet: payment is deferred until %(day)s.")
        return text % {"day": format_date(application.deferred_until)}
    if getattr(application, parts.OWES_MORE):
        text = _("First paid on %(day)s. A later difference in the premium is still to be paid.")
    else:
        text = _("Paid. For cover, the payment day is %(day)s.")
    return text % {"day": format_date(application.paid_on)}


def _steps(application: Application) -> Iterator[tuple[str, str, str, str]]:
    currency = application.currency
    kept = [
        s
        for s in rules.load_steps(application.receipt_steps)
        if not s.code.startswith(_PARCEL_STEPS)
    ]
    for step in wording.explain(kept, currency):
        parcel = _("Parcel %(number)s") % {"number": step.parcel}
        label = f"{step.label} · {parcel}" if step.parcel else step.label
        amount = "" if step.amount is None else format_money(step.amount, currency)
        yield label, step.text, amount, step.article


def _surcharges(receipts: Iterable[Any], currency: Currency) -> Counter[str]:
    """By name, from the stored steps of each receipt."""
    sums: Counter[str] = Counter()
    for stored in receipts:
        for step in rules.load_steps(stored):
            if step.code == "surcharge" and step.amount:
                sums[str(step.facts["name"])] += currency.to_units(step.amount)
    return sums


def _breakdown(
    amounts: Mapping[str, int], surcharges: Mapping[str, int], terms: rules.Terms
) -> pdf.Block:
    def money(units: int, sign: str = "") -> str:
        return f"{sign if units else ''}{format_units(units, terms.currency)}"

    charged = {
        row.name: _("Not set") if row.pct is None else money(0) for row in terms.surcharges
    } | {name: money(units, "+ ") for name, units in surcharges.items()}
    rows = [(_("Commercial premium"), money(amounts["premium"]))]
    rows += [(wording.name_label(name), shown) for name, shown in charged.items()]
    if amounts["bonuses"]:
        rows.append((capfirst(_("bonuses")), money(amounts["bonuses"], "− ")))
    rows.append((_("The State's part"), money(amounts["subsidy"], "− ")))
    if amounts["regional_subsidy"]:
        rows.append((_("The region's part"), money(amounts["regional_subsidy"], "− ")))
    return pdf.totals([*rows, (_("The payer's part"), money(amounts["payable"]))])


def _coinsurers(terms: rules.Terms) -> Iterator[pdf.Block]:
    yield pdf.heading(_("Coinsurers"))
    if rows := [(each.name, f"{format_number(each.pct)} %") for each in terms.coinsurers]:
        yield pdf.table([_("Insurer"), _("Share of the risk")], rows, right=[1])
    else:
        yield pdf.paragraph(_("The coinsurers and their shares are not set for this line."))


def single_receipt(remesa: Remesa, today: date) -> pdf.Document:
    """A colectivo's single receipt, as a PDF."""
    assert remesa.colectivo is not None
    valid, currency = valid_applications(remesa.colectivo), remesa.currency
    terms, amounts = fresh_terms(remesa.line_id), totals(valid)
    steps = valid.filter(surcharges__gt=0).values_list("receipt_steps", flat=True).iterator()
    balance = total(remesa.adjustments.all(), "payable")
    side = _("Balance in the tomador's favour") if balance < 0 else _("Balance owed")
    size = [
        (_("Insured in force"), format_number(count_insured(valid))),
        (_("Applications"), format_number(valid.count())),
        (_("insured capital"), format_units(amounts["capital"], currency)),
    ]
    priced = _(
        "Every application in force was priced again at the final count of %(count)s insured."
    )
    blocks = [
        remesa_facts(remesa),
        pdf.notice(priced % {"count": format_number(remesa.insured_count or 0)}),
        pdf.totals([(side, format_units(abs(balance), currency))]),
        *how_to_pay(remesa),
        pdf.heading(_("The colectivo in force on %(day)s") % {"day": format_date(today)}),
        parts.facts(size),
        _breakdown(amounts, _surcharges(steps, currency), terms),
        *_coinsurers(terms),
    ]
    return remesa_document(_("Single receipt"), remesa, blocks)
