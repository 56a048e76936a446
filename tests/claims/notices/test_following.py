"""Which losses count, after the facts under their notices change."""

from datetime import date

import pytest
from django.urls import reverse

from claims.models import Acta, Claim, Notice
from claims.services.appraisals.cases import case_of
from claims.services.notices.following import follow_facts
from claims.services.notices.harvests import record_harvest
from claims.services.notices.rejections import reinstate, reject
from claims.services.settlement.readiness import holds_on
from common.errors import Refusal
from office.models import AuditEntry, Role
from policies.models import Parcel, Payment, Remesa
from policies.services.payments.reversals import reverse_payment
from tariffs.wording import explain
from tests.support import invented
from tests.support.field import cereal_farm, vineyards
from tests.support.invented import TODAY

NOW = {"today": TODAY, "by": None}
EARLY, AUTUMN = date(1993, 7, 1), date(1993, 11, 1)


def harvest(application, day, **more):
    ids = application.parcels.values_list("pk", flat=True)
    return record_harvest(parcel_ids=ids, harvested_on=day, **NOW | more)


def standing():
    return Notice.objects.values_list("state", "rejection_ground", "review").get()


@pytest.mark.parametrize("fact", ["harvest", "payment"])
def test_a_farm_with_no_loss_in_cover_gets_nothing(fact, insure, notify, appraise, pay, settle):
    farm = vineyards(insure)
    notice = notify(farm, 1, "sequia", date(1987, 6, 1), notified_on=date(1987, 8, 16))
    for parcel in farm.parcels.all():
        appraise(notice, parcel=parcel, final_kg=200)
    run = {"line": farm.line, "on": date(1987, 10, 16)}
    settle(**run)
    assert Claim.objects.get().settled == 60_000

    if fact == "harvest":
        harvest(farm, date(1987, 8, 12), reason="Vendimiada antes")
    else:
        reverse_payment(payment=Payment.objects.get(), reason="Otra fecha", **NOW)
        pay(Remesa.objects.get(), on=date(1987, 6, 2))
    settle(**run)
    assert Claim.objects.get().settled == 0
    assert standing() == ("appraised", "", "barred")
    why, nothing, _total = explain(case_of(notice.claim).indemnity().steps, "ESP")
    assert "(Sequía) no cuenta" in why.text
    assert (nothing.code, nothing.amount) == ("no_loss_in_cover", 0)


def test_a_harvest_entered_by_mistake_is_cleared_and_staff_reinstate(
    insure, notify, appraise, settle, client_as
):
    (application,) = insure(invented.entry())
    harvest(application, EARLY)
    notice = notify(application)
    settle()
    client, url = client_as(Role.STAFF), reverse("claims:harvest", args=[application.pk])
    sent = {"selected": [notice.parcel_id], "clear": "on"}
    assert "reason" in client.post(url, sent).context["form"].errors
    sent["reason"] = "Era de otro socio"
    preview = client.post(url, sent)
    assert "pendiente de revisión" in preview.text
    assert Parcel.objects.get().harvested_on == EARLY
    client.post(url, sent | {"confirm": preview.context["seal"]})

    assert Parcel.objects.get().harvested_on is None
    assert not Claim.objects.get().is_settled
    assert holds_on(notice.claim, AUTUMN) == ["covered_after_all"]
    assert f"Revise {notice}" in client.get(reverse("office:home")).text
    assert str(notice) in client.get(reverse("claims:notices"), {"review": "lapsed"}).text
    reinstate(notice=notice, reason="No estaba recolectada", by=None)
    appraise(notice, 4000)
    settle()
    assert Claim.objects.get().settled == 108_000


def test_the_rules_reject_what_nobody_decided_and_never_undo_staff(insure, notify, appraise):
    (application,) = insure(invented.entry())
    notice = notify(application)
    appraise(notice, 4000, agreed=False, stage_on=date(1993, 7, 11))
    assert standing() == ("rejected", "loss_before_stage", "")
    harvest(application, EARLY)
    appraise(notice, agreed=False, stage_on=None)
    assert standing() == ("rejected", "loss_after_harvest", "")
    harvest(application, date(1993, 9, 1))
    assert standing() == ("rejected", "loss_after_harvest", "lapsed")
    entries = AuditEntry.objects.count()
    follow_facts([application.pk], **NOW)
    assert AuditEntry.objects.count() == entries

    days = {"ground_known_on": AUTUMN, "rejected_on": AUTUMN}
    reject(notice=notice, ground="no_loss", reason="Sin huella", **days, **NOW)
    for day in (EARLY, date(1993, 9, 1)):
        harvest(application, day)
        assert standing() == ("rejected", "no_loss", "")
    assert "covered_after_all" not in holds_on(notice.claim, AUTUMN)


def test_a_signed_acta_stands_while_the_money_follows_the_harvest(hailed, settle, clerk, client_as):
    (claim,) = hailed(4000)
    settle()
    with pytest.raises(Refusal, match="liquidado"):
        harvest(claim.application, EARLY, reason="Error", by=clerk)
    harvest(claim.application, EARLY, reason="Lo dice el albarán")
    assert standing() == ("appraised", "", "barred")
    assert "no cuenta" in client_as(Role.STAFF).get(reverse("office:home")).text
    assert "108000" in str(Acta.objects.get().content)
    settle()
    assert Claim.objects.get().settled == 0
    harvest(claim.application, None, reason="Era otro albarán")
    settle()
    assert (Claim.objects.get().settled, standing()) == (108_000, ("appraised", "", ""))


def test_a_storage_day_is_cleared_alone(insure, notify):
    farm, cut = cereal_farm(insure), date(1986, 7, 1)
    harvest(farm, cut, stored_on=cut)
    notify(farm, 1, "incendio", date(1986, 7, 5))
    harvest(farm, cut, clear_storage=True, reason="Seguía en la era")
    assert standing() == ("rejected", "loss_after_storage", "lapsed")
    reinstate(notice=Notice.objects.get(), reason="Seguía en la era", by=None)
    harvest(farm, cut, stored_on=cut)
    assert standing() == ("open", "", "barred")


def test_a_rejection_that_was_never_judged_again_holds_its_claim(insure, notify, settle):
    (application,) = insure(invented.entry())
    harvest(application, EARLY)
    notice = notify(application)
    settle()
    Parcel.objects.update(harvested_on=date(1993, 9, 1))
    assert holds_on(notice.claim, AUTUMN) == ["covered_after_all"]
    settle()
    assert not Claim.objects.get().is_settled


def test_staff_reinstate_a_whole_list_and_its_kilos_are_kept(
    insure, notify, appraise, pay, client_as
):
    notices = [notify(each) for each in insure(invented.entry(0), invented.entry(1))]
    appraise(notices[0], 4000, agreed=False)
    payment = Payment.objects.get()
    reverse_payment(payment=payment, reason="Por error", **NOW)
    pay(Remesa.objects.get(), on=payment.booked_on)
    client, url = client_as(Role.STAFF), reverse("claims:reinstate_notices")
    assert url in client.get(reverse("office:home")).text
    states = Notice.objects.order_by("pk").values_list("state", flat=True)
    sent = {"reason": "El cobro se anuló por error"}
    preview = client.post(url, sent)
    assert list(states.all()) == ["rejected", "rejected"]
    end = client.post(url, sent | {"confirm": preview.context["seal"]}, follow=True)
    assert all(notice.get_absolute_url() in end.text for notice in notices)
    assert [each.level_tag for each in end.context["messages"]][-1:] == ["success"]
    assert list(states.all()) == ["appraised", "open"]
    assert case_of(notices[0].claim).indemnity().total == 108_000
    assert holds_on(notices[0].claim, AUTUMN) == ["unsigned"]
    assert "ningún rehúse pendiente" in client.post(url, sent).text
