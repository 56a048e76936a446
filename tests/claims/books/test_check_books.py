import json
from datetime import date, timedelta
from decimal import Decimal
from threading import Thread

import pytest
from django.core.management import call_command
from django.db import connection
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from claims.models import (
    BooksCheck,
    Claim,
    Overpayment,
    Payout,
    PayoutReturn,
    Recovery,
    Settlement,
    Transfer,
)
from claims.services.books import balances, check_books, checking, differences, entries
from claims.services.payouts.recoveries import record_recovery
from claims.services.payouts.returns import return_transfer
from claims.tasks.books import check_nightly
from common import append_only
from office.models import Job
from office.services import jobs
from policies.models import (
    Adjustment,
    Allocation,
    Application,
    LedgerEntry,
    Parcel,
    Payment,
    Refund,
    Remesa,
    Reversal,
)
from policies.services.payments.on_account import refund_credit
from policies.services.payments.reversals import reverse_payment
from policies.services.remesas.sending import withdraw_remesa
from tests.support import invented
from tests.support.fixtures.payouts import give_account

NOW = {"today": invented.TODAY, "by": None}
DECEMBER = date(1993, 12, 1)


@pytest.fixture
def busy(hailed, send, pay, settle, correct, pay_out, tomador, other_tomador):
    """A campaign with a document of every kind."""
    give_account(tomador, 1)
    give_account(other_tomador, 2)
    claim, _other = hailed(4000, 5000)
    hailed(4000, first=5, tomador=other_tomador)
    withdraw_remesa(remesa=send(invented.entry(10)), **NOW)
    reverse_payment(payment=pay(send(invented.entry(11))), reason="Error", **NOW)
    excess = pay(send(invented.entry(12)), amount=50_000)
    refund_credit(payment=excess, today=date(1993, 6, 1), by=None)
    settle()
    pay_out()
    returned = Transfer.objects.get(tomador=other_tomador)
    return_transfer(transfer=returned, returned_on=DECEMBER, reason="Cuenta cerrada", **NOW)
    correct(claim, 3000)
    settle(on=DECEMBER)
    record_recovery(source=claim, amount=Decimal(1000), received_on=DECEMBER, **NOW)
    assert all(model.objects.exists() for model in entries.document_models())


def first(model, **having):
    return model.objects.filter(pk=model.objects.filter(**having).order_by("pk")[0].pk)


def raised(model, *fields, **having):
    return lambda: first(model, **having).update(**{name: F(name) + 1 for name in fields})


def copy_entry(**changes):
    entry = LedgerEntry.objects.order_by("pk")[0]
    vars(entry).update(id=None, **changes)
    entry.save()


DOCUMENTS = (Payment, Allocation, Refund, Reversal, Settlement, Payout, PayoutReturn, Overpayment)
TAMPERINGS = [
    ("altered_entry", raised(LedgerEntry, "amount")),
    ("altered_entry", lambda: first(LedgerEntry).update(booked_on=DECEMBER)),
    ("altered_entry", lambda: first(LedgerEntry).update(debit="bank")),
    ("missing_entry", lambda: first(LedgerEntry).delete()),
    ("extra_entry", lambda: copy_entry(leg="other")),
    ("extra_entry", lambda: copy_entry(document_id=10**9)),
    ("extra_entry", lambda: copy_entry(document_type="no.such")),
    ("extra_entry", lambda: first(Recovery).delete()),
    *(("altered_entry", raised(model, "amount")) for model in (*DOCUMENTS, Recovery)),
    ("altered_entry", raised(Remesa, "premium", "payable")),
    ("altered_entry", raised(Adjustment, "premium", "payable")),
    ("receipt", raised(Remesa, "payable")),
    ("receipt", raised(Adjustment, "payable")),
    ("documents", raised(Remesa, "owed")),
    ("documents", raised(Payment, "unapplied")),
    ("source", raised(Reversal, "amount")),
    ("source", raised(PayoutReturn, "amount")),
    ("balance", raised(Application, "surcharges", "payable")),
    ("balance", lambda: first(Application).update(state="void")),
    ("balance", lambda: first(Refund).update(state="due")),
    ("parcels", raised(Parcel, "premium")),
    ("parcels", raised(Application, "capital")),
    ("settlements", raised(Claim, "settled")),
    ("documents", raised(Claim, "paid")),
    ("documents", raised(Claim, "recoverable")),
    ("documents", raised(Transfer, "amount")),
    ("earlier", raised(Settlement, "indemnity", number=2)),
    ("steps", raised(Settlement, "indemnity", "amount")),
    ("steps", lambda: first(Settlement).update(steps=[["indemnity", "much"]])),
]


def test_a_tampered_row_of_each_kind_is_caught(busy, monkeypatch):
    monkeypatch.setattr(entries, "CHUNK", 3)
    assert differences() == []
    append_only.unlock()
    for at, (code, tamper) in enumerate(TAMPERINGS):
        untouched = connection.savepoint()
        tamper()
        found = differences()
        assert code in {each.code for each in found}, at
        assert all(each.record and each.problem for each in found)
        connection.savepoint_rollback(untouched)


def test_the_command_lists_the_differences_and_exits_1(hailed, settle, capsys):
    (claim,) = hailed(4000)
    settle()
    call_command("check_books", "--json")
    assert json.loads(capsys.readouterr().out)["differences"] == 0

    Parcel.objects.update(capital=300_001)
    with pytest.raises(SystemExit, match="1"):
        call_command("check_books", "--json")
    result = json.loads(capsys.readouterr().out)
    assert result["differences"] == 1
    assert [(row["expected"], row["found"]) for row in result["listed"]] == [("300001", "300000")]
    with pytest.raises(SystemExit, match="1"):
        call_command("check_books")
    assert f"girasol-1993, Aplicación {claim.application_id}:" in capsys.readouterr().out


def test_all_differences_are_counted_though_only_some_are_listed(insure, sunflower, monkeypatch):
    monkeypatch.setattr(checking, "LISTED_AT_MOST", 2)
    insure(*map(invented.entry, range(3)))
    Parcel.objects.update(capital=1)
    check = check_books(by=None)
    assert (check.differences, check.differences_in(sunflower.pk), len(check.listed)) == (3, 3, 2)


def test_staff_are_alarmed_until_the_books_agree_again(insure, client, staff, clerk):
    def home(user):
        client.force_login(user)
        return client.get("/").text

    def night():
        check_nightly()
        jobs.run(Job.objects.get(kind="check_books", state="queued").pk)

    insure(invented.entry())
    Parcel.objects.update(capital=1)
    night()
    assert "Los libros no cuadran" not in home(clerk)
    assert "Los libros no cuadran" in home(staff)
    assert "suma de sus parcelas" in client.get(BooksCheck.objects.get().get_absolute_url()).text
    assert "Diferencias: 1" in client.get(reverse("claims:books_checks")).text
    Parcel.objects.update(capital=300_000)
    night()
    assert "Los libros no" not in home(staff)


def test_a_check_that_has_stopped_running_is_told(client, staff):
    long_ago = timezone.now() - timedelta(days=3)
    BooksCheck.objects.create(documents=0, entries=0, differences=0, entered_at=long_ago)
    client.force_login(staff)
    assert "más de dos días" in client.get("/").text


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_a_payment_made_while_checking_is_no_difference(send, pay, monkeypatch):
    remesas = [send(invented.entry(number)) for number in range(2)]
    read_records = balances._recorded

    def pay_elsewhere():
        pay(remesas.pop())
        connection.close()

    def after_a_payment(span):
        writer = Thread(target=pay_elsewhere)
        writer.start()
        writer.join()
        return read_records(span)

    monkeypatch.setattr(balances, "_recorded", after_a_payment)
    assert list(checking.balance_differences()), "without a snapshot it is a false alarm"
    assert check_books(by=None).differences == 0
    assert not remesas
