"""Whatever was never paid can be ended, so that a campaign can close."""

from datetime import date

import pytest
from django.urls import reverse as url

from claims.models import Notice
from claims.services.closing.checklist import checklist
from common.errors import Refusal
from policies.models import Application, Refund
from policies.services.declarations import discard_draft
from policies.services.endorsements.substitutions import NewCrop, substitute_crop
from policies.services.payments.deferral import defer_payment
from policies.services.payments.ending import end_unpaid, undo_ending
from policies.services.remesas.sending import can_withdraw, withdraw_remesa
from tariffs.services.loading import load_line
from tests.support.invented import TODAY, entry, parcel

pytestmark = pytest.mark.usefixtures("balanced_books")
NOW = {"today": TODAY, "by": None}
WHY = {"reason": "No paga", **NOW}


def states():
    return list(Application.objects.order_by("pk").values_list("state", flat=True))


def unpaid(line):
    return next(item.open for item in checklist(line, TODAY) if item.code == "unpaid")


def test_one_member_of_a_1986_remesa_is_ended_and_the_money_pays_the_rest(send, pay, notify):
    wheat = parcel(crop="trigo")
    members = [entry(n, wheat, modality="", signed_on=date(1986, 4, 1)) for n in range(2)]
    remesa = send(*members, line=load_line("cereales-invierno-1986"))
    first = remesa.applications.earliest("pk")
    notify(first, occurred_on=date(1986, 6, 1))
    pay(remesa, amount=first.payable, on=date(1986, 4, 2))
    end_unpaid(remesa=remesa, application_ids=[first.pk], **WHY)
    assert (states(), unpaid(remesa.line)) == (["void", "in_force"], 0)
    for application in remesa.applications.all():
        with pytest.raises(Refusal):
            end_unpaid(remesa=remesa, application_ids=[application.pk], **WHY)


def test_an_unpaid_1986_remesa_with_a_notice_is_ended(send, notify):
    member = entry(0, parcel(crop="trigo"), modality="", signed_on=date(1986, 4, 1))
    remesa = send(member, line=load_line("cereales-invierno-1986"))
    notify(remesa.applications.get(), occurred_on=date(1986, 6, 1))
    assert unpaid(remesa.line) == 1
    end_unpaid(remesa=remesa, **WHY)
    assert (states(), unpaid(remesa.line)) == (["void"], 0)
    assert Application.objects.get().ended_reason == WHY["reason"]


def test_a_substitute_signed_after_the_close_is_ended(close_on, insure, notify):
    close_on(date(1993, 5, 7))
    (old,) = insure(entry())
    notify(old, occurred_on=date(1993, 5, 20))
    on = date(1993, 5, 25)
    crop = NewCrop(on, "A", {})
    new = substitute_crop(application=old, numbers=[1], on=on, new_crop=crop, **WHY).successor
    end_unpaid(remesa=new.remesa, **WHY)
    assert (states(), unpaid(old.line)) == (["in_force", "void"], 0)


def test_only_undoing_the_ending_lets_a_payment_give_cover(send, pay):
    remesa = send(entry())
    with pytest.raises(Refusal):
        end_unpaid(remesa=remesa, reason=" ", **NOW)
    end_unpaid(remesa=remesa, **WHY)
    pay(remesa, amount=4770)
    assert states() == ["void"]
    undo_ending(remesa=remesa, **WHY)
    assert Application.objects.get().cover_from == date(1993, 5, 12)
    assert not Refund.objects.filter(state="due").exists()
    with pytest.raises(Refusal):
        undo_ending(remesa=remesa, **WHY)


def test_a_deferred_application_is_ended_and_brought_back_on_screen(send, client, staff):
    vines = entry(7, parcel(crop="uva-blanca", price=None), modality="", signed_on=date(1981, 4, 1))
    remesa = send(vines, line=load_line("vinedo-helada-1981"))
    defer_payment(remesa=remesa, until=date(1981, 9, 1), by=None)
    client.force_login(staff)
    for name, record, state in (
        ("end_application", Application.objects.get(), ("void", None, "void")),
        ("resume_remesa", remesa, ("in_force", date(1981, 4, 8), "deferred")),
    ):
        address, data = url(f"policies:{name}", args=[record.pk]), {"reason": "Acordado"}
        assert address in client.get(record.get_absolute_url()).text
        client.post(address, data | {"confirm": client.post(address, data).context["seal"]})
        assert (
            Application.objects.values_list("state", "cover_from", "remesa__state").get() == state
        )


def test_a_remesa_whose_only_notice_is_rejected_can_be_withdrawn(send, notify):
    remesa = send(entry(0), entry(1))
    noticed = remesa.applications.earliest("pk")
    assert notify(noticed).state == "rejected"
    Notice.objects.update(state="incomplete")
    assert not can_withdraw(remesa)
    Notice.objects.update(state="rejected")
    withdraw_remesa(remesa=remesa, **NOW)
    assert (states(), remesa.state, remesa.owed) == (["void", "draft", "draft"], "withdrawn", 0)
    copy = Application.objects.latest("pk")
    assert (copy.nif, copy.payable, copy.parcels.count()) == (noticed.nif, 4770, 1)
    discard_draft(application=copy, by=None)
    assert Notice.objects.get().parcel.application == noticed
