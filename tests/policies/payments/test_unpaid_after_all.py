"""A payment is reversed after more was billed, or refunded, on the strength of it."""

from datetime import date
from decimal import Decimal

import pytest

from claims.services.payouts.owed import held_payees
from policies.models import Application, Colectivo, Refund, Remesa
from policies.services.cooperatives.ending import cancel_cover
from policies.services.cooperatives.signing import sign_definitive
from policies.services.declarations.facts import facts_of
from policies.services.endorsements.corrections import correct_error
from policies.services.endorsements.higher_yields import grant_higher_yield
from policies.services.payments.reversals import reverse_payment
from policies.services.payments.sweep import void_unpaid
from policies.services.remesas.single_receipt import issue_single_receipt
from tests.support.invented import TODAY, entry

pytestmark = pytest.mark.usefixtures("balanced_books")
NOW = {"today": TODAY, "by": None}


def reverse(remesa):
    reverse_payment(payment=remesa.payments.latest("pk"), reason="Error", **NOW)


def void(remesa):
    reverse(remesa)
    assert void_unpaid(remesa=remesa, **NOW)


def outstanding():
    """What remesas owe, and the refunds that are due."""
    owed = Remesa.objects.exclude(owed=0).order_by("pk").values_list("owed", flat=True)
    return list(owed), list(
        Refund.objects.filter(state="due").order_by("pk").values_list("amount", flat=True)
    )


@pytest.fixture
def early(close_on, send, pay):
    """One member's remesa. The single receipt refunds 191 ptas to each of the first twenty."""
    close_on(date(1993, 5, 7))
    remesas = [send(*map(entry, members)) for members in ([0], range(1, 20), [20])]
    for remesa in remesas:
        pay(remesa)
    issue_single_receipt(colectivo=Colectivo.objects.get(), **NOW)
    assert outstanding() == ([], [20 * 191])
    return remesas[0]


def test_a_void_member_gets_no_bonus_back_unless_restored(early, pay):
    void(early)
    assert outstanding() == ([], [19 * 191])
    pay(early, amount=early.payable)
    assert early.applications.get().state == "in_force"
    owed, refunds = outstanding()
    assert (owed, sum(refunds)) == ([], 20 * 191)


def test_the_refund_is_netted_until_the_premium_comes_after_all(early, pay):
    reverse(early)
    assert outstanding() == ([early.payable - 191], [19 * 191])
    assert held_payees() == []
    pay(early, amount=early.payable)
    assert outstanding() == ([], [19 * 191, 191])
    assert held_payees() == []


def test_a_lost_bonus_that_was_never_paid_is_not_refunded(close_on, send, pay):
    close_on(date(1993, 5, 7))
    send(*map(entry, range(20)))
    last = send(entry(20))
    pay(last)
    issue_single_receipt(colectivo=Colectivo.objects.get(), **NOW)
    void(last)
    assert outstanding() == ([20 * 4770], [])


def test_a_replacement_takes_its_predecessors_correction_with_it(capped_vineyard, ask_yield, pay):
    pay(capped_vineyard.remesa, on=date(1987, 2, 3))
    (parcel,) = facts_of(capped_vineyard).declaration.parcels
    larger, on = [parcel._replace(area_ha=Decimal(2))], date(1987, 3, 2)
    correct_error(application=capped_vineyard, parcels=larger, reason="Error", on=on, **NOW)
    grant_higher_yield(
        request=ask_yield(), granted_yield_kg_ha=Decimal(1500), yields={1: Decimal(1500)},
        on=on, **NOW,
    )  # fmt: skip
    void(capped_vineyard.remesa)
    assert outstanding() == ([], [])


@pytest.mark.parametrize(("is_paid", "refunds"), [(False, []), (True, [164_000])])
def test_a_void_cooperative_gets_back_only_what_it_paid(provisional_cover, pay, is_paid, refunds):
    balance = sign_definitive(cover=provisional_cover, signed_on=date(1999, 4, 1), **NOW)
    if is_paid:
        pay(balance, on=date(1999, 4, 1))
    void(Application.objects.get().remesa)
    assert outstanding() == ([], refunds)


def test_nothing_is_kept_of_a_cancelled_cover_that_was_never_paid(provisional_cover, pay):
    remesa = Application.objects.get().remesa
    for _twice in range(2):
        cancel_cover(cover=provisional_cover, **NOW)
        assert outstanding() == ([], [50_000])
        reverse(remesa)
        assert outstanding() == ([100_000], [])
        assert void_unpaid(remesa=remesa, **NOW)
        assert outstanding() == ([], [])
        pay(remesa, amount=100_000, on=remesa.booked_on)
