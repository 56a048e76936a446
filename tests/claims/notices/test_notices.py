from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection

from claims.models import Claim, Notice
from claims.services.notices import fire, rejections
from claims.services.notices.admission import judge
from claims.services.notices.claims import open_claims, reopen, require_open
from claims.services.notices.giving import complete_notice
from claims.services.notices.harvests import record_harvest
from claims.services.settlement.settling import settle_claims
from common.errors import Refusal
from policies.models import Application
from tariffs.services.loading import load_line
from tests.support import invented
from tests.support.field import vineyards
from tests.support.invented import TODAY

HAIL = date(1993, 7, 10)


@pytest.fixture
def application(insure):
    """Covered from 12 May to 31 October 1993."""
    return insure(invented.entry(0, invented.parcel(), invented.parcel(parcel="3")))[0]


def verdict(notice):
    return judge(notice, notice.claim.application.version.terms)


def harvest(application, day, by=None, **more):
    ids = application.parcels.values_list("pk", flat=True)
    return record_harvest(parcel_ids=ids, harvested_on=day, today=TODAY, by=by, **more)


def reject(notice, **changes):
    given = {"ground": "no_loss", "reason": "Sin daños", "today": TODAY, "by": None}
    days = {"ground_known_on": date(1993, 7, 14), "rejected_on": date(1993, 7, 20)}
    return rejections.reject(notice=notice, **given | days | changes)


def test_an_application_has_one_claim(application):
    first = open_claims([application.pk], None)
    assert open_claims([application.pk], None) == first == {application.pk: Claim.objects.get().pk}
    assert Application.objects.get().loss_declared


@pytest.mark.parametrize(
    ("day", "ground"),
    [
        (date(1993, 5, 11), "loss_before_cover"),
        (date(1993, 5, 12), ""),
        (date(1993, 10, 31), ""),
        (date(1993, 11, 1), "loss_after_cover"),
    ],
)
def test_a_loss_out_of_cover_is_recorded_and_rejected(application, notify, day, ground):
    notify(application, occurred_on=day)
    notice = Notice.objects.get()
    assert (notice.state, notice.rejection_ground) == ("rejected" if ground else "open", ground)
    assert notice.rejected_on == (day if ground else None)


def test_a_notice_before_payment_is_rejected_until_it_is_paid(send, pay, notify):
    remesa = send(invented.entry(0))
    notice = notify(Application.objects.get())
    assert notice.rejection_ground == "not_in_force"
    with pytest.raises(Refusal, match="no está en vigor"):
        rejections.reinstate(notice=notice, reason="Pagado", by=None)
    pay(remesa, on=date(1993, 5, 5))
    notice = rejections.reinstate(notice=notice, reason="Pagado", by=None)
    assert (notice.state, notice.rejected_on, notice.inspect_by) == (
        "open",
        None,
        date(1993, 7, 17),
    )


def test_a_draft_takes_no_notice(enrol, notify):
    enrol(invented.entry(0))
    with pytest.raises(Refusal, match="borrador"):
        notify(Application.objects.get())


@pytest.mark.parametrize(
    ("said", "on_time"),
    [
        ({"notified_on": date(1993, 7, 17)}, True),
        ({"notified_on": date(1993, 7, 18)}, False),
        ({"notified_on": date(1993, 7, 18), "known_on": date(1993, 7, 11)}, True),
    ],
)
def test_lateness_runs_from_knowing_and_is_only_flagged(application, notify, said, on_time):
    notice = notify(application, **said)
    assert (notice.state, verdict(notice).on_time) == ("open", on_time)


def test_in_1981_a_late_notice_is_barred_unless_it_was_impeded(insure, notify, appraise):
    vines = invented.parcel(crop="uva-tinta", price=Decimal(14))
    entry = invented.entry(0, vines, modality="", signed_on=date(1981, 4, 14))
    (application,) = insure(entry, line=load_line("vinedo-helada-1981"), paid_on=date(1981, 4, 14))
    notice = notify(application, 1, "helada", date(1981, 5, 1), notified_on=date(1981, 5, 9))
    assert notice.rejection_ground == "loss_notice_late"
    notice = rejections.reinstate(
        notice=notice, reason="Aislado", impeded_until=date(1981, 5, 2), by=None
    )
    assert (notice.state, verdict(notice).on_time) == ("open", True)
    appraise(notice, 3000)
    with pytest.raises(Refusal, match="acta está firmada"):
        harvest(application, date(1981, 4, 30))


def test_lanzarote_times_notices_by_cause_and_harvest(insure, notify):
    farm = vineyards(insure)
    may, june = date(1987, 5, 1), date(1987, 6, 20)
    assert verdict(notify(farm, 1, "sequia", may, notified_on=june)).on_time
    assert not verdict(notify(farm, 1, "otra-causa", may, notified_on=june)).on_time
    near = notify(farm, 2, "sequia", may, notified_on=june, expected_harvest_on=date(1987, 7, 10))
    assert verdict(near).timing[:2] == ("loss_counts_late", date(1987, 6, 10))
    harvest(farm, date(1987, 7, 10))
    after = notify(farm, 1, "golpe-de-sol", june, notified_on=date(1987, 7, 11))
    assert after.rejection_ground == "loss_notice_after_harvest"


@pytest.mark.parametrize(
    ("said", "inspect_by"),
    [
        ({"notified_on": date(1993, 7, 30)}, date(1993, 8, 6)),
        ({"notified_on": date(1993, 7, 31)}, None),
        ({"expected_harvest_on": date(1993, 8, 9)}, None),
        ({"expected_harvest_on": date(1993, 8, 10)}, date(1993, 7, 17)),
    ],
)
def test_when_an_inspection_is_owed(application, notify, said, inspect_by):
    assert notify(application, **said).inspect_by == inspect_by


@pytest.mark.parametrize(
    ("said", "field"),
    [
        ({"occurred_on": date(2026, 6, 2)}, "occurred_on"),
        ({"notified_on": date(1993, 7, 9)}, "notified_on"),
        ({"known_on": date(1993, 7, 11)}, "known_on"),
    ],
)
def test_impossible_dates_save_nothing(application, notify, said, field):
    with pytest.raises(Refusal) as refused:
        notify(application, **said)
    assert refused.value.problems[0].field == field
    assert not Claim.objects.exists()


def test_only_staff_backdate_while_the_campaign_runs(application, notify, clerk, staff):
    with pytest.raises(Refusal, match="solo la Agrupación"):
        notify(application, today=date(1993, 7, 11), by=clerk)
    assert notify(application, today=date(1993, 7, 11), by=staff).notified_on == HAIL
    assert notify(application, 2, today=TODAY, by=clerk).notified_on == HAIL


def test_a_repeat_names_the_first_notice(application, notify):
    first = notify(application)
    with pytest.raises(Refusal, match=first.reference):
        notify(application)


def test_an_incomplete_notice_takes_effect_when_completed_and_an_urgent_one_at_once(
    application, notify
):
    later = {"completed_on": date(1993, 7, 19), "address": "Mayor 1", "today": TODAY, "by": None}
    void, urgent = notify(application, address=""), notify(application, 2, urgent=True)
    assert (void.state, void.inspect_by, urgent.state) == ("incomplete", None, "open")
    void, urgent = (complete_notice(notice=notice, **later) for notice in (void, urgent))
    assert (void.state, void.first_received_on, void.inspect_by) == (
        "open",
        HAIL,
        date(1993, 7, 26),
    )
    assert (verdict(void).on_time, verdict(urgent).on_time) == (False, True)
    with pytest.raises(Refusal):
        complete_notice(notice=urgent, **later)


def test_rejection_keeps_its_dates_and_spares_a_signed_acta(application, notify, appraise):
    notice, signed = notify(application), notify(application, 2)
    with pytest.raises(Refusal, match="se conoció la causa"):
        reject(notice, rejected_on=date(1993, 7, 13))
    notice = reject(notice)
    assert rejections.rejection_day(notice, application.version.terms) == date(1993, 7, 24)
    appraise(signed, 3000)
    with pytest.raises(Refusal, match="acta firmada"):
        reject(signed)


def test_a_settled_claim_changes_only_once_reopened(application, notify, appraise):
    def settle():
        settle_claims(line=application.line, ids=[notice.claim_id], on=TODAY, by=None)

    notice = notify(application)
    appraise(notice, 3000)
    settle()
    with pytest.raises(Refusal, match="reabrirlo"):
        harvest(application, date(1993, 9, 1))
    reopen(claim=notice.claim, reason="Falta la recolección", today=TODAY, by=None)
    assert harvest(application, date(1993, 9, 1)) == 2
    settle()
    notify(application, 2, occurred_on=date(1993, 9, 2))
    with pytest.raises(Refusal, match="reabrirlo"):
        require_open(notice.claim)
    notify(application, 2)
    assert not Claim.objects.get().is_settled


def test_a_harvest_marks_the_claim_and_cannot_undo_an_acta(
    application, notify, appraise, clerk, staff
):
    appraise(notify(application), 3000)
    revision = Claim.objects.get().revision
    with pytest.raises(Refusal, match="acta está firmada"):
        harvest(application, date(1993, 7, 9))
    assert harvest(application, date(1993, 9, 1), clerk) == 2
    assert harvest(application, date(1993, 9, 1), clerk) == 0
    assert Claim.objects.get().revision == revision + 1
    with pytest.raises(Refusal, match="solo la Agrupación"):
        harvest(application, date(1993, 9, 2), clerk)
    with pytest.raises(Refusal, match="almacenarse"):
        harvest(application, date(1993, 9, 2), staff, stored_on=date(1993, 9, 1))
    assert harvest(application, date(1993, 9, 2), staff) == 2


def test_an_early_harvest_cannot_undo_the_acta_of_a_risk_bound_to_a_zone(
    sunflower, change_terms, insure, notify, appraise
):
    risks = [risk.model_dump() | {"zones": ["I"]} for risk in sunflower.current.terms.risks]
    line = change_terms(sunflower, zones=[{"code": "I", "name": "Zona I"}], risks=risks)
    (application,) = insure(invented.entry(0, invented.parcel(zone="I")), line=line)
    notice, early = notify(application), date(1993, 7, 9)
    appraise(notice, 3000)
    with pytest.raises(Refusal, match="acta está firmada"):
        harvest(application, early)
    with pytest.raises(Refusal, match="firmada"):
        appraise(notice, 3000, harvested_on=early)


def test_a_notice_rejected_on_completion_leaves_its_claim_settled(application, notify, appraise):
    void = notify(application, 2, occurred_on=date(1993, 9, 2), address="")
    appraise(notify(application), 3000)
    harvest(application, date(1993, 9, 1))
    settle_claims(line=application.line, ids=[void.claim_id], on=TODAY, by=None)
    later = {"completed_on": date(1993, 9, 3), "address": "Mayor 1", "today": TODAY, "by": None}
    assert complete_notice(notice=void, **later).state == "rejected"
    assert Claim.objects.get().is_settled


def test_a_fire_has_one_statement_and_is_shared_by_real_production(insure, notify):
    wheat = [invented.parcel(crop="trigo", parcel=number) for number in "12"]
    entry = invented.entry(0, *wheat, modality="", signed_on=date(1986, 4, 1))
    (farm,) = insure(entry, line=load_line("cereales-invierno-1986"), paid_on=date(1986, 4, 1))
    harvest(farm, date(1986, 7, 20))
    first, second = (notify(farm, number, "incendio", date(1986, 8, 14)) for number in (1, 2))
    # 15 August is a holiday, and a weekend follows.
    assert fire.statement_day(first, farm.version.terms) == date(1986, 8, 19)
    day = date(1986, 8, 18)
    stated = {"notice": first, "court": "La Roda", "today": TODAY, "by": None}
    fire.record_statement(statement_on=day, statement_copy_on=day, **stated)
    with pytest.raises(Refusal) as refused:
        fire.record_statement(statement_on=date(1986, 8, 19), **stated)
    assert refused.value.problems[0].field == "statement_copy_on"
    real_kg = {first.pk: Decimal(10_000), second.pk: Decimal(20_000)}
    with pytest.raises(Refusal):
        fire.share_burnt_harvest(notice=first, burnt_kg=Decimal(30_001), real_kg=real_kg, by=None)
    fire.share_burnt_harvest(notice=first, burnt_kg=Decimal(10_000), real_kg=real_kg, by=None)
    assert list(Notice.objects.order_by("pk").values_list("statement_on", "fire_share_kg")) == [
        (day, Decimal("3333.3333")),
        (day, Decimal("6666.6667")),
    ]


@pytest.mark.postgres
def test_simultaneous_notices_share_a_claim_and_are_not_repeated(
    transactional_db, application, notify
):
    together = Barrier(4)

    def give(parcel):
        together.wait()
        try:
            return notify(application, parcel).state
        except Refusal:
            return "repeat"
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(give, [1, 1, 2, 2])) == ["open", "open", "repeat", "repeat"]
    assert (Claim.objects.count(), Notice.objects.count()) == (1, 2)
