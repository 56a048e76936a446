from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from office.models import Deadline
from policies.models import Account, Application, LedgerEntry, Refund
from policies.services.declarations.pricing import reprice
from policies.services.endorsements.higher_yields import grant_higher_yield, withdraw_after_refusal
from policies.services.endorsements.reductions import grant_reduction
from policies.services.endorsements.requests import asked_yields, refuse_request
from policies.services.ledger import balance
from policies.services.remesas.single_receipt import issue_single_receipt
from tests.support import invented

pytestmark = pytest.mark.usefixtures("balanced_books")
NOW = {"today": invented.TODAY, "by": None}
ANSWERED = date(1987, 3, 10)


def grant(request, on=date(1993, 5, 20)):
    return grant_reduction(request=request, yields=asked_yields(request), on=on, **NOW)


def grant_yield(request, most=1500):
    given = {"granted_yield_kg_ha": Decimal(most), "yields": asked_yields(request)}
    return grant_higher_yield(request=request, on=ANSWERED, **given, **NOW)


def test_a_reduction_keeps_its_expenses_through_the_single_receipt(insure, ask_reduction):
    (application,) = insure(invented.entry())
    request = ask_reduction(application)
    term = Deadline.objects.filter(kind="reduction_answer").values_list("due_on", "state")
    assert term.get() == (date(1993, 6, 1), "open")
    endorsement = grant(request)
    assert term.get() == (date(1993, 6, 1), "met")
    drop = application.payable // 2
    refund = int(drop * Decimal("0.87") + Decimal("0.5"))
    assert (Refund.objects.get().amount, endorsement.retained) == (refund, drop - refund)

    insure(*(invented.entry(number) for number in range(1, 21)))
    issue_single_receipt(colectivo=application.colectivo, **NOW)
    application.refresh_from_db()
    assert application.bonuses > 0
    assert Refund.objects.latest("pk").amount == application.bonuses
    assert balance(LedgerEntry.objects.all(), Account.RETAINED) == refund - drop
    with pytest.raises(Refusal, match="ya está resuelta"):
        grant(request)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"occurred_on": date(1993, 5, 5)}, "occurred_on"),
        ({"occurred_on": date(1993, 5, 12)}, "occurred_on"),
        ({"received_on": date(1993, 5, 22)}, "received_on"),
        ({"yields": {1: Decimal(1001)}}, "yield_kg_ha"),
        ({"yields": {1: Decimal(1000)}}, None),
        ({"yields": {2: Decimal(10)}}, None),
        ({"grounds": " "}, "grounds"),
    ],
)
def test_a_reduction_is_not_admitted(insure, ask_reduction, changes, field):
    with pytest.raises(Refusal) as refusal:
        ask_reduction(*insure(invented.entry()), **changes)
    assert [problem.field for problem in refusal.value.problems] == [field]


def test_the_last_days_count_and_a_late_answer_shows(insure, ask_reduction):
    (application,) = insure(invented.entry())
    request = ask_reduction(
        application, occurred_on=date(1993, 5, 11), received_on=date(1993, 5, 21)
    )
    with pytest.raises(Refusal, match="ya tiene una solicitud"):
        ask_reduction(application)
    grant(request, on=date(1993, 6, 11))
    assert request.answered_late


def test_a_clerk_cannot_backdate_while_the_campaign_runs(insure, ask_reduction, clerk):
    with pytest.raises(Refusal, match="25/05/1993"):
        ask_reduction(*insure(invented.entry()), by=clerk, today=date(1993, 5, 25))


def test_a_higher_yield_replaces_the_declaration_and_carries_its_payment(
    capped_vineyard, ask_yield, pay
):
    pay(capped_vineyard.remesa, on=date(1987, 2, 2))
    request = ask_yield()
    with pytest.raises(Refusal, match=r"1\.200"):
        grant_yield(request, most=1200)
    endorsement = grant_yield(request)
    old, new = Application.objects.order_by("pk")
    assert (old.state, new.state, new.cover_from) == ("replaced", "in_force", old.cover_from)
    assert (old.payable, new.payable) == (7536, 18_930)
    assert endorsement.adjustment.remesa.owed == 18_930 - 7536
    reprice([new.pk], insured_count=1)


def test_an_unpaid_declaration_is_replaced_in_its_own_remesa(capped_vineyard, ask_yield, pay):
    new = grant_yield(ask_yield()).successor
    assert pay(new.remesa, on=date(1987, 2, 28)).amount == 18_930
    assert Application.objects.get(state="in_force") == new


@pytest.mark.parametrize(
    "changes", [{"received_on": date(1987, 3, 1)}, {"yields": {1: Decimal(2300)}}]
)
def test_a_request_after_the_close_or_past_the_tariff_is_not_admitted(ask_yield, changes):
    with pytest.raises(Refusal, match=r"28/02/1987|2\.250"):
        ask_yield(**changes)


def test_after_a_refusal_the_insured_has_twenty_days_to_withdraw(capped_vineyard, ask_yield, pay):
    pay(capped_vineyard.remesa, on=date(1987, 2, 2))
    request = ask_yield()
    refuse_request(request=request, reason="Sin justificar", on=ANSWERED, **NOW)
    assert Deadline.objects.get(kind="yield_withdrawal").due_on == date(1987, 3, 30)
    with pytest.raises(Refusal, match="30/03/1987"):
        withdraw_after_refusal(request=request, on=date(1987, 3, 31), **NOW)
    withdraw_after_refusal(request=request, on=date(1987, 3, 30), **NOW)
    with pytest.raises(Refusal, match="Solo cabe renunciar"):
        withdraw_after_refusal(request=request, on=date(1987, 3, 30), **NOW)
    assert (Application.objects.get().state, Refund.objects.get().amount) == ("cancelled", 7536)
