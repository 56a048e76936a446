import json
from datetime import date

import pytest
from django.core.management import call_command

from common.errors import Refusal
from policies.models import Application, Payment, Refund, Remesa
from policies.services.payments.account_statement import movements
from policies.services.payments.deferral import defer_payment, deferred_owed, net_deferred
from policies.services.payments.on_account import apply_credit, pay_chosen, refund_credit
from policies.services.payments.recording import record_transfer
from policies.services.payments.reversals import (
    correct_payment,
    effect_of_reversing,
    reverse_payment,
)
from policies.services.payments.sweep import void_overdue
from policies.services.remesas.payment_terms import pay_by
from tariffs.services.loading import load_line
from tests.support.invented import TODAY, entry, parcel

pytestmark = pytest.mark.usefixtures("balanced_books")


def may(day):
    return date(1993, 5, day)


def states():
    return list(Application.objects.order_by("pk").values_list("state", flat=True))


def reverse(payment):
    return reverse_payment(payment=payment, reason="Otro tomador", today=TODAY, by=None)


@pytest.fixture
def vineyard(send):
    vines = parcel(crop="uva-blanca", price=None)
    declared = entry(7, vines, modality="", signed_on=date(1981, 4, 1))
    return send(declared, line=load_line("vinedo-helada-1981"))


@pytest.mark.parametrize(
    ("dates", "payment_day"),
    [({}, 5), ({"executed_on": may(10)}, 7), ({"executed_on": may(14), "letter_on": may(6)}, 6)],
)
def test_cover_starts_a_week_after_the_day_that_counts(send, pay, dates, payment_day):
    pay(send(entry()), **dates)
    application = Application.objects.get()
    assert (application.paid_on, application.cover_from) == (may(payment_day), may(payment_day + 7))


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ({"on": date(2027, 1, 1)}, "paid_on"),
        ({"on": date(1939, 5, 5)}, "paid_on"),
        ({"executed_on": may(4)}, "executed_on"),
        ({"amount": 0}, "amount"),
        ({"amount": 10**19}, "amount"),
    ],
)
def test_bad_input_is_refused_by_field(send, pay, bad, field):
    with pytest.raises(Refusal) as refusal:
        pay(send(entry()), **bad)
    assert refusal.value.problems[0].field == field


def test_one_form_records_one_payment(send, pay):
    remesa = send(entry())
    pay(remesa, amount=5, key="form")
    with pytest.raises(Refusal):
        pay(remesa, amount=5, key="form")


def test_a_short_payment_waits_for_its_top_up(send, pay):
    remesa = send(entry(0), entry(1))
    pay(remesa, amount=remesa.payable - 1)
    assert (states(), remesa.state, remesa.outstanding) == (["sent", "sent"], "short", 1)
    assert pay(remesa, on=may(9)).amount == 1
    assert {each.paid_on for each in remesa.applications.all()} == {may(9)}


def test_parts_recorded_out_of_order_count_from_the_later(send, pay):
    remesa = send(entry())
    pay(remesa, on=may(9), amount=1)
    pay(remesa, on=may(5))
    assert Application.objects.get().paid_on == may(9)


def test_staff_choose_whom_a_short_payment_pays(send, pay):
    remesa = send(entry(0), entry(1))
    first, second = remesa.applications.order_by("pk")
    pay(remesa, amount=second.payable + 10)
    with pytest.raises(Refusal):
        pay_chosen(remesa=remesa, application_ids=[first.pk, second.pk], by=None)
    pay_chosen(remesa=remesa, application_ids=[second.pk], by=None)
    assert (states(), remesa.outstanding) == (["sent", "in_force"], first.payable - 10)


def test_a_short_transfer_for_two_remesas_covers_neither_until_topped_up(send, pay):
    one, two = send(entry(0)), send(entry(1))
    pay(one, two, amount=one.payable + two.payable - 5)
    assert states() == ["sent", "sent"]
    assert pay(two, on=may(6)).amount == 5
    assert set(Remesa.objects.values_list("state", flat=True)) == {"paid"}


def test_one_transfer_pays_two_lines(send, vineyard):
    remesas = [send(entry()), vineyard]
    whole = sum(each.payable for each in remesas)
    details = {"remesas": remesas, "paid_on": may(5), "today": TODAY, "by": None}
    with pytest.raises(Refusal):
        record_transfer(amount=whole - 1, **details)
    assert not Payment.objects.exists()
    record_transfer(amount=whole, **details)
    assert states() == ["in_force", "in_force"]


def test_an_excess_is_a_credit_that_pays_the_next_remesa_or_goes_back(send, pay):
    first = send(entry(0))
    payment = pay(first, amount=2 * first.payable + 7)
    second = send(entry(1))
    assert second.state == "awaiting"
    apply_credit(payment=payment, remesa=second, on=may(8), today=TODAY, by=None)
    assert second.applications.get().paid_on == may(8)
    assert refund_credit(payment=payment, today=TODAY, by=None).amount == 7


def test_a_credit_keeps_the_day_that_staff_gave_it(send, pay):
    def days():
        return list(Application.objects.order_by("pk").values_list("paid_on", flat=True))

    first = send(entry(0))
    payment = pay(first, on=may(4), amount=2 * first.payable - 100)
    second = send(entry(1))
    apply_credit(payment=payment, remesa=second, on=may(20), today=TODAY, by=None)
    pay(second, on=may(10), amount=100)
    assert days() == [may(4), may(20)]
    mended = {"paid_on": may(5), "amount": payment.amount, "reason": "Errata"}
    correct_payment(payment=payment, **mended, today=TODAY, by=None)
    assert days() == [may(5), may(20)]
    reverse(pay(second, on=may(6), amount=second.payable))
    assert days() == [may(5), may(20)]


def test_a_late_payment_voids_and_is_refunded_but_the_last_day_has_grace(send, pay, close_on):
    close_on(may(7))  # A Friday.
    remesa = send(entry(0), entry(1, signed_on=may(7)))
    pay(remesa, on=may(10))
    assert states() == ["void", "in_force"]
    assert Refund.objects.values_list("reason", "amount").get() == ("late", remesa.payable // 2)


@pytest.mark.parametrize(("priced", "current"), [(7, 12), (12, 7)])
def test_the_later_close_binds(send, pay, close_on, priced, current):
    close_on(may(priced))
    remesa = send(entry())
    close_on(may(current))
    pay(remesa, on=may(12))
    assert states() == ["in_force"]


def test_the_earliest_province_binds(send, pay, close_on):
    close_on(may(20), {16: may(6)})
    cuenca = parcel(province=16, municipality="Huete")
    remesa = send(entry(0, parcel(), cuenca), entry(1))
    assert pay_by(remesa.line_id, remesa.applications.all()) == may(6)
    pay(remesa, on=may(7))
    assert states() == ["void", "in_force"]


def test_a_payment_made_in_time_undoes_the_sweep(send, pay, close_on):
    close_on(may(7))
    remesa = send(entry())
    assert [void_overdue(today=day) for day in (TODAY, may(7), may(8), may(8))] == [0, 0, 1, 0]
    pay(remesa, on=may(7))
    assert (states(), Application.objects.get().cover_from) == (["in_force"], may(14))


def test_a_late_payment_after_the_sweep_is_refunded_once(send, pay, close_on):
    close_on(may(7))
    remesa = send(entry())
    void_overdue(today=may(8))
    assert pay(remesa, on=may(10)).refunds.get().amount == remesa.payable
    with pytest.raises(Refusal):
        pay(remesa, on=may(10))


def test_money_that_came_in_time_can_still_be_spent_after_a_late_top_up(send, pay, close_on):
    close_on(may(7))
    remesa = send(entry(0), entry(1))
    pay(remesa, amount=remesa.payable // 2)
    pay(remesa, on=may(10))
    pay_chosen(remesa=remesa, application_ids=[Application.objects.earliest("pk").pk], by=None)
    assert states() == ["in_force", "void"]


def test_reversing_a_top_up_takes_cover_away_and_keeps_the_first_part(send, pay):
    remesa = send(entry())
    first, top_up = pay(remesa, amount=100), pay(remesa)
    effect = effect_of_reversing(top_up)
    assert (effect.uncovered.count(), list(effect.back_on_account)) == (1, [first])
    revision = Application.objects.get().revision
    reverse(top_up)
    application = Application.objects.get()
    assert (application.state, application.cover_from) == ("sent", None)
    assert application.revision > revision
    assert application.remesa.outstanding == remesa.payable - 100
    with pytest.raises(Refusal):
        reverse(top_up)


def test_reversing_a_late_payment_undoes_the_voiding_and_the_refund(send, pay, close_on):
    close_on(may(7))
    reverse(pay(send(entry()), on=may(10)))
    assert states() == ["sent"]
    assert set(Refund.objects.values_list("state", flat=True)) == {"cancelled"}


def test_a_refund_already_paid_is_to_be_recovered(send, pay):
    remesa = send(entry())
    payment = pay(remesa, amount=remesa.payable + 9, refund_excess=True)
    payment.refunds.update(state="paid")
    assert reverse(payment).recoverable == 9


def test_deferred_payment_covers_from_signing_and_is_netted(vineyard, pay):
    defer_payment(remesa=vineyard, until=date(1981, 9, 1), by=None)
    application = vineyard.applications.get()
    assert (application.cover_from, vineyard.state) == (date(1981, 4, 8), "deferred")
    netting = {"application_id": application.pk, "on": date(1981, 8, 1), "by": None}
    assert net_deferred(indemnity=100, **netting) == 100
    assert deferred_owed([application.pk]) == {application.pk: application.payable - 100}
    payment = pay(vineyard, on=date(1981, 9, 1))
    assert (payment.amount, deferred_owed([application.pk])) == (application.payable - 100, {})
    reverse(payment)
    assert vineyard.applications.get().cover_from == date(1981, 4, 8)
    assert net_deferred(indemnity=10**9, **netting) == application.payable - 100
    assert net_deferred(indemnity=10**9, **netting) == 0


def test_sunflower_cannot_be_deferred(send):
    with pytest.raises(Refusal):
        defer_payment(remesa=send(entry()), until=may(30), by=None)


def test_the_statement_runs_a_balance(send, pay, tomador):
    remesa = send(entry())
    pay(remesa, amount=remesa.payable + 9, refund_excess=True)
    assert [(row.charge, row.credit, row.balance) for row in movements(tomador)] == [
        (remesa.payable, None, remesa.payable),
        (None, remesa.payable + 9, -9),
    ]


def test_the_command_pays_in_parts_and_then_refuses(send, capsys):
    remesa = send(entry())

    def run(*options):
        call_command("record_payment", remesa.reference, "--on", "1993-05-05", "--json", *options)
        return json.loads(capsys.readouterr().out)

    assert run("--amount", "100")["outstanding"] == str(remesa.payable - 100)
    assert run("--executed-on", "1993-05-10")["payment_day"] == "1993-05-07"
    for options in ([], ["--amount", "1.5"]):
        with pytest.raises(SystemExit):
            run(*options)
        assert json.loads(capsys.readouterr().out)["errors"][0]["field"] == "--amount"
