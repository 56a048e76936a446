"""Stored covers, read back as the rules' values."""

from collections import defaultdict
from collections.abc import Mapping

from common.money import Currency
from policies.models import CooperativeCover, CooperativeMember
from tariffs import rules


def load_cooperatives(currencies: Mapping[int, Currency]) -> dict[int, rules.Cooperative]:
    """Read covers and their members as the rules take them.

    By application, given each one's currency. Two queries; members come in key order.
    """
    members = defaultdict(list)
    rows = CooperativeMember.objects.filter(cover__application__in=currencies).values_list(
        "cover__application", "option", "declared_kg", "capital", "premium"
    )
    for pk, option, kg, capital, premium in rows:
        money = currencies[pk].from_units
        members[pk].append(rules.Member(option, kg, money(capital), money(premium)))
    return {
        cover.application_id: rules.Cooperative(
            production_kg=cover.production_kg,
            grape_pct=cover.grape_pct,
            costs=cover.costs(currencies[cover.application_id]),
            members=tuple(members[cover.application_id]),
            costs_are_grape_only=cover.costs_are_grape_only,
            registered=cover.registered,
            members_deliver_all=cover.members_deliver_all,
            loss_occurred=cover.loss_occurred,
        )
        for cover in CooperativeCover.objects.filter(application__in=currencies)
    }


def cooperative_of(cover: CooperativeCover) -> rules.Cooperative:
    """One cover and its members, as the rules take them."""
    application = cover.application
    return load_cooperatives({application.pk: application.currency})[application.pk]
