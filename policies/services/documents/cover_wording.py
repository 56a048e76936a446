"""What a line covers and how it pays, in plain words drawn from its terms."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from common.formats import format_number
from tariffs import rules, wording
from tariffs.wording import row_label


def _pct(value: Decimal | None) -> str:
    return f"{format_number(value or 0)}\xa0%"


def _risk(risk: rules.Risk, terms: rules.Terms) -> str:
    name, zones = wording.name_label(risk.name).lower(), risk.zones
    where = ", ".join(row_label(terms.zones, code) for code in zones)
    return _("%(risk)s (only in %(zones)s)") % {"risk": name, "zones": where} if zones else name


def what_is_covered(terms: rules.Terms) -> str:
    risks = get_text_list([_risk(risk, terms) for risk in terms.risks], _("and"))
    if terms.method is rules.Method.FIXED_COSTS:
        text = _("It covers the fixed costs left unmet when members lose grapes to %(risks)s.")
    elif terms.covers_any_cause:
        text = _("It covers the farm's loss of yield from any cause that is not excluded.")
    elif terms.covers_quality:
        text = _("It covers the loss of quantity and quality caused by %(risks)s.")
    else:
        text = _("It covers the loss of quantity caused by %(risks)s.")
    return text % {"risks": risks}


def how_it_pays(terms: rules.Terms) -> list[str]:
    methods = {
        rules.Method.PARCEL_DAMAGE: _by_damage,
        rules.Method.FARM_YIELD: _by_yield,
        rules.Method.FIXED_COSTS: _by_costs,
    }
    return list(methods[terms.method](terms))


def _by_damage(terms: rules.Terms) -> Iterator[str]:
    yield from _limits(
        terms, terms.threshold_pct, terms.franchise_pct, terms.absolute_franchise_pct
    )
    for risk in terms.risks:
        names = ("threshold_pct", "franchise_pct", "absolute_franchise_pct")
        if any(getattr(risk, name) is not None for name in names):
            figures = [getattr(terms if getattr(risk, n) is None else risk, n) for n in names]
            own = _("%(risk)s has its own limits.") % {"risk": wording.name_label(risk.name)}
            yield " ".join([own, *_limits(terms, *figures)])
    if terms.cover_pct and terms.cover_pct < 100:
        yield _("The insurance pays %(pct)s of what remains.") % {"pct": _pct(terms.cover_pct)}
    yield _("If you declared less than the parcel would yield, the indemnity falls in proportion.")


def _limits(
    terms: rules.Terms,
    threshold: Decimal | None,
    franchise: Decimal | None,
    absolute: Decimal | None,
) -> Iterator[str]:
    if threshold:
        base = wording.threshold_base_label(terms.threshold_base)
        text = _("Threshold: a parcel is paid only if its losses are above %(pct)s of %(base)s.")
        text %= {"pct": _pct(threshold), "base": base[:1].lower() + base[1:]}
        if least := terms.threshold_min_share_pct:
            more = _("That area counts as at least %(pct)s of the parcel.")
            text += " " + more % {"pct": _pct(least)}
        yield text
    if absolute:
        text = _("Absolute franchise: you bear the loss of the first %(pct)s of that production.")
        yield text % {"pct": _pct(absolute)}
    if franchise:
        yield _("Franchise: you bear %(pct)s of the damage.") % {"pct": _pct(franchise)}


def _by_yield(terms: rules.Terms) -> Iterator[str]:
    yield _(
        "Threshold: the farm is taken as a whole, and is paid what its harvest falls short of "
        "%(pct)s of the declared production, or of the corrected one if that is lower. Losses "
        "from excluded causes count as harvested."
    ) % {"pct": _pct(terms.capital_pct)}
    yield _("There is no franchise.")


def _by_costs(terms: rules.Terms) -> Iterator[str]:
    own = terms.fixed_costs or rules.FixedCosts()
    yield _(
        "Threshold: it pays only if the members' indemnifiable losses are above %(pct)s of "
        "their expected production."
    ) % {"pct": _pct(terms.threshold_pct)}
    if own.large_insured_kg and own.threshold_pct_large is not None:
        text = _("With %(kg)s kg insured or more, the threshold is %(pct)s.")
        yield text % {
            "kg": format_number(own.large_insured_kg),
            "pct": _pct(own.threshold_pct_large),
        }
    if own.deductible_pct:
        text = _("Franchise: the cooperative bears %(pct)s of its real insurable fixed costs.")
        yield text % {"pct": _pct(own.deductible_pct)}


def when_it_covers(terms: rules.Terms) -> Iterator[str]:
    if terms.method is rules.Method.FIXED_COSTS:
        yield _("Cover ends with the members' own, or when the cooperative stops trading.")
        return
    if stage := terms.growth_stage:
        yield _("Cover does not start before the crop reaches stage %(stage)s.") % {"stage": stage}
    yield _(
        "It ends at harvest, or once the crop is past ripeness, if that is before its last day."
    )
    for risk in terms.risks:
        if risk.outlasts_harvest:
            text = _("%(risk)s stays covered after the harvest, until the grain is stored.")
            yield text % {"risk": wording.name_label(risk.name)}


def giving_notice(terms: rules.Terms) -> Iterator[str]:
    yield _("Tell your tomador or the Agrupación at once, quoting this certificate's reference.")
    term = terms.deadlines.get(rules.DeadlineKind.NOTICE)
    if term and term.days:
        text = (
            _("The term for notice is %(days)s business days.")
            if term.business
            else _("The term for notice is %(days)s days.")
        )
        yield text % {"days": term.days}
    if terms.late_notice_bars_loss:
        yield _("A loss notified late is not paid.")
    if terms.refuses_notice_after_harvest:
        yield _("No notice is accepted after the harvest.")
