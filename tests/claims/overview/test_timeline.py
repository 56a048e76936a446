from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from claims.models import Claim, Notice
from claims.services.cooperatives.actas import sign_acta
from claims.services.cooperatives.valuation import appraise_costs
from claims.services.fieldwork.assignment import assign
from claims.services.notices.claims import reopen
from claims.services.overview import timeline
from claims.services.payouts.returns import return_transfer
from common.money import Currency
from tariffs.models import Line
from tariffs.rules import Costs
from tests.support import cooperatives
from tests.support.fixtures.payouts import give_account
from tests.support.invented import TODAY, entry
from tests.support.pdf import pdf_pages


def story(claim):
    claim = Claim.objects.get(pk=claim.pk)
    return timeline.events(claim, list(claim.notices.all()))


def test_the_timeline_tells_each_payment_and_return_in_order(hailed, settle, pay_out, staff):
    (claim,) = hailed(4000)
    settle()
    transfer = pay_out().transfers.get()
    back_on = date(1993, 11, 25)
    return_transfer(transfer=transfer, returned_on=back_on, reason="Baja", today=TODAY, by=staff)
    assert story(claim)[-2:] == [
        (date(1993, 11, 20), f"Pago de 108.000 ptas a {transfer.name}"),
        (back_on, "El banco devuelve 108.000 ptas"),
    ]


def test_an_adjuster_is_not_told_who_was_paid(hailed, settle, pay_out, adjuster, staff, client):
    (claim,) = hailed(4000)
    assign([claim], adjuster, None)
    settle()
    transfer = pay_out().transfers.get()
    return_transfer(
        transfer=transfer, returned_on=TODAY, reason="Cuenta embargada", today=TODAY, by=staff
    )
    for user, is_told in ((staff, True), (adjuster, False)):
        client.force_login(user)
        page = client.get(claim.get_absolute_url()).text
        assert "Liquidado en 108.000 ptas" in page
        for words in (f"ptas a {transfer.name}", transfer.reference, "Cuenta embargada"):
            assert (words in page) is is_told


def test_a_reopened_claim_says_how_long_it_waits(hailed, settle, staff, client, time_machine):
    (claim,) = hailed(4000)
    settle()
    reopen(claim=claim, reason="Error de medición", today=date(1993, 11, 10), by=staff)

    def page_on(day):
        time_machine.move_to(f"1993-11-{day} 12:00")
        client.force_login(staff)
        return client.get(claim.get_absolute_url()).text

    assert "para su corrección hasta el 24/11/1993" in page_on(24)
    assert "para su corrección" not in page_on(25)


def test_a_further_loss_promises_no_closing_day(
    hailed, settle, notify, staff, client, time_machine
):
    (claim,) = hailed(4000)
    settle()
    time_machine.move_to(f"{TODAY} 12:00")
    notify(claim.application, occurred_on=date(1993, 7, 20))
    client.force_login(staff)
    page = client.get(claim.get_absolute_url()).text
    assert "Expediente reabierto" in page and "para su corrección" not in page


def test_reopening_is_told_before_the_settlement_it_led_to(hailed, settle, correct):
    (claim,) = hailed(4000)
    settle()
    correct(claim, 2000)
    Claim.objects.update(reopened_on=date(1993, 12, 1))
    settle(on=date(1993, 12, 1))
    last = [event.text for event in story(claim)[-2:]]
    assert last == ["Expediente reabierto", "Liquidado en 54.000 ptas"]


def test_an_adjuster_meets_the_parcels_before_the_story(hailed, adjuster, clerk, client):
    (claim,) = hailed(4000)
    assign([claim], adjuster, None)
    for user, first in ((clerk, False), (adjuster, True)):
        client.force_login(user)
        above, below = client.get(claim.get_absolute_url()).text.split("Situación del expediente")
        assert ["Inspecciones y tasaciones" in part for part in (above, below)] == [
            first,
            not first,
        ]


def test_a_noted_ground_shows_on_the_notice_and_the_claim(insure, notify, staff, client):
    notice = notify(insure(entry(0))[0])
    client.force_login(staff)
    address = reverse("claims:note_ground", args=[notice.pk])
    page = client.post(address, {"ground_known_on": "12/07/1993"}, follow=True).text
    assert "Desde el 12/07/1993 se conoce una causa de rehúse" in page
    assert f"Decidir si se rehúsa {notice}" in client.get(notice.claim.get_absolute_url()).text


def test_a_storm_already_inspected_is_not_said_to_owe_no_inspection(insure, notify, staff, client):
    notify(insure(entry(0))[0])
    Notice.objects.update(inspected_on=date(1993, 7, 12))
    client.force_login(staff)
    (group,) = client.get(reverse("claims:assignment")).context["groups"]
    assert "Daños inspeccionados" in group["left"]


def test_a_batch_starts_in_the_currency_owed_and_says_who_takes_it_to_the_bank(
    in_euros, hailed, settle, tomador, pay_out, staff, client
):
    hailed(4000)
    give_account(tomador, 1)
    settle()
    client.force_login(staff)
    assert client.get(reverse("claims:prepare_batch")).context["form"]["currency"].value() == "EUR"
    page = client.get(pay_out(Currency.EUR).get_absolute_url()).text
    assert "Descargue «Fichero SEPA» y entréguelo una sola vez" in page


@pytest.mark.parametrize("is_invented", [False, True])
def test_only_an_invented_lines_acta_is_marked(hailed, sunflower, staff, client, is_invented):
    Line.objects.filter(pk=sunflower.pk).update(invented=is_invented)
    (claim,) = hailed(4000)
    client.force_login(staff)
    page = pdf_pages(client.get(reverse("claims:current_acta", args=[claim.pk, 1])).getvalue())[0]
    assert ("EJEMPLO INVENTADO" in page) is is_invented


def test_a_cooperatives_timeline_tells_its_valuation_and_acta(definitive_cover):
    claim, day = cooperatives.notify(definitive_cover).claim, date(1999, 11, 15)
    cooperatives.supply_documents(claim)
    common = {"claim": claim, **cooperatives.NOW}
    appraise_costs(appraised_on=day, real_costs=Costs(wages=Decimal(5_000_000)), **common)
    sign_acta(
        agreement="disputed", signed_on=day, signer="La presidencia", reasons="Poco", **common
    )
    assert story(claim)[-2:] == [(day, "Costes fijos tasados"), (day, f"En desacuerdo: {claim}-A1")]


def test_the_admin_says_what_its_amounts_are_in(hailed, staff, client):
    hailed(4000)
    client.force_login(staff)
    page = client.get(reverse("admin:claims_claim_changelist")).text
    assert "en céntimos" in page and ">Referencia<" in page
