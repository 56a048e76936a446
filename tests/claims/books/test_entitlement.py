"""Cover and money against the facts. `stored/make_office.py` tells each member's story."""

import json
from datetime import date
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import transaction
from django.urls import reverse

from claims.models import Appraisal, Explanation, Loss, Notice, Transfer
from claims.services.books import check_books, differences, entitlement
from claims.services.books.remedies import explain, work_out_again
from claims.services.payouts.owed import held_payees
from common.errors import Refusal
from office.models import User
from policies.models import Application, Clearing, Parcel, Refund, Remesa
from tariffs.models import Line
from tests.support import invented
from tests.support.whole_office import our_models

BACKUP = Path(__file__).parent / "stored" / "office.zip"
NOW = {"today": invented.TODAY, "by": None}
DECEMBER = date(1993, 12, 1)
COOPERATIVE = 13
# By member: the kind, what the facts give, and what the release left.
WRONG = {
    1: [("overpaid", "0", "60000")],
    5: [("repeated", "108000", "216000")],
    10: [("overpaid", "0", "60000")],
    12: [("uncovered", "0", "0"), ("underpaid", "108000", "0")],
    13: [("uncovered", "0", "0")],
    17: [("unpaid_refund", "0", "42930")],
    18: [("netted", "100", "4770")],
    19: [("payee_overpaid", "0", "100000"), ("payee_unpaid", "108000", "8000")],
    20: [("payee_unpaid", "50000.00", "0.00"), ("payee_overpaid", "4000.00", "58000.00")],
}


def nif_of(member):
    return invented.company_nif(member) if member == COOPERATIVE else invented.nif(member)


def of_member(number):
    return Application.objects.filter(nif=nif_of(number)).latest("pk")


def all_rows():
    kept = [model for model in our_models() if model.__name__ != "BooksCheck"]
    return {model: list(model._base_manager.order_by("pk").values()) for model in kept}


def confirm(client, url, **data):
    before = all_rows()
    page = client.post(url, data)
    assert all_rows() == before
    assert client.post(url, data | {"confirm": page.context["seal"]}).status_code == 302


def listed(capsys):
    capsys.readouterr()
    with pytest.raises(SystemExit, match="1"):
        call_command("check_books", "--json")
    return json.loads(capsys.readouterr().out)["listed"]


@pytest.mark.django_db(transaction=True)
def test_what_the_release_got_wrong_is_listed_and_staff_put_it_right(
    settings, tmp_path, capsys, client, monkeypatch, pay
):
    settings.TEMPERO_HOME, settings.MEDIA_ROOT = tmp_path, tmp_path / "uploads"
    call_command("restore", BACKUP, "--replace")
    monkeypatch.setattr(entitlement, "PARCELS_AT_ONCE", 7)
    before, rows = all_rows(), listed(capsys)
    assert all_rows() == before
    found = {}
    for row in rows:
        found.setdefault(row["nif"], []).append((row["code"], row["expected"], row["found"]))
    assert found == {nif_of(member): cases for member, cases in WRONG.items()}

    client.force_login(User.objects.get(role="staff"))
    page = client.get(check_books(by=None).get_absolute_url()).text
    assert all(row["url"] in page and row["remedy"] in page for row in rows)
    why = client.get(reverse("claims:entitlement", args=[of_member(10).pk])).text
    assert "12/08/1987" in why
    transfers = list(Transfer.objects.values())
    for member in (1, 10, 12, 13, 18, 19, 20):
        url = reverse("claims:entitlement", args=[of_member(member).pk])
        rework = reverse("claims:work_out_again", args=[of_member(member).pk])
        assert rework in client.get(url).text
        confirm(client, rework)
        assert rework not in client.get(url).text
    revived = of_member(COOPERATIVE)
    assert (revived.state, revived.cover_from) == ("in_force", date(1999, 3, 10))
    assert not Remesa.objects.filter(tomador=revived.tomador).exclude(owed=0).exists()
    assert not Refund.objects.filter(tomador=revived.tomador, state="due").exists()

    with transaction.atomic():
        assert_suspicions_can_be_explained(client)
        transaction.set_rollback(True)
    mistaken = of_member(5).claim.notices.earliest("pk")
    withdraw = reverse("claims:withdraw_notice", args=[mistaken.pk])
    assert withdraw in client.get(reverse("claims:entitlement", args=[of_member(5).pk])).text
    confirm(client, withdraw, reason="La hoja corrigió la fecha")
    pay(Remesa.objects.get(tomador=of_member(17).tomador, owed=42_930), on=DECEMBER)
    assert differences() == []

    for line in Line.objects.all():
        call_command("settle", line.code, "--on", "1993-12-01")
    assert differences() == []
    assert list(Transfer.objects.values()) == transfers
    claims = {member: of_member(member).claim for member in WRONG.keys() - {13, 17}}
    assert {n: (c.settled, c.recoverable, c.unpaid) for n, c in claims.items()} == {
        1: (0, 60_000, 0),
        5: (108_000, 108_000, 0),
        10: (0, 60_000, 0),
        12: (108_000, 0, 0),
        18: (108_000, 0, 4670),
        19: (108_000, 100_000, 100_000),
        20: (5_400_000, 5_400_000, 5_000_000),
    }


def assert_suspicions_can_be_explained(client):
    for member in (5, 17):
        application = of_member(member)
        page = reverse("claims:entitlement", args=[application.pk])
        (case,) = client.get(page).context["cases"]
        with pytest.raises(Refusal):
            work_out_again(application=application, **NOW)
        assert client.post(case["explain"], {"reason": " "}).context["form"].errors
        assert client.post(case["explain"], {"reason": "Lo vio el perito"}).status_code == 302
        assert client.post(case["explain"], {"reason": "Otra vez"}).context["form"].errors
        assert "Lo vio el perito" in client.get(page).text
    assert Explanation.objects.count() == 2
    assert differences() == []


def test_each_derived_value_that_strays_from_the_facts_is_caught_and_mended(hailed, settle):
    (claim,) = hailed(4000)
    settle()
    application = claim.application
    for stray, kinds, mended in (
        (
            lambda: Application.objects.update(cover_from=date(1993, 5, 1)),
            [("cover_day", 0, 0)],
            {"cover_from": date(1993, 5, 12)},
        ),
        (
            lambda: Clearing.objects.update(paid_on=date(1993, 7, 8)),
            [("cover_day", 0, 0), ("overpaid", 0, 108_000)],
            {"cover_from": date(1993, 7, 15), "claim__settled": 0},
        ),
        (
            lambda: Clearing.objects.update(undone=True),
            [("unpaid_cover", 0, 0), ("overpaid", 0, 108_000)],
            {"state": "sent", "claim__settled": 0},
        ),
        (
            lambda: Parcel.objects.update(price=60),
            [("premium", 9540, 4770), ("underpaid", 216_000, 108_000)],
            {"payable": 9540, "claim__settled": 216_000},
        ),
        (
            lambda: Notice.objects.update(state="rejected", rejection_ground="loss_after_harvest"),
            [("overpaid", 0, 108_000), ("loss_left_out", 0, 0)],
            {"claim__notices__review": "lapsed"},
        ),
        (
            lambda: Appraisal.objects.update(expected_kg=10),
            [("unvalued", 0, 108_000)],
            {"claim__reopened_on": invented.TODAY},
        ),
    ):
        with transaction.atomic():
            stray()
            found = differences()
            assert [(each.code, each.expected, each.found) for each in found] == kinds
            first = {"code": found[0].code, "detail": found[0].detail}
            with pytest.raises(Refusal):
                explain(application=application, **first, reason="Da igual", by=None)
            work_out_again(application=application, **NOW)
            settle()
            assert differences() == []
            assert Application.objects.values(*mended).get() == mended
            transaction.set_rollback(True)


def test_a_declaration_that_the_rules_refuse_can_be_explained(insure):
    (application,) = insure(invented.entry())
    Parcel.objects.update(crop="trigo")
    assert [each.code for each in differences()] == ["unpriced"]
    explain(application=application, code="unpriced", detail="", reason="Pactado", by=None)
    assert differences() == []


def test_a_claim_listed_as_wrongly_settled_is_not_paid_until_it_is_put_right(
    insure, notify, appraise, prepare, approve, refused_in_english
):
    notices = [notify(each) for each in insure(invented.entry(0), invented.entry(1))]
    for notice in notices:
        appraise(notice, 4000)
    call_command("settle", "girasol-1993", "--on", "1993-11-05")
    batch, wrong = prepare(), notices[0].claim.application
    Loss.objects.filter(notice=notices[0]).update(lost_kg=2000)
    check_books(by=None)
    (held,) = held_payees()
    assert (held.hold, held.amount) == ("books", 108_000)
    assert held.mend_url == reverse("claims:entitlement", args=[wrong.pk])
    assert approve(batch, invented.TODAY).amount == 108_000
    with pytest.raises(Refusal, match="All that is owed is held"):
        prepare()
    work_out_again(application=wrong, **NOW)
    call_command("settle", "girasol-1993", "--on", "1993-11-06")
    assert prepare().amount == 54_000
