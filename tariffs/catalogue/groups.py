"""The terms in the order of a product sheet, and the methods that each can apply to."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from tariffs.catalogue.shapes import Shape, columns_of, is_set, rows_of, term_shapes, value_of
from tariffs.methods import line_part
from tariffs.rules import Method, Terms, term_applies


class TermGroup(NamedTuple):
    slug: str
    title: object
    keys: tuple[str, ...]


def _group(slug: str, title: object, keys: str) -> TermGroup:
    return TermGroup(slug, title, tuple(keys.split()))


def _under(prefix: str) -> str:
    return " ".join(key for key in term_shapes() if key.startswith(f"{prefix}."))


# Stored amounts and claims depend on these, so they are fixed once a line is published.
IDENTITY = ("plan_year", "currency", "method")

# A term that picks from another's rows is in a later group, so that those rows are saved first.
_GROUPS = (
    _group("plan", _("Plan, currency and method"), " ".join(IDENTITY)),
    _group(
        "producciones",
        _("Insurable production"),
        "crops modalities zones dry_land_only yield_limit_on_mean",
    ),
    _group(
        "riesgos",
        _("Risks and capital"),
        """risks covers_any_cause covers_quality capital_pct cover_pct premium_on_covered_part
        protections general_conditions""",
    ),
    _group(
        "suscripcion",
        _("Subscription and payment"),
        """subscription_windows allows_deferred_payment late_payment_voids last_day_grace
        dates_transfers allows_capital_reduction allows_substitution allows_higher_yield""",
    ),
    _group(
        "garantias",
        _("Period of cover"),
        "entry_into_force waiting_days waiting_from_payment growth_stage cover_ends",
    ),
    _group(
        "recibo",
        _("Bonuses and surcharges"),
        """collective_bonuses protection_bonuses protections_on_risk_premium no_claims_bonuses
        surcharges tariff receipt""",
    ),
    _group(
        "subvenciones",
        _("Subsidies"),
        """subsidy_strata subsidy_net_of_bonuses zone_aid_pct zone_aid_above_rate
        regional_subsidy_pct""",
    ),
    _group(
        "indemnizacion",
        _("How a loss is paid"),
        """threshold_pct threshold_base threshold_min_share_pct tests_parts_apart franchise_pct
        absolute_franchise_pct pays_replanting cadastre_penalty_pct forfeit_grounds
        guaranteed_yield final_yield damage adjustments proportional_rule misdeclaration
        husbandry capital_cap samples indemnity payees""",
    ),
    _group(
        "plazos",
        _("Notices and deadlines"),
        f"""late_notice_bars_loss refuses_notice_after_harvest incomplete_notice_is_void
        {_under("deadlines")} holidays""",
    ),
    _group(
        "cierre",
        _("Expenses, reserve and coinsurance"),
        """internal_expenses_pct external_expenses_pct margin_pct safety_loading_pct reserve_pct
        coinsurers""",
    ),
)


def applies(key: str, method: Method) -> bool:
    return term_applies(key, method)


def all_groups() -> list[TermGroup]:
    """The shared groups and the methods' own. A term that no group names goes into a last one."""
    own = [line_part(method).term_groups for method in Method]
    groups = []
    for shared in _GROUPS:
        groups += [shared, *(each[shared.slug] for each in own if shared.slug in each)]
    placed = {key for group in groups for key in group.keys}
    others = tuple(key for key in term_shapes() if key not in placed)
    return [*groups, TermGroup("otras", _("Other terms"), others)]


def groups_for(terms: Terms) -> list[TermGroup]:
    """Without the terms that cannot apply to the method, unless one has been given a value."""

    def matters(key: str) -> bool:
        value, shape = value_of(terms, key), term_shapes().get(key)
        return applies(key, terms.method) or bool(
            shape and is_set(value) and value != shape.default
        )

    groups = [group._replace(keys=tuple(filter(matters, group.keys))) for group in all_groups()]
    return [group for group in groups if group.keys]


def columns_for(terms: Terms, key: str) -> dict[str, Shape]:
    """The columns of a term's rows that apply to the method, or are already in use."""
    return {
        name: column
        for name, column in columns_of(term_shapes()[key].type).items()
        if applies(f"{key}.{name}", terms.method)
        or any(is_set(getattr(row, name)) for row in rows_of(terms, key))
    }


def group_of(key: str) -> TermGroup:
    """`deadlines` alone finds the group of the deadlines."""
    return next(
        group
        for group in all_groups()
        if any(key in (own, own.partition(".")[0]) for own in group.keys)
    )
