"""A short campaign of each method, and proof that the model notices a wrong payment."""

import ast
import sys
from pathlib import Path

import pytest

from claims.services.payouts import dues
from tests.campaigns import model
from tests.campaigns.agreement import Disagreement
from tests.campaigns.moves import notices, payouts, policies, premiums
from tests.campaigns.walk import Walk

pytestmark = pytest.mark.django_db
SEEDS = {"parcel damage": 2, "farm yield": 8, "fixed costs": 14}


def hail_on_a_borrower(walk):
    """A short walk would seldom get as far as an indemnity."""
    campaign = walk.campaign
    walk.attempt("declare")
    policy = campaign.policies[0]
    campaign.slips[policy.bill] = campaign.office.today
    walk.attempt("pay")
    if walk.attempt("declare_definitively"):
        premiums.pay(campaign, policy.balance)
    policies.name_on_family(campaign, policy, "lender", 10, 10_000 * campaign.rules.scale)
    campaign.office.go_to(campaign.rules.last_day)
    for plot in policy.plots:
        plot.expected_kg = int(plot.declared_kg)
        loss = notices.storm(campaign)
        loss.occurred_on, loss.damage = loss.notified_on, max(notices.DAMAGES)
        notices.give(campaign, policy, plot, loss)
    for _plot in policy.plots:
        walk.attempt("appraise")
    walk.step("night", payouts.night, 1)


@pytest.mark.parametrize("seed", SEEDS.values(), ids=SEEDS)
def test_mistakes_made_after_a_payout_end_as_the_model_says(seed):
    def opening(walk):
        hail_on_a_borrower(walk)
        assert walk.attempt("pay_out")
        assert walk.attempt(walk.campaign.dice.choice(["pay_twice", "reverse_a_good_payment"]))

    walk = Walk(seed, books_every=12)
    try:
        walk.run(opening, moves=2)
    finally:
        print(*walk.log, sep="\n")
    assert walk.made["pay_out"]
    assert any(name.startswith("correct_") for name in walk.made)


def test_the_model_notices_a_lenders_money_paid_to_the_tomador(monkeypatch):
    def opening(walk):
        hail_on_a_borrower(walk)
        monkeypatch.setattr(dues, "_share_loan", lambda accounts: None)
        walk.attempt("pay_out")

    with pytest.raises(Disagreement, match="paid a payee too much"):
        Walk(SEEDS["parcel damage"], books_every=100).run(opening, moves=0)


def test_the_model_imports_nothing_of_the_product():
    trees = [ast.parse(path.read_text()) for path in Path(model.__file__).parent.glob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}
    assert imported
    assert {name.partition(".")[0] for name in imported} <= sys.stdlib_module_names
