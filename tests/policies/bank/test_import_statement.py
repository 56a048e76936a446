from datetime import date
from decimal import Decimal

import pytest

from policies.models import BankLine, BankStatement, Payment
from policies.services.payments.sweep import void_unpaid
from tests.support import invented
from tests.support.norma43 import movement, n43_file, period

pytestmark = pytest.mark.usefixtures("balanced_books")
DAY = date(1993, 5, 10)
OTHER_ACCOUNT = "004900010000000001"


def paying(remesa, on=DAY, amount=None):
    return movement(amount or remesa.payable, on, concept=f"PEÑA {remesa.reference}")


def states(remesa):
    return set(remesa.applications.values_list("state", flat=True))


def reasons():
    return list(BankLine.objects.order_by("statement", "row").values_list("reason", flat=True))


FORMS = {
    "BOM": lambda rows: n43_file(period(rows), encoding="utf-8-sig"),
    "Latin-1": lambda rows: n43_file(period(rows)),
    "cp850": lambda rows: n43_file(period(rows), encoding="cp850"),
    "trimmed": lambda rows: n43_file(period(rows), trimmed=True, line_end="\n"),
    "end-of-file mark": lambda rows: n43_file(period(rows)) + b"\x1a",
    "wrong count": lambda rows: n43_file(period(rows), record_count=77),
    "two accounts": lambda rows: n43_file(
        period(rows[:1]), period(rows[1:], account=OTHER_ACCOUNT)
    ),
    "two periods": lambda rows: n43_file(
        period(rows[:1]), period(rows[1:], opening=rows[0].amount)
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_statement_pays(run, remesa, form):
    result = run(FORMS[form]([paying(remesa), movement(0), movement(-500)]))
    assert (result["movements"], result["matched"], result["duplicates"]) == (3, 1, 0)
    assert (result["total"], result["unmatched"]) == (str(remesa.payable - 500), 0)
    assert remesa.applications.get().paid_on == DAY
    assert BankLine.objects.get(state="matched").text.startswith("PEÑA")


def test_a_statement_that_does_not_balance_saves_nothing(run, remesa):
    result = run(n43_file(period([paying(remesa)], closing=1)))
    assert "no cuadra" in result["errors"][0]["message"]
    assert not BankStatement.objects.exists()
    assert states(remesa) == {"sent"}


def test_a_dry_run_reports_the_same_and_saves_nothing(run, remesa):
    rows = [paying(remesa), paying(remesa), movement(-3)]
    trial = run(rows, "--dry-run")
    assert not BankStatement.objects.exists()
    assert states(remesa) == {"sent"}
    assert run(rows) == trial | {"dry_run": False}
    assert reasons() == ["", "nothing_owed", "not_a_credit"]


@pytest.mark.parametrize(
    "fields",
    [
        lambda ref: {"reference": ref},
        lambda ref: {"concept": f"pago {ref[:4]} {ref[4:8]}-{ref[8:]} 1993".lower()},
        lambda ref: {"reference": ref[:5], "concept": ref[5:]},
        lambda ref: {"concept": "X" * 70 + ref},
    ],
)
def test_the_reference_is_found_however_it_is_written(run, remesa, fields):
    assert run([movement(remesa.payable, **fields(remesa.reference))])["matched"] == 1


def test_one_transfer_pays_several_remesas(run, send, remesa, other_tomador):
    remesas = [remesa, send(invented.entry(1)), send(invented.entry(2), tomador=other_tomador)]
    text = " ".join(each.reference for each in remesas)
    assert run([movement(sum(each.payable for each in remesas), concept=text)])["matched"] == 1
    assert [states(each) for each in remesas] == [{"in_force"}] * 3


def test_anything_less_certain_waits_with_its_reason(run, remesa):
    amount, name = remesa.payable, "COOP. INVENTADA"
    rows = {
        "other_amount": paying(remesa, amount=amount + Decimal("0.50")),
        "bad_reference": movement(amount, concept="RF00" + remesa.reference[4:]),
        "amount_and_name": movement(amount, concept=name),
        "amount": movement(amount),
        "name": movement(7, concept=name),
        "unknown": movement(7),
        "date": paying(remesa, on=date(1990, 1, 2)),
    }
    assert run(list(rows.values()))["unmatched"] == len(rows)
    assert reasons() == list(rows)
    assert not Payment.objects.exists()


@pytest.mark.parametrize("currency", ["EUR", "USD"])
def test_another_currency_does_not_match(run, remesa, currency):
    rows = [paying(remesa), paying(remesa, amount=Decimal(remesa.payable) / 100)]
    assert run(n43_file(period(rows, currency=currency)))["matched"] == 0
    assert reasons() == ["currency"] * 2


def test_a_line_in_euros_is_paid_to_the_cent(run, send, euro_sunflower):
    day = date(2026, 5, 4)
    entry = invented.entry(0, invented.parcel(price=Decimal("0.18")), signed_on=day)
    remesa = send(entry, line=euro_sunflower)
    credit = paying(remesa, day, Decimal(remesa.payable) / 100)
    result = run(n43_file(period([credit], currency="EUR")))
    assert (result["matched"], result["total"]) == (1, "28.62")


def test_a_late_credit_voids_nothing(run, close_on, send):
    close_on(date(1993, 5, 7))
    remesa = send(invented.entry(0))
    run([paying(remesa)])
    assert (reasons(), states(remesa)) == (["late"], {"sent"})


def test_a_credit_in_time_restores_what_the_sweep_voided(run, close_on, send):
    close_on(DAY)
    remesa = send(invented.entry(0))
    void_unpaid(remesa=remesa, today=date(1993, 5, 11), by=None)
    assert run([paying(remesa)])["matched"] == 1
    assert states(remesa) == {"in_force"}


def test_a_payment_recorded_by_hand_is_not_paid_again(run, remesa, pay):
    pay(remesa)
    run([paying(remesa)])
    assert (reasons(), Payment.objects.count()) == (["recorded"], 1)


def test_a_top_up_matches(run, remesa, pay):
    pay(remesa, amount=100)
    assert run([paying(remesa, amount=remesa.payable - 100)])["matched"] == 1
    assert states(remesa) == {"in_force"}


def test_an_overlap_adds_nothing_but_equal_payments_are_two(run, remesa):
    twin = movement(900, concept="SOCIO")
    assert run([paying(remesa), twin, twin])["unmatched"] == 2
    again = run(n43_file(period([paying(remesa), twin, twin, twin]), encoding="cp850"))
    assert (again["matched"], again["duplicates"], again["unmatched"]) == (0, 3, 1)
    assert Payment.objects.count() == 1


def test_periods_of_one_file_overlap_or_follow_on(run):
    twin = [movement(900)]
    assert run(n43_file(period(twin), period(twin)), "--dry-run")["duplicates"] == 1
    assert run(n43_file(period(twin), period(twin, opening=900)))["duplicates"] == 0
