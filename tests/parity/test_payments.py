"""The same payments by the form, the command and the bank's statement."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from django.utils import timezone

from policies.forms import payments as payment_forms
from policies.services.payments.sweep import void_unpaid
from tests.parity.doors_of_payments import Doors, Paid
from tests.parity.snapshots import ANSWER, assert_alike, through_each
from tests.support import invented

MAY_DIFFER = {
    # Who came in, and the bank's own records.
    "*.entered_by_id",
    "office.auditentry.user_id",
    "policies.bankstatement",
    "policies.bankline",
    "policies.banklink",
    "policies.bankperiod",
    # Each door has its own way to know a repeat.
    "policies.payment.key",
}
# A Thursday.
CLOSE = date(1993, 5, 20)


def day(after_close):
    return CLOSE + timedelta(after_close)


def is_about_the_bank(table, row):
    return table == "office.auditentry" and row["action"].startswith("Bank ")


def compared(doors, paid):
    """What every door told, the applications' states, and all else that they agree on."""
    outcomes = through_each(doors, paid)
    assert_alike(outcomes, MAY_DIFFER, is_about_the_bank)
    outcome = outcomes["form"]
    states = {row["state"] for row in outcome["policies.application"]}
    return outcome[ANSWER][0][ANSWER], states, outcome


@pytest.fixture
def doors(client, staff, send, close_on, tmp_path):
    random = Random(1)
    close_on(CLOSE)
    members = [
        invented.entry(
            number,
            invented.parcel(area_ha=Decimal(random.randrange(100, 2000)) / 100),
            signed_on=day(-random.randrange(10, 17)),
            email=f"socio{number}@example.org",
        )
        for number in range(3)
    ]
    client.force_login(staff)
    return Doors(send(*members), client, tmp_path)


def test_payments_in_time(doors):
    random, owed = Random(2), doors.remesa.owed
    for change, state in ((0, "in_force"), (-1, "sent"), (1, "in_force")):
        amount, on = owed + change * random.randrange(1, 900), day(-random.randrange(9))
        for paid in (Paid(amount, on), Paid(amount, on, executed_on=on)):
            told, states, outcome = compared(doors.all(), paid)
            assert (told, states) == ("in time", {state})
            assert len(outcome["office.message"]) == (3 if state == "in_force" else 0)


@pytest.mark.parametrize("swept", [False, True])
def test_payments_about_the_close(doors, swept):
    owed = doors.remesa.owed
    if swept:
        assert void_unpaid(remesa=doors.remesa, today=day(1), by=None) == 3
    for paid, expected in (
        (Paid(owed, day(0)), ("in time", {"in_force"})),
        (Paid(owed, day(1)), ("late", {"void"})),
        (Paid(owed, day(-2), executed_on=day(1)), ("in time", {"in_force"})),
        (Paid(owed, day(-2), executed_on=day(4)), ("late", {"void"})),
        (Paid(owed, day(-2), executed_on=day(4), letter_on=day(-1)), ("in time", {"in_force"})),
    ):
        told, states, outcome = compared(doors.all(), paid)
        assert (told, states) == expected
        assert len(outcome["policies.refund"]) == (told == "late")
        written = Counter(row["address"] for row in outcome["office.message"])
        # One letter each for the voiding, and one for the cover.
        letters = (swept or told == "late") + (told == "in time")
        assert [written[f"socio{number}@example.org"] for number in range(3)] == [letters] * 3


def test_a_second_part_counts_with_the_first(doors, pay):
    pay(doors.remesa, on=day(-3), amount=1000)
    rest = doors.remesa.outstanding
    assert compared(doors.all(), Paid(rest, day(0)))[:2] == ("in time", {"in_force"})
    assert compared(doors.all(), Paid(rest, day(1)))[:2] == ("late", {"void"})


def test_an_impossible_day_is_refused(doors):
    for on in (date(1990, 5, 3), timezone.localdate() + timedelta(2)):
        assert compared(doors.all(), Paid(doors.remesa.owed, on))[:2] == ("refused", {"sent"})


def test_a_door_with_a_rule_of_its_own_is_caught(doors, monkeypatch):
    monkeypatch.setattr(payment_forms, "late_payments", lambda *_remesas, **_details: [])
    with pytest.raises(AssertionError, match="only by form: answer='in time'"):
        compared(doors.all(), Paid(doors.remesa.owed, day(1)))
