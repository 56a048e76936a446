"""Correcting and withdrawing a notice."""

from datetime import date

import pytest
from django.urls import reverse

from claims.models import Claim, Notice
from claims.services.notices.corrections import correct_notice, withdraw_notice
from claims.services.overview.stages import stage_of
from claims.services.settlement.readiness import due_claims, holds_on
from common.errors import Refusal
from office.models import Deadline, Role
from policies.models import Application
from tests.support import invented
from tests.support.invented import TODAY

WHY = {"reason": "Error al teclear", "today": TODAY, "by": None}
HAIL, AUTUMN = date(1993, 7, 10), date(1993, 11, 1)


def test_a_notice_on_the_wrong_member_moves_and_its_money_is_recovered(
    hailed, insure, settle, pay_out, client_as, payouts_balance
):
    (claim,) = hailed(4000)
    (other,) = insure(invented.entry(1))
    settle()
    pay_out()
    wrong, client = Notice.objects.get(), client_as(Role.STAFF)
    url = reverse("claims:correct_notice", args=[wrong.pk])
    sent = {"number": 1, "risk": "pedrisco", "reason": "Es de su hermano"}
    sent |= dict.fromkeys(("occurred_on", "notified_on"), "10/07/1993")
    assert "application" in client.post(url, sent | {"application": "P-0"}).context["form"].errors
    sent["application"] = other.reference
    preview = client.post(url, sent)
    assert "108.000" in preview.text
    assert Notice.objects.get().state == "appraised"
    client.post(url, sent | {"confirm": preview.context["seal"]})

    right = other.claim.notices.get()
    assert (right.notified_on, right.contact_name) == (HAIL, other.insured.name)
    assert "Es de su hermano" in client.get(wrong.get_absolute_url()).text
    settle()
    claim.refresh_from_db()
    assert (claim.settled, claim.recoverable) == (0, 108_000)
    assert claim.settlements.latest("number").basis == "withdrawn"


def test_a_wrong_day_is_corrected_in_place(insure, notify, appraise, settle, clerk):
    (application,) = insure(invented.entry())
    notice = notify(application, occurred_on=date(1993, 5, 10), notified_on=date(1993, 7, 12))
    assert notice.state == "rejected"
    notice = correct_notice(notice=notice, occurred_on=HAIL, **WHY | {"by": clerk})
    assert (notice.state, notice.inspect_by) == ("open", date(1993, 7, 19))
    appraise(notice, 4000)
    other = notify(application, occurred_on=date(1993, 7, 11))
    for change, refusal in (
        ({"occurred_on": HAIL}, "ningún dato"),
        ({"occurred_on": date(1993, 7, 11)}, str(other)),
        ({"occurred_on": date(1993, 7, 13)}, "siniestro"),
        ({"occurred_on": date(1993, 7, 9), "reason": " "}, "motivo"),
        ({"occurred_on": date(1993, 7, 9), "by": clerk}, "solo la Agrupación"),
    ):
        with pytest.raises(Refusal, match=refusal):
            correct_notice(notice=notice, **WHY | change)
    withdraw_notice(notice=other, **WHY)
    for day, amount in ((date(1993, 5, 10), 0), (date(1993, 7, 11), 108_000)):
        correct_notice(notice=notice, occurred_on=day, **WHY)
        settle()
        assert Claim.objects.get().settled == amount


def test_a_clerk_gains_no_earlier_receipt_in_a_running_campaign(insure, notify, clerk):
    (application,) = insure(invented.entry(0, invented.parcel(), invented.parcel(parcel="3")))
    notice, today = notify(application), date(1993, 7, 25)
    running = WHY | {"today": today, "by": clerk}
    with pytest.raises(Refusal, match="Agrupación"):
        correct_notice(notice=notice, notified_on=date(1993, 7, 11), **running)
    moved = correct_notice(notice=notice, parcel=application.parcels.get(number=2), **running)
    assert moved.notified_on == today


@pytest.mark.parametrize("address", ["Mayor 1", ""], ids=["open", "incomplete"])
def test_a_withdrawn_notice_counts_nowhere_and_can_be_given_again(insure, notify, clerk, address):
    (application,) = insure(invented.entry())
    notice = notify(application, address=address)
    assert holds_on(notice.claim, AUTUMN)
    withdraw_notice(notice=notice, **WHY | {"by": clerk})
    assert not Application.objects.get().loss_declared
    assert not Deadline.objects.of(notice.claim).open().exists()
    assert (stage_of(notice.claim), list(due_claims())) == ("withdrawn", [])
    with pytest.raises(Refusal, match="retirado"):
        withdraw_notice(notice=notice, **WHY)

    assert notify(application).state == "open"
    assert Application.objects.get().loss_declared
    assert holds_on(notice.claim, AUTUMN) == ["open_notice"]


def test_the_parcels_offered_are_those_of_the_member_named(
    insure, notify, client_as, other_tomador
):
    two = [invented.parcel(parcel=str(number)) for number in (7, 8)]
    own, other = insure(invented.entry(0, *two), invented.entry(1))
    (foreign,) = insure(invented.entry(5), tomador=other_tomador)
    client, url = client_as(Role.STAFF), reverse("claims:correct_notice", args=[notify(own).pk])

    def offered(**query):
        return [n for n, _label in client.get(url, query).context["form"].fields["number"].choices]

    assert offered() == [1, 2]
    assert offered(application=other.reference) == ["", 1]
    assert offered(application=foreign.reference) == [""]
    sent = {"application": other.reference, "number": 2}
    assert "number" in client.post(url, sent).context["form"].errors


def test_clearing_a_harvest_that_moves_nothing_says_so_first(insure, client_as):
    (application,) = insure(invented.entry())
    client, url = client_as(Role.STAFF), reverse("claims:harvest", args=[application.pk])
    assert not client.get(url).context["form"].fields["harvested_on"].required
    sent = {"selected": application.parcels.get().pk}
    assert list(client.post(url, sent).context["form"].errors) == ["harvested_on"]
    client.post(url, sent | {"harvested_on": "01/09/1993"})
    sent |= {"clear": "on", "reason": "Era otra"}
    shown = client.post(url, sent)
    assert shown.context["moves"] == [] and application.parcels.get().harvested_on
    end = client.post(url, sent | {"confirm": shown.context["seal"]}, follow=True)
    assert "Borrada la recolección de la parcela 1, de fecha 01/09/1993: Era otra" in end.text
