"""Each payee's due comes from the whole indemnity. A kilo lost is worth 27."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from claims.models import Claim, Recovery
from claims.services.payouts.dues import dues
from claims.services.payouts.recoveries import record_recovery, undo_recovery
from common.errors import Refusal
from common.money import Currency
from office.models import Deadline
from policies.models import Payee
from policies.services.declarations.payees import remove_payee
from policies.services.endorsements.substitutions import NewCrop, substitute_crop
from policies.services.parties.ibans import request_iban
from tests.support import invented
from tests.support.fixtures.payouts import account, add_payee, give_account

pytestmark = pytest.mark.usefixtures("payouts_balance", "refused_in_english")
NOW = {"today": invented.TODAY, "by": None}


def totals(*claims):
    """By capacity: what is due, what is still owed and what is to recover."""
    found = {}
    for due in (due for each in dues([claim.pk for claim in claims]).values() for due in each):
        was = found.get(due.paid_to, (0, 0, 0))
        found[due.paid_to] = tuple(
            map(sum, zip(was, (due.due, due.owed, due.to_recover), strict=True))
        )
    return found


@pytest.fixture
def substituted(insure, notify, appraise, pay):
    """A loan of 100,000, hail of 5,000 kg, and a notice on the substitute crop."""
    (old,) = insure(invented.entry())
    first = notify(old, occurred_on=date(1993, 6, 5))
    add_payee(first.claim, "lender", 7, outstanding=100_000)
    new = substitute_crop(
        application=old, numbers=[1], on=date(1993, 6, 10), reason="Pedrisco",
        new_crop=NewCrop(date(1993, 6, 12), "A", {}), **NOW,
    ).successor  # fmt: skip
    pay(new.remesa, on=date(1993, 6, 14))
    new.refresh_from_db()
    return first, notify(new)


@pytest.mark.parametrize("order", ["together", "first", "substitute first"])
def test_a_loan_is_repaid_once_across_a_substitution(substituted, appraise, settle, pay_out, order):
    losses = list(zip(substituted, (5000, 4000), strict=True))
    for notice, lost_kg in reversed(losses) if order == "substitute first" else losses:
        appraise(notice, lost_kg)
        if order != "together":
            settle()
            pay_out()
    if order == "together":
        settle()
        pay_out()
    claims = Claim.objects.all()
    assert totals(*claims) == {"lender": (100_000, 0, 0), "tomador": (143_000, 0, 0)}
    assert {(claim.unpaid, claim.recoverable) for claim in claims} == {(0, 0)}


def test_a_loan_changed_on_one_policy_changes_on_its_substitute(
    substituted, appraise, settle, pay_out
):
    for notice, lost_kg in zip(substituted, (5000, 4000), strict=True):
        appraise(notice, lost_kg)
    settle()
    pay_out()
    first, second = claims = list(Claim.objects.order_by("pk"))
    add_payee(first, "lender", 7, outstanding=150_000, confirmed=False)
    assert totals(*claims) == {"lender": (150_000, 50_000, 0), "tomador": (93_000, 0, 50_000)}
    assert [claim.recoverable for claim in Claim.objects.order_by("pk")] == [35_000, 15_000]
    add_payee(second, "lender", 7, outstanding=100_000, confirmed=False)
    assert {(claim.unpaid, claim.recoverable) for claim in Claim.objects.all()} == {(0, 0)}
    remove_payee(application=second.application, kind="lender", by=None)
    assert not Payee.objects.exists()
    assert totals(*claims) == {"lender": (0, 0, 100_000), "tomador": (243_000, 100_000, 0)}


def test_a_held_lender_is_still_owed_when_the_settlement_falls(
    in_euros, hailed, settle, correct, pay_out, tomador
):
    give_account(tomador, 1)
    (claim,) = hailed(4000)
    lender = add_payee(claim, "lender", 7, outstanding=50_000, confirmed=False)
    request_iban(holder=lender, iban=account(7), by=None)
    settle()
    assert pay_out(Currency.EUR).amount == 58_000_00
    correct(claim, 2000)
    settle()
    assert totals(claim) == {
        "lender": (50_000_00, 50_000_00, 0),
        "tomador": (4000_00, 0, 54_000_00),
    }
    claim.refresh_from_db()
    assert (claim.unpaid, claim.recoverable, claim.paid_on) == (50_000_00, 54_000_00, None)
    term = Deadline.objects.open().filter(kind="pay_indemnity")
    assert term.exists()
    give_account(lender, 7)
    assert pay_out(Currency.EUR).amount == 50_000_00
    assert not term.exists()
    recovery = record_recovery(
        source=claim, amount=Decimal(54_000), received_on=date(1993, 12, 1), **NOW
    )
    assert recovery.name == tomador.name
    assert totals(claim) == {"lender": (50_000_00, 0, 0), "tomador": (4000_00, 0, 0)}


def test_a_recovery_says_which_payee_gave_it_back(hailed, settle, correct, pay_out, client, staff):
    (claim,) = hailed(4000)
    lender = add_payee(claim, "lender", 7, outstanding=60_000)
    settle()
    pay_out()
    correct(claim, 2000)
    settle()
    before = {"lender": (54_000, 0, 6000), "tomador": (0, 0, 48_000)}
    assert totals(claim) == before
    given = {"source": claim, "received_on": date(1993, 12, 1), **NOW}
    with pytest.raises(Refusal, match="which of the overpaid"):
        record_recovery(amount=Decimal(6000), **given)
    with pytest.raises(Refusal, match="no more than the 6"):
        record_recovery(amount=Decimal(6001), payer=lender.nif, **given)
    client.force_login(staff)
    assert lender.name in client.get(reverse("claims:overpaid_claims")).text
    form = {"payer": lender.nif, "amount": "6000", "received_on": "01/12/1993", "seen": 54_000}
    client.post(reverse("claims:recover_claim", args=[claim.pk]), form)
    assert totals(claim) == before | {"lender": (54_000, 0, 0)}
    undo_recovery(recovery=Recovery.objects.get(), **NOW)
    assert totals(claim) == before


def test_a_payee_named_after_payment_is_previewed(hailed, settle, pay_out, client, staff, tomador):
    (claim,) = hailed(4000)
    settle()
    pay_out()
    client.force_login(staff)
    url = reverse("policies:edit_payee", args=[claim.application_id, "lender"])
    form = {"nif": invented.company_nif(7), "name": "Caja Inventada", "outstanding": "30000"}
    page = client.post(url, form)
    assert f"A recobrar de {tomador.name}" in page.text
    assert not Payee.objects.exists()
    client.post(url, form | {"confirm": page.context["seal"]})
    claim.refresh_from_db()
    assert (claim.unpaid, claim.recoverable) == (30_000, 30_000)
    url = reverse("policies:remove_payee", args=[claim.application_id, "lender"])
    client.post(url, {"confirm": client.post(url).context["seal"]})
    claim.refresh_from_db()
    assert (claim.unpaid, claim.recoverable, claim.paid_on) == (0, 0, date(1993, 11, 20))
