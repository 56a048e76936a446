"""A cooperative's own policy: it has its own form and steps, and declares costs, not parcels."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.formats import format_number, format_units
from policies.methods.base import PolicyMethod
from policies.models import Application, CooperativeCover
from policies.models.cooperatives import COSTS
from policies.services.cooperatives import progress
from policies.services.cooperatives.values import load_cooperatives
from policies.services.declarations.facts import Facts
from policies.services.documents.cover_wording import covered_risks, percent
from tariffs import rules, wording
from tariffs.catalogue.showing import figure

if TYPE_CHECKING:
    from common import pdf


class FixedCostsPolicy(PolicyMethod):
    def require_colectivos(self) -> None:
        raise Refusal(_("This line insures the cooperative itself, and has no colectivos."), "line")

    def require_parcel_form(self) -> None:
        raise Refusal(_("This line insures the cooperative itself, and has its own form."))

    def next_step(self, application: Application, today: date) -> str:
        return progress.next_step(application.cooperative, today)

    def load_declarations(self, facts: Mapping[int, Facts]) -> dict[int, rules.Declaration]:
        currencies = {pk: own.book.terms.currency for pk, own in facts.items()}
        return {
            pk: facts[pk].declaration._replace(cooperative=cooperative)
            for pk, cooperative in load_cooperatives(currencies).items()
        }

    def what_is_covered(self, terms: rules.Terms) -> str:
        text = _("It covers the fixed costs left unmet when members lose grapes to %(risks)s.")
        return text % {"risks": covered_risks(terms)}

    def when_it_covers(self, terms: rules.Terms) -> Iterator[str]:
        yield _("Cover ends with the members' own, or when the cooperative stops trading.")

    def how_it_pays(self, terms: rules.Terms) -> Iterator[str]:
        own = terms.fixed_costs or rules.FixedCosts()
        yield " ".join(_threshold(terms, own))
        yield " ".join(_amount(terms, own))
        if own.deductible_pct:
            text = _("Franchise: the cooperative bears %(pct)s of its real insurable fixed costs.")
            yield text % {"pct": percent(own.deductible_pct)}
        yield _("If the insured capital is below those costs, the indemnity falls in proportion.")

    def payment_needed(self, terms: rules.Terms) -> str:
        return _("Signing gives no cover by itself: the payment on account must be made.")

    def holder_facts(self, application: Application) -> list[tuple[Any, Any]]:
        return []

    def declared(self, application: Application) -> Iterator[pdf.Block]:
        return _figures(application.cooperative)

    def statement(self) -> str:
        return _(
            "The cooperative declares that these figures are true, and answers as shown above."
        )

    def last_covered_day(self, application: Application) -> date | None:
        return application.cooperative.cover_until

    def proviso(self, application: Application) -> str:
        from policies.services.documents.receipts import is_provisional

        balance = application.cooperative.balance
        if is_provisional(application) or (balance and balance.owed):
            return _(
                "It is cancelled unless the definitive declaration is signed and paid in time."
            )
        return ""


def _threshold(terms: rules.Terms, own: rules.FixedCosts) -> Iterator[str]:
    yield _(
        "Threshold: it pays only if the members' indemnifiable losses are above %(pct)s of "
        "their expected production."
    ) % {"pct": percent(terms.threshold_pct)}
    if own.large_insured_kg is not None and own.threshold_pct_large is not None:
        yield _("With %(kg)s kg insured or more, the threshold is %(pct)s.") % {
            "kg": format_number(own.large_insured_kg),
            "pct": percent(own.threshold_pct_large),
        }
    if own.member_options:
        options = get_text_list(list(own.member_options), _("or"))
        yield _("Only members insured in option %(options)s count.") % {"options": options}


def _amount(terms: rules.Terms, own: rules.FixedCosts) -> Iterator[str]:
    yield _("It pays the same share of the real insurable fixed costs as the members lost.")
    if own.max_cost_per_kg:
        most = figure(own.max_cost_per_kg, rules.Unit.MONEY_PER_KG, terms.currency)
        yield _("Those costs count up to %(most)s of expected production.") % {"most": most}


def _figures(cover: CooperativeCover) -> Iterator[pdf.Block]:
    from common import pdf
    from policies.services.documents import parts

    asked = ("registered", "members_deliver_all", "loss_occurred", "costs_are_grape_only")
    answers = [
        (getattr(cover._meta.get_field(name), "verbose_name", name), getattr(cover, name))
        for name in (*asked, "production_kg", "definitive_on")
    ]
    share = wording.field_label("grape_pct"), f"{format_number(cover.grape_pct, 2)} %"
    yield pdf.heading(wording.field_label("cooperative"))
    yield parts.facts([*answers, share])
    currency = cover.application.currency
    costs = [(wording.field_label(c), format_units(getattr(cover, c), currency)) for c in COSTS]
    yield pdf.table([_("Declared fixed costs"), _("Amount")], costs, right=[1])
