"""Cover is what the payments that stand give, in whatever order they were entered."""

from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.urls import reverse as url

from common.errors import Refusal
from office.models import AuditEntry, Message
from policies.models import Application, Payment, Refund, Remesa
from policies.services.cooperatives.ending import cancel_cover, cancel_overdue
from policies.services.cooperatives.reinstating import reinstate_cover
from policies.services.cooperatives.signing import sign_definitive
from policies.services.declarations.corrections import preview
from policies.services.payments.ending import end_unpaid
from policies.services.payments.on_account import apply_credit, pay_chosen
from policies.services.payments.reversals import correct_payment, reverse_payment
from policies.services.payments.sweep import void_overdue
from tests.support.cooperatives import books, fresh
from tests.support.invented import TODAY, entry

pytestmark = pytest.mark.usefixtures("balanced_books")
NOW = {"today": TODAY, "by": None}


def may(day):
    return date(1993, 5, day)


def covers():
    return list(Application.objects.order_by("pk").values_list("state", "cover_from"))


def refunds():
    return list(Refund.objects.filter(state="due").values_list("amount", flat=True))


def letters():
    sent = Message.objects.filter(kind=Message.Kind.MEMBER).order_by("pk")
    return list(sent.values_list("body", flat=True))


def reverse(payment):
    return reverse_payment(payment=payment, reason="Error", **NOW)


def correct(payment, **changes):
    stored = {"paid_on": payment.booked_on, "amount": payment.amount, "reason": "Errata"}
    return correct_payment(payment=payment, **stored | changes, **NOW)


@pytest.fixture
def remesa(close_on, send):
    close_on(may(7))
    return send(entry(email="socio@example.org"))


@pytest.mark.parametrize("refund_excess", [False, True])
def test_a_payment_recorded_twice_covers_when_the_first_is_reversed(remesa, pay, refund_excess):
    first = pay(remesa)
    pay(remesa, amount=4770, refund_excess=refund_excess)
    assert preview(lambda: reverse(first)).moves == []
    reverse(first)
    assert void_overdue(today=may(8)) == 0
    assert (covers(), refunds(), len(letters())) == ([("in_force", may(12))], [], 1)


def test_the_second_payment_is_refunded_if_it_was_late(remesa, pay):
    first = pay(remesa)
    pay(remesa, amount=4770, on=may(10))
    reverse(first)
    assert (covers(), refunds()) == ([("void", None)], [4770])


def test_the_earlier_of_two_payments_gives_the_day_whichever_came_first(remesa, pay):
    later = pay(remesa, on=may(7))
    pay(remesa, on=may(5), amount=4770)
    later.refresh_from_db()
    assert (covers(), later.unapplied) == ([("in_force", may(12))], 4770)


def test_two_timely_parts_recorded_after_the_sweep_give_cover(remesa, pay):
    pay(remesa, amount=4000)
    void_overdue(today=may(8))
    pay(remesa, amount=770, on=may(6))
    assert (covers(), refunds()) == ([("in_force", may(13))], [])


def test_a_short_payment_pays_who_is_left_when_the_sweep_voids_the_rest(close_on, send, pay):
    close_on(may(7))
    pay(send(entry(0), entry(1, signed_on=may(7))), amount=4770, on=may(7))
    void_overdue(today=may(8))
    assert covers() == [("void", None), ("in_force", may(14))]


def test_a_draft_elsewhere_gives_way_to_a_timely_payment(remesa, pay, enrol, other_clerk):
    void_overdue(today=may(8))
    enrol(entry(signed_on=None), tomador=other_clerk.clerk.tomador)
    pay(remesa, on=may(10))
    assert [state for state, _day in covers()] == ["void", "draft"]
    pay(remesa, amount=4770)
    assert (covers(), refunds()) == ([("in_force", may(12))], [4770])
    assert "Socio Inventado 0" in Message.objects.get(user=other_clerk).body


def test_a_displaced_payment_gives_cover_once_its_rival_is_ended(remesa, pay, send, other_tomador):
    void_overdue(today=may(8))
    rival = send(entry(), tomador=other_tomador)
    pay(remesa)
    assert refunds() == [4770]
    end_unpaid(remesa=rival, reason="Duplicada", **NOW)
    assert (covers(), refunds()) == ([("in_force", may(12)), ("void", None)], [])


def test_a_member_is_told_each_time_that_cover_ends_or_returns(remesa, pay, clerk):
    reverse(pay(remesa))
    void_overdue(today=may(8))
    void_overdue(today=may(9))
    pay(remesa)
    _covered, unpaid, void, back = letters()
    assert "12/05/1993 → —" in unpaid
    assert "→ Sin efecto" in void
    assert "— → 12/05/1993" in back
    assert Message.objects.filter(user=clerk).count() == 3


def test_a_preview_leaves_no_row_file_or_hook(remesa, pay, django_capture_on_commit_callbacks):
    payment = pay(remesa)
    before = (covers(), letters(), AuditEntry.objects.count())

    def act():
        reverse(payment)
        transaction.on_commit(print)
        return default_storage.save("slips/preview.txt", ContentFile(b"x"))

    with django_capture_on_commit_callbacks() as hooks:
        effect = preview(act)
    (move,) = effect.moves
    assert ("cover_from", may(12), None) in [(it.figure.key, it.old, it.new) for it in move.changes]
    assert (covers(), letters(), AuditEntry.objects.count()) == before
    assert (hooks, default_storage.exists(effect.result)) == ([], False)


def test_a_payments_day_is_corrected_both_ways_with_one_letter_each(remesa, pay):
    late = correct(pay(remesa), paid_on=may(10))
    assert (covers(), refunds()) == ([("void", None)], [4770])
    right = correct(late, paid_on=may(6))
    assert (covers(), refunds(), len(letters())) == ([("in_force", may(13))], [], 3)
    for payment, changes in ((right, {}), (right, {"amount": 0}), (late, {"amount": 1})):
        with pytest.raises(Refusal):
            correct(payment, **changes)
    assert covers() == [("in_force", may(13))]


def test_staffs_choice_outlasts_a_correction_of_the_short_payment(send, pay):
    remesa = send(entry(0), entry(1))
    payment = pay(remesa, amount=4800)
    pay_chosen(remesa=remesa, application_ids=[remesa.applications.latest("pk").pk], by=None)
    correct(payment, paid_on=may(6))
    assert covers() == [("sent", None), ("in_force", may(13))]


def test_the_screen_shows_a_correction_and_saves_only_what_was_seen(client, staff, remesa, pay):
    address = url("policies:correct_payment", args=[pay(remesa).pk])
    client.force_login(staff)
    data = {"paid_on": "06/05/1993", "amount": "4770", "method": "slip", "reason": "Errata"}
    page = client.post(address, data)
    assert "13/05/1993" in page.text
    data["confirm"] = page.context["seal"]
    client.post(address, data | {"paid_on": "07/05/1993"})
    assert covers() == [("in_force", may(12))]
    client.post(address, data)
    assert covers() == [("in_force", may(13))]


@pytest.mark.parametrize("was_refunded", [False, True])
def test_a_cooperatives_cancellation_is_undone_by_its_balance(definitive_cover, pay, was_refunded):
    balance, june = definitive_cover.balance, date(1999, 6, 15)
    payment = balance.payments.get()
    (move,) = preview(lambda: reverse(payment)).moves
    assert ("lapses_after", date(1999, 4, 5)) in [(it.figure.key, it.new) for it in move.changes]
    reverse(payment)
    assert cancel_overdue(today=june) == 1
    if was_refunded:
        Refund.objects.update(state="paid")
    pay(balance, on=date(1999, 4, 1))
    assert cancel_overdue(today=june) == 0
    assert (covers(), refunds()) == ([("in_force", date(1999, 3, 10))], [])
    assert sum(Remesa.objects.values_list("owed", flat=True)) == 50_000 * was_refunded
    assert books("retained", "on_account") == (0, 0)


def test_a_balance_mistyped_as_late_is_corrected_after_cancelling(provisional_cover, pay):
    balance = sign_definitive(cover=provisional_cover, signed_on=date(1999, 4, 1), **NOW)
    payment = pay(balance, on=date(1999, 4, 10))
    cancel_cover(cover=provisional_cover, **NOW)
    payment = correct(payment, paid_on=date(1999, 4, 9))
    assert covers()[0][0] == "cancelled"
    correct(payment, paid_on=date(1999, 4, 1))
    assert (covers()[0][0], refunds()) == ("in_force", [])
    assert not Remesa.objects.exclude(owed=0).exists()
    assert not Payment.objects.exclude(unapplied=0).exists()


@pytest.mark.parametrize("day_is_stored", [True, False])
def test_a_credit_put_toward_the_balance_late_is_late(provisional_cover, pay, day_is_stored):
    credit = pay(provisional_cover.application.remesa, amount=164_000, on=date(1999, 3, 20))
    balance = sign_definitive(cover=provisional_cover, signed_on=date(1999, 4, 1), **NOW)
    apply_credit(payment=credit, remesa=balance, on=date(1999, 4, 20), **NOW)
    if not day_is_stored:
        Payment.objects.update(credit_days=None)
    for _again in range(2):
        cancel_cover(cover=provisional_cover, **NOW)
        assert (covers()[0][0], sorted(refunds())) == ("cancelled", [50_000, 164_000])
        reinstate_cover(cover=provisional_cover, **NOW)


def test_staff_undo_a_cancellation_to_enter_a_timely_declaration(provisional_cover):
    cancel_cover(cover=provisional_cover, **NOW)
    reinstate_cover(cover=provisional_cover, **NOW)
    with pytest.raises(Refusal):
        reinstate_cover(cover=provisional_cover, **NOW)
    balance = sign_definitive(cover=fresh(provisional_cover), signed_on=date(1999, 4, 1), **NOW)
    assert (balance.owed, refunds(), books("retained")) == (164_000, [], (0,))
