"""Credits that the bank takes back, other people's accounts, missing days and cut names."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from claims.services.payouts.owed import held_payees
from common.errors import Refusal
from common.norma43 import parse_statements
from policies.models import BankLine, BankStatement, Payment, Remesa, Tomador
from policies.services.bank import answers, queue
from policies.services.bank.debits import undoable_by, waiting_debits
from policies.services.bank.reading import read_lines
from policies.services.bank.suggestions import suggested_remesas
from policies.services.payments.on_account import refund_credit
from tests.support import invented
from tests.support.norma43 import movement, n43_file, period

pytestmark = pytest.mark.usefixtures("balanced_books")
FAULTS = Path(__file__).parents[2] / "examples" / "faults"
POOL = "ES9121000418450200051332"
OTHER = "999900020000000055"
NOW = {"today": invented.TODAY, "by": None}


def may(day):
    return date(1993, 5, day)


def example(name, remesa):
    """The examples pay the first remesa of a new office."""
    assert remesa.payable == 4770
    return (FAULTS / f"{name}.n43").read_bytes().replace(b"RF7400000001", remesa.reference.encode())


def credit(remesa, day=10):
    return movement(remesa.payable, may(day), concept=f"TRANSF {remesa}")


def debit(remesa, day=12, *, amount=None, code="04"):
    text = f"DEVOLUCION {remesa}" if code == "04" else "ANULACION"
    return movement(-(amount or remesa.payable), may(day), concept=text, code=code)


def state(remesa):
    return remesa.applications.get().state


def reasons():
    lines = BankLine.objects.exclude(state="duplicate").order_by("statement", "row")
    return list(lines.values_list("reason", flat=True))


def accept():
    line = waiting_debits().get()
    (only,) = undoable_by(line)
    answers.accept_return(debit=line, key=only.key, **NOW)


def test_a_credit_annulled_in_its_file_pays_nothing(run, remesa):
    data = example("credit-then-bank-reversal", remesa)
    trial = run(data, "--dry-run")
    assert run(data) == trial | {"dry_run": False}
    assert (trial["matched"], trial["unmatched"], state(remesa)) == (0, 0, "sent")
    assert run(data)["duplicates"] == 2
    queue.reopen(line=BankLine.objects.get(state="set_aside", hundredths__gt=0), by=None)
    assert reasons() == ["debited", "debit"]
    answers.dismiss_debit(debit=waiting_debits().get(), note="Otra cosa", **NOW)
    assert state(remesa) == "in_force"


def test_fingerprints_are_those_that_the_release_stored():
    lines = read_lines((FAULTS / "credit-then-bank-reversal.n43").read_bytes())
    assert [line.fingerprint for line in lines] == [
        "6ec1109b6ec97a36000f7aa8986a6dd6",
        "fdbcb1d06e030c3783fbca05f2737612",
    ]


def test_a_credit_made_again_after_its_annulment_pays(run, remesa):
    run([credit(remesa), debit(remesa, 11, code="98"), credit(remesa, 12)])
    assert reasons() == ["annulled", "annulled", ""]
    assert remesa.applications.get().paid_on == may(12)


def test_a_return_that_fits_two_credits_stops_both_until_staff_choose(run, remesa, send):
    other = send(invented.entry(1))
    assert run([credit(remesa), credit(other), debit(remesa, code="14")])["unmatched"] == 3
    line = waiting_debits().get()
    answers.accept_return(debit=line, key=undoable_by(line)[0].key, **NOW)
    assert (state(remesa), state(other)) == ("sent", "in_force")


@pytest.mark.parametrize("code", ["04", "14"])
def test_a_later_debit_waits_and_reverses_in_one_step(run, remesa, desk, code):
    run([credit(remesa)])
    later = [credit(remesa), debit(remesa, code=code), movement(-remesa.payable, may(12))]
    assert [run(later)["unmatched"] for _time in range(2)] == [1, 0]
    address = waiting_debits().get().get_absolute_url()
    assert address in desk.get(reverse("policies:bank_queue")).text
    data = {"key": desk.get(address).context["form"]["key"].initial}
    seen = desk.post(address, data).context
    assert (len(seen["moves"]), seen["line"].state, state(remesa)) == (1, "unmatched", "in_force")
    for _click in range(2):
        desk.post(address, data | {"confirm": seen["seal"]})
    assert (state(remesa), reasons()) == ("sent", ["annulled", "annulled", "not_a_credit"])


@pytest.mark.parametrize("code", ["04", "98"])
def test_a_debit_imported_before_its_credit_stops_it(run, remesa, code):
    run([debit(remesa, code=code)])
    assert run([credit(remesa)], "--dry-run")["matched"] == run([credit(remesa)])["matched"] == 0
    with pytest.raises(Refusal, match="cargo"):
        queue.match_line(line=waiting_debits().get(), remesas=[remesa], **NOW)
    accept()
    assert reasons() == ["annulled", "annulled"]


def test_a_part_returned_leaves_the_rest_to_match(run, remesa):
    run([credit(remesa)])
    run([debit(remesa, amount=700)])
    accept()
    (rest,) = queue.match_line(
        line=BankLine.objects.get(state="unmatched"), remesas=[remesa], **NOW
    )
    assert rest.amount == remesa.payable - 700


def test_an_annulment_reaches_the_payment_recorded_from_the_slip(run, remesa, pay):
    pay(remesa)
    run([credit(remesa), debit(remesa, code="98")])
    accept()
    assert (state(remesa), reasons()) == ("sent", ["annulled", "annulled"])


def test_a_refund_of_the_payment_is_held(run, remesa, pay):
    refund_credit(payment=pay(remesa, amount=Decimal(remesa.payable + 700)), **NOW)
    run([debit(remesa)])
    assert [(held.hold, held.amount) for held in held_payees()] == [("debit", 700)]


def test_another_account_pays_only_once_staff_say_so(run, remesa, desk, settings):
    def answer(said):
        desk.post(reverse("policies:answer_bank_account"), {"iban": line.account, "answer": said})

    settings.POOL_IBAN = POOL
    result = run(example("credit-on-another-account", remesa))
    assert (result["matched"], len(result["warnings"]), reasons()) == (0, 1, ["account"])
    line = BankLine.objects.get()
    assert 'value="yes"' in desk.get(line.get_absolute_url()).text
    with pytest.raises(Refusal, match="Agrupación"):
        queue.match_line(line=line, remesas=[remesa], **NOW)
    answer("no")
    assert run(n43_file(period([movement(5)], account=OTHER)))["set_aside"] == 1
    answer("forget")
    assert reasons() == ["account"] * 2
    for _click in range(2):
        answer("yes")
    assert (state(remesa), Payment.objects.count(), reasons()) == ("in_force", 1, ["", "unknown"])
    with pytest.raises(Refusal):
        answers.answer_for_account(iban=POOL, is_pools=False, **NOW)


def test_with_no_account_set_the_first_is_trusted_and_the_next_is_asked_about(run, remesa, send):
    first = run([credit(remesa)])
    assert (first["matched"], len(first["warnings"])) == (1, 1)
    assert run(n43_file(period([credit(send(invented.entry(1)))], account=OTHER)))["matched"] == 0


def test_balances_and_days_must_follow_on_in_any_order(run, desk, settings):
    def days(first, last):
        """100 comes in each day."""
        rows = [movement(100, may(day)) for day in range(first, last + 1)]
        return n43_file(period(rows, opening=100 * (first - 1)))

    settings.POOL_IBAN = POOL
    assert run(days(8, 9))["warnings"] == []
    gap, balance = run(days(1, 3))["warnings"]
    assert "04/05/1993 al 07/05/1993" in gap
    assert "700" in balance
    assert "300" in balance
    assert run(days(8, 9), "--dry-run")["warnings"] == [gap, balance]
    page = BankStatement.objects.earliest("pk").get_absolute_url()
    assert gap in desk.get(page).text
    assert run(days(3, 8))["warnings"] == []
    assert gap not in desk.get(page).text
    split_day = n43_file(period([movement(7, may(9))], opening=900))
    assert run(split_day)["warnings"] == []
    file = SimpleUploadedFile("mayo.n43", n43_file(period([movement(1, may(10))], opening=55)))
    preview = desk.post(reverse("policies:upload_statement"), {"file": file}, follow=True)
    assert "Pueden faltar movimientos" in preview.text


def test_a_weekend_is_no_gap_while_the_balance_follows(run, settings):
    def warnings(day, opening):
        file = n43_file(period([movement(100, may(day))], opening=opening))
        return " ".join(run(file, *["--dry-run"] * (day > 7))["warnings"])

    settings.POOL_IBAN = POOL
    assert warnings(7, 0) == warnings(10, 100) == ""
    assert "08/05/1993 al 09/05/1993" in warnings(10, 150)
    assert "08/05/1993 al 10/05/1993" in warnings(11, 100)


def test_a_balance_with_no_sign_is_read_where_one_sign_balances(run, remesa):
    def unsigned(rows, both=False, **options):
        opening, *body, closing = period(rows, **options)
        first = f"{opening[:32]}0{opening[33:]}" if both else opening
        return n43_file([first, *body, f"{closing[:58]}0{closing[59:]}"])

    assert run(example("closing-balance-sign-zero", remesa))["matched"] == 1
    assert parse_statements(unsigned([movement(-5)]))[0].closing_balance == -5
    assert "no cuadra" in run(unsigned([movement(5)], closing=6))["errors"][0]["message"]
    assert run(unsigned([], both=True, opening=5))["errors"]


def test_the_true_payer_is_suggested_first(run, send, tomador, other_tomador):
    rival, remesa = send(invented.entry(0), tomador=other_tomador), send(invented.entry(1))
    Tomador.objects.filter(pk=other_tomador.pk).update(name="Cooperativa San Isidro")
    Tomador.objects.filter(pk=tomador.pk).update(name="Coop. San Isidro Labrador de Villarrobledo")
    texts = [
        "COOP SAN ISIDRO LABRADOR DE VILLARR",
        "TRANSF DE SAN ISIDRO LAB",
        f"ORDENANTE {tomador.nif}000",
        f"SEGURO {remesa.reference.replace('000', '00', 1)} 1993",
        "COOPERATIVA SAN ISIDRO",
    ]
    run([movement(remesa.payable - 50, concept=text) for text in texts])
    firsts = [suggested_remesas(line)[0].remesa for line in BankLine.objects.order_by("row")]
    assert firsts == [remesa] * 4 + [rival]
    run([movement(remesa.payable - 50)])
    nameless = suggested_remesas(BankLine.objects.get(reason="near_amount"))
    assert {each.remesa for each in nameless} == set(Remesa.objects.all())
