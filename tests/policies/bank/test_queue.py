from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Barrier

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connections
from django.urls import reverse

from common.errors import Refusal
from policies.models import BankLine, BankStatement, Payment
from policies.services.bank import importing, queue
from policies.services.payments.reversals import correct_payment, reverse_payment
from tests.support import invented
from tests.support.invented import TODAY
from tests.support.norma43 import movement, n43_file, period

pytestmark = pytest.mark.usefixtures("balanced_books")


def imported(*movements):
    data = n43_file(period(movements))
    statement = importing.import_statement(data=data, name="x.n43", today=TODAY, by=None)
    return statement.lines.earliest("row")


def credit(remesa):
    return movement(remesa.payable, reference=remesa.reference)


def state_of(line):
    line.refresh_from_db()
    return line.state


def address(name, record):
    return reverse(f"policies:{name}", args=[record.pk])


@pytest.mark.parametrize("at_once", [40, 0])
def test_upload_preview_and_confirm(
    desk, remesa, at_once, monkeypatch, eager_tasks, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(importing, "AT_ONCE_PAYMENTS", at_once)
    file = SimpleUploadedFile("mayo.txt", n43_file(period([credit(remesa), movement(5)])))
    page = desk.post(reverse("policies:upload_statement"), {"file": file}, follow=True)
    assert (page.context["tally"].matched, BankLine.objects.count()) == (1, 0)
    statement = BankStatement.objects.get()
    for _click in range(2):
        with django_capture_on_commit_callbacks(execute=True):
            desk.post(address("confirm_statement", statement))
    assert (Payment.objects.count(), BankLine.objects.count()) == (1, 2)
    assert not statement.file.storage.exists(statement.file.name)
    assert remesa.reference in desk.get(statement.get_absolute_url()).text
    assert "Abonos por conciliar<strong>1<" in desk.get(reverse("office:home")).text


def test_a_late_credit_needs_its_dates_or_consent(desk, close_on, send):
    close_on(date(1993, 5, 7))
    remesa = send(invented.entry(0))
    line = imported(credit(remesa))
    page = desk.post(line.get_absolute_url(), {"remesas": remesa.reference})
    assert list(page.context["form"].errors) == ["accept_late"]
    desk.post(line.get_absolute_url(), {"remesas": remesa.reference, "ordered_on": "06/05/1993"})
    assert remesa.applications.get().paid_on == date(1993, 5, 7)


def test_staff_may_accept_that_it_is_late(close_on, send):
    close_on(date(1993, 5, 7))
    remesa = send(invented.entry(0))
    line = imported(credit(remesa))
    queue.match_line(line=line, remesas=[remesa], accept_late=True, today=TODAY, by=None)
    assert remesa.applications.get().state == "void"


def test_a_reversal_queues_the_line_and_it_pays_once_more(desk, remesa, send):
    line, other = imported(credit(remesa)), send(invented.entry(1))
    with pytest.raises(Refusal):
        queue.reopen(line=line, by=None)
    reverse_payment(payment=Payment.objects.get(), reason="Era de otra", today=TODAY, by=None)
    assert state_of(line) == "unmatched"
    for _click in range(2):
        desk.post(line.get_absolute_url(), {"others": other.reference.lower()})
    assert (other.applications.get().state, Payment.objects.count()) == ("in_force", 2)


def test_a_corrected_payment_keeps_its_credit_while_the_amount_agrees(remesa):
    line, payment = imported(credit(remesa)), Payment.objects.get()
    for amount, state in ((remesa.payable, "matched"), (1, "unmatched")):
        payment = correct_payment(
            payment=payment, paid_on=date(1993, 5, 4), amount=amount,
            reason="Errata", today=TODAY, by=None,
        )  # fmt: skip
        assert state_of(line) == state


def test_only_the_reversed_part_of_a_transfer_is_left(remesa, send, other_tomador):
    other = send(invented.entry(1), tomador=other_tomador)
    line = imported(movement(remesa.payable + other.payable, concept=f"{remesa} {other}"))
    reverse_payment(payment=other.payments.get(), reason="Error", today=TODAY, by=None)
    (payment,) = queue.match_line(line=line, remesas=[other], today=TODAY, by=None)
    assert payment.amount == other.payable


def test_a_hand_payment_is_linked_to_one_line(desk, remesa, pay):
    payment = pay(remesa)
    line = imported(credit(remesa), credit(remesa))
    assert desk.get(line.get_absolute_url()).context["recorded"] == [payment]
    desk.post(address("link_bank_line", line), {"payments": payment.pk})
    assert (state_of(line), Payment.objects.count()) == ("matched", 1)
    twin = BankLine.objects.get(state="unmatched")
    with pytest.raises(Refusal):
        queue.link_line(line=twin, payments=[payment], by=None)
    queue.reopen(line=line, by=None)
    with pytest.raises(Refusal, match="importe"):
        queue.link_line(line=imported(movement(5)), payments=[payment], by=None)


def test_setting_aside_is_undone_but_a_debit_is_never_queued(desk):
    line, debit = imported(movement(5)), imported(movement(-5))
    desk.post(address("set_aside_bank_line", line), {"note": "Intereses"})
    assert state_of(line) == "set_aside"
    assert "Intereses" in desk.get(line.get_absolute_url()).text
    for each in (line, debit):
        desk.post(address("reopen_bank_line", each))
    assert (state_of(line), state_of(debit)) == ("unmatched", "set_aside")


def test_a_duplicate_may_be_declared_a_separate_payment(db):
    imported(movement(5))
    queue.reopen(line=imported(movement(5)), by=None)
    assert not imported(movement(5), movement(5)).statement.lines.exclude(state="duplicate")


def test_a_clerk_sees_nothing_of_the_bank(client, clerk):
    line = imported(movement(5))
    client.force_login(clerk)
    pages = [line.get_absolute_url(), line.statement.get_absolute_url()]
    pages += [reverse(f"policies:{name}") for name in ("bank_queue", "bank_lines")]
    assert {client.get(page).status_code for page in pages} == {403}


def test_two_imports_at_once_pay_once(transactional_db, remesa):
    start = Barrier(2)

    def work(_number):
        start.wait()
        try:
            return imported(credit(remesa), movement(5)).state
        finally:
            connections.close_all()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(work, range(2))) == ["duplicate", "matched"]
    assert (Payment.objects.count(), BankLine.objects.filter(state="unmatched").count()) == (1, 1)


def test_a_credit_says_so_when_the_remesa_it_resembled_has_been_paid(desk, remesa):
    line = imported(movement(remesa.payable, concept=remesa.tomador.name))
    assert "dos veces" not in desk.get(line.get_absolute_url()).text
    imported(credit(remesa))
    assert "pagado dos veces" in desk.get(line.get_absolute_url()).text
