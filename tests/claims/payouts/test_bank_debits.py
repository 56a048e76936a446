from datetime import date

from django.urls import reverse

from claims.services.payouts.owed import held_payees
from policies.services.bank.importing import import_statement
from policies.services.payments.on_account import refund_credit
from tests.support import invented
from tests.support.norma43 import movement, n43_file, period


def test_a_debit_holds_what_rests_on_its_payment_even_in_a_prepared_batch(
    hailed, settle, send, pay, prepare, approve, pay_out, client, staff, payouts_balance
):
    (claim,) = hailed(4000)
    settle()
    other, remesa = send(invented.entry(50)), claim.application.remesa
    refund_credit(payment=pay(other, amount=other.payable + 700), today=date(1993, 6, 1), by=None)
    batch = prepare()
    data = n43_file(period([movement(-remesa.payable, concept=f"DEVOLUCION {remesa}")]))
    debit = import_statement(data=data, name="x.n43", today=invented.TODAY, by=None).lines.get()

    assert approve(batch).amount == 700
    (held,) = held_payees()
    assert (held.hold, held.amount, held.mend_url) == ("debit", 108_000, debit.get_absolute_url())

    client.force_login(staff)
    client.post(reverse("policies:set_aside_bank_line", args=[debit.pk]), {"note": "Un extorno"})
    assert pay_out().amount == 108_000
