"""A cooperative's cover for its fixed costs: eligibility, capital, premium and indemnity."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from tariffs.rules.book import Book
from tariffs.rules.bounds import (
    HUNDRED,
    MAX_AMOUNT,
    MAX_KG,
    not_positive,
    out_of_range,
    positive,
)
from tariffs.rules.tally import Tally
from tariffs.rules.term_rows import FixedCosts
from tariffs.rules.terms import Terms
from tariffs.rules.values import (
    ZERO,
    Cooperative,
    CooperativeLoss,
    Costs,
    Fact,
    Fault,
    Member,
    Step,
)

_COST_LIMITS = dict.fromkeys(Costs._fields, MAX_AMOUNT)
_MEMBER_LIMITS = {
    "declared_kg": MAX_KG,
    "capital": MAX_AMOUNT,
    "premium": MAX_AMOUNT,
    "expected_kg": MAX_KG,
    "final_kg": MAX_KG,
}


def _own(terms: Terms) -> FixedCosts:
    return terms.fixed_costs or FixedCosts()


def _counts(terms: Terms, member: Member) -> bool:
    options = _own(terms).member_options
    return not options or member.option.strip().upper() in map(str.upper, options)


def _counted(terms: Terms, members: Iterable[Member]) -> list[Member]:
    return [member for member in members if _counts(terms, member)]


def insured_kg(terms: Terms, cooperative: Cooperative) -> Decimal:
    return sum((member.declared_kg for member in _counted(terms, cooperative.members)), ZERO)


def _by_size(
    kg: Decimal, large_from: Decimal | None, small: Decimal | None, large: Decimal | None
) -> Decimal:
    is_large = large_from is not None and kg >= large_from
    return large if is_large and large is not None else small or ZERO


def eligibility(terms: Terms, cooperative: Cooperative) -> list[Fault]:
    """Every reason why the cooperative cannot insure. A fault's `parcel` is a member's number."""
    own = _own(terms)
    faults = [
        Fault(code, field, {})
        for code, field, fails in (
            ("not_registered", "registered", not cooperative.registered),
            ("no_full_delivery", "members_deliver_all", not cooperative.members_deliver_all),
            ("loss_occurred", "loss_occurred", cooperative.loss_occurred),
        )
        if fails
    ]
    if unsound := [*_figure_faults(cooperative)]:
        return faults + unsound
    if own.min_grape_pct and cooperative.grape_pct < own.min_grape_pct:
        faults.append(
            Fault(
                "too_little_grape",
                "grape_pct",
                {"pct": cooperative.grape_pct, "least": own.min_grape_pct},
            )
        )
    insured, total = insured_kg(terms, cooperative), cooperative.production_kg
    least = _by_size(total, own.large_production_kg, own.min_insured_pct, own.min_insured_pct_large)
    if not insured or not any(member.capital for member in _counted(terms, cooperative.members)):
        faults.append(Fault("no_members", "members", {}))
    elif insured * HUNDRED < least * total:
        faults.append(
            Fault(
                "too_little_insured", "members", {"kg": insured, "whole_kg": total, "least": least}
            )
        )
    if not any(cooperative.costs._replace(unjustified=ZERO)):
        faults.append(Fault("no_costs", "costs", {}))
    return faults


def _figure_faults(cooperative: Cooperative) -> Iterator[Fault]:
    if not positive(cooperative.production_kg, MAX_KG):
        yield not_positive("production_kg", MAX_KG)
    if not positive(cooperative.grape_pct, HUNDRED):
        yield not_positive("grape_pct", HUNDRED)
    yield from out_of_range(cooperative.costs, _COST_LIMITS)
    for number, member in enumerate(cooperative.members, 1):
        yield from out_of_range(member, _MEMBER_LIMITS, number)


def _adjusted(
    terms: Terms, cooperative: Cooperative, costs: Costs
) -> tuple[Decimal, dict[str, Fact]]:
    """The costs that fall on the insured grapes, with the facts that explain them."""
    round_ = terms.currency.round
    listed = sum(costs, ZERO) - costs.unjustified
    allowed = min(
        costs.unjustified, round_(listed * (_own(terms).unjustified_pct or ZERO) / HUNDRED)
    )
    grape_pct = HUNDRED if cooperative.costs_are_grape_only else cooperative.grape_pct
    total = cooperative.production_kg
    insured = min(insured_kg(terms, cooperative), total)
    amount = round_((listed + allowed) * grape_pct * insured / (HUNDRED * total))
    return amount, {
        "base": listed,
        "unjustified": allowed,
        "pct": grape_pct,
        "kg": insured,
        "whole_kg": total,
    }


def _limit_by_weight(tally: Tally, kg: Decimal) -> None:
    per_kg = _own(tally.book.terms).max_cost_per_kg
    if per_kg and tally.amount > tally.book.round(per_kg * kg):
        tally.move(
            "cost_limit", "fixed_costs.max_cost_per_kg", per_kg * kg, {"price": per_kg, "kg": kg}
        )


def _capital(tally: Tally, cooperative: Cooperative) -> Decimal:
    terms = tally.book.terms
    tally.start(
        "insurable_costs", "insurable_costs", *_adjusted(terms, cooperative, cooperative.costs)
    )
    _limit_by_weight(tally, insured_kg(terms, cooperative))
    pct = terms.capital_pct or HUNDRED
    tally.start(
        "costs_capital",
        "capital_pct",
        tally.amount * pct / HUNDRED,
        {"base": tally.amount, "pct": pct},
    )
    return tally.amount


def price_cooperative(book: Book, cooperative: Cooperative) -> tuple[Decimal, Decimal, list[Step]]:
    """The capital and premium of an eligible cooperative, with their steps."""
    tally = Tally(book, [])
    capital = _capital(tally, cooperative)
    members = _counted(book.terms, cooperative.members)
    premiums = sum((member.premium for member in members), ZERO)
    capitals = sum((member.capital for member in members), ZERO)
    pct = _own(book.terms).rate_pct or ZERO
    facts: dict[str, Fact] = {"base": capital, "pct": pct, "premium": premiums, "capital": capitals}
    tally.start("costs_premium", "tariff", capital * pct * premiums / (HUNDRED * capitals), facts)
    return capital, tally.amount, tally.steps


def cancellation_refund(terms: Terms) -> Decimal:
    """What returns of the payment on account when no definitive declaration follows."""
    own = _own(terms)
    return terms.currency.round(
        (own.on_account or ZERO) * (own.cancellation_refund_pct or ZERO) / HUNDRED
    )


def _expected(member: Member) -> Decimal:
    return member.declared_kg if member.expected_kg is None else member.expected_kg


def cooperative_loss_faults(
    terms: Terms, cooperative: Cooperative, loss: CooperativeLoss
) -> Iterator[Fault]:
    yield from _figure_faults(cooperative._replace(members=()))
    yield from out_of_range(loss.real_costs, _COST_LIMITS)
    yield from out_of_range(loss, {"deductions": MAX_AMOUNT})
    for number, member in enumerate(loss.members, 1):
        if unsound := [*out_of_range(member, _MEMBER_LIMITS, number)]:
            yield from unsound
        elif member.indemnifiable and _counts(terms, member):
            if member.final_kg is None:
                yield Fault("required", "final_kg", {"field": "final_kg"}, number)
            elif member.final_kg > _expected(member):
                yield Fault(
                    "final_over_expected",
                    "final_kg",
                    {"kg": member.final_kg, "most": _expected(member)},
                    number,
                )


def settle_cooperative(tally: Tally, cooperative: Cooperative, loss: CooperativeLoss) -> None:
    terms = tally.book.terms
    own, members = _own(terms), _counted(terms, loss.members)
    expected = sum(map(_expected, members), ZERO)
    lost = sum((_expected(m) - (m.final_kg or ZERO) for m in members if m.indemnifiable), ZERO)
    insured = insured_kg(terms, cooperative)
    pct = _by_size(insured, own.large_insured_kg, terms.threshold_pct, own.threshold_pct_large)
    passes = lost * HUNDRED > pct * expected
    code = "members_threshold_passed" if passes else "members_threshold_missed"
    tally.note(code, "threshold_pct", {"kg": lost, "whole_kg": expected, "pct": pct})
    if not passes:
        return

    tally.start("real_costs", "damage", *_adjusted(terms, cooperative, loss.real_costs))
    if loss.deductions:
        tally.move(
            "cost_deductions",
            "damage",
            max(ZERO, tally.amount - loss.deductions),
            {"deductions": loss.deductions},
        )
    _limit_by_weight(tally, expected)
    costs = tally.amount
    tally.start(
        "unabsorbed_costs",
        "damage",
        lost * costs / expected,
        {"base": costs, "kg": lost, "whole_kg": expected},
    )
    if own.deductible_pct:
        left = max(ZERO, tally.amount - tally.book.round(costs * own.deductible_pct / HUNDRED))
        tally.move(
            "deductible",
            "fixed_costs.deductible_pct",
            left,
            {"base": costs, "pct": own.deductible_pct},
        )
    capital = _capital(Tally(tally.book, []), cooperative)
    tally.scale_down("costs_proportion", "proportional_rule", capital, costs, ("capital", "base"))
