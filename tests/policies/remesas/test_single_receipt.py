import random
from contextlib import suppress
from datetime import date

import pytest

from common.errors import Refusal
from policies.models import Application, Colectivo, Payment, Refund, Remesa
from policies.services.payments.on_account import apply_credit, pay_chosen, refund_credit
from policies.services.payments.reversals import reverse_payment
from policies.services.payments.sweep import void_overdue
from policies.services.remesas.sending import withdraw_remesa
from policies.services.remesas.single_receipt import issue_due_receipts, issue_single_receipt
from tests.support.books import assert_premiums_balance
from tests.support.invented import TODAY, entry

CLOSE = date(1993, 5, 7)


def issue(today=TODAY):
    return issue_single_receipt(colectivo=Colectivo.objects.get(), today=today, by=None)


def test_early_members_get_the_final_bonus_back(insure, balanced_books):
    insure(*map(entry, range(20)))
    (last,) = insure(entry(20))
    receipt = issue()
    assert set(Application.objects.values_list("payable", flat=True)) == {last.payable}
    assert Refund.objects.get(remesa=receipt).amount == 20 * last.bonuses > 0
    with pytest.raises(Refusal):
        issue()


def test_a_lost_bonus_is_owed_without_suspending_cover(send, pay, close_on, balanced_books):
    close_on(CLOSE)
    unpaid, paid = send(entry(0)), send(*map(entry, range(1, 21)))
    pay(paid)
    with pytest.raises(Refusal, match="abierta"):
        issue(CLOSE)
    assert issue_due_receipts(today=date(1993, 5, 8)) == 0
    pay(unpaid, on=date(1993, 5, 20))
    receipt = issue()
    assert receipt.outstanding == paid.bonuses > 0
    pay(receipt, on=date(1993, 7, 1))
    assert receipt.state == "paid"
    assert set(paid.applications.values_list("state", "cover_from")) == {
        ("in_force", date(1993, 5, 12))
    }


def test_staff_need_not_wait_for_one_who_may_never_pay(send, pay, balanced_books):
    unpaid, paid = send(entry(0)), send(*map(entry, range(1, 21)))
    pay(paid)
    first = issue()
    assert (first.insured_count, first.outstanding) == (20, paid.bonuses)
    pay(unpaid)
    second = issue()
    assert second.refunds.get().amount == 21 * paid.bonuses // 20


def test_the_sweep_issues_it_once_after_the_close(insure, close_on):
    close_on(CLOSE)
    insure(entry())
    days = (TODAY, CLOSE, date(1993, 5, 8), date(1993, 5, 9))
    assert [issue_due_receipts(today=day) for day in days] == [0, 0, 1, 0]


@pytest.mark.parametrize("seed", range(3))
def test_any_sequence_keeps_the_books(send, pay, close_on, change_terms, seed):
    change_terms(close_on(CLOSE), collective_bonuses=[{"min_insured": 4, "pct": 4}])
    chance, members, now = random.Random(seed), iter(range(999)), {"today": TODAY, "by": None}
    first = send(entry(next(members)))
    pay(first, amount=10)

    def some(model):
        return chance.choice(model.objects.order_by("pk"))

    def day():
        return date(1993, 5, chance.randint(4, 8))

    def choose():
        chosen = some(Application)
        pay_chosen(remesa=chosen.remesa or first, application_ids=[chosen.pk], by=None)

    moves = [
        lambda: send(entry(next(members)), entry(next(members))),
        lambda: pay(some(Remesa), on=day()),
        lambda: pay(some(Remesa), some(Remesa), on=day(), amount=chance.randint(1, 30_000)),
        lambda: reverse_payment(payment=some(Payment), reason="Error", **now),
        lambda: apply_credit(payment=some(Payment), remesa=some(Remesa), on=day(), **now),
        lambda: refund_credit(payment=some(Payment), **now),
        lambda: withdraw_remesa(remesa=some(Remesa), **now),
        lambda: void_overdue(today=date(1993, 5, 9)),
        choose,
        issue,
    ]
    for _step in range(45):
        with suppress(Refusal):
            chance.choice(moves)()
        assert_premiums_balance()
        assert not Application.objects.filter(state="in_force", paid_on__gt=CLOSE).exists()
