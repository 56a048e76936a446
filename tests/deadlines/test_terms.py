"""Each term on its last day and the day after, and what closes it."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from claims.models import Appraisal, Claim, Dispute, Notice
from claims.services import disputes
from claims.services.appraisals import LossFinding
from claims.services.appraisals.actas import record_answer
from claims.services.fieldwork import visits
from claims.services.fieldwork.inspections import record_inspection
from claims.services.notices import fire, requests
from claims.services.notices.giving import change_expected_harvest, complete_notice
from claims.services.notices.harvests import record_harvest
from claims.services.notices.rejections import reinstate, reject
from office.models import AuditEntry, Deadline, Message
from office.services import deadlines
from policies.models import Application, Payee
from policies.services.cooperatives.signing import sign_definitive
from policies.services.declarations import discard_draft
from policies.services.payments.deferral import defer_payment
from policies.services.payments.reversals import reverse_payment
from policies.services.remesas.sending import send_remesa
from tariffs.services.loading import load_line
from tests.support import cooperatives, field, invented
from tests.support import sheet_commands as sheets
from tests.support.invented import TODAY, entry

NOW = {"today": TODAY, "by": None}
DAY = timedelta(days=1)


def day(month, number, year=1993):
    return date(year, month, number)


def term(kind):
    return Deadline.objects.get(kind=kind)


def standing(kind):
    return Deadline.objects.values_list("state", "met_on").get(kind=kind)


def assert_runs_until(kind, last_day):
    """Open on its last day and overdue the next. Any consequence is flagged then, and once."""
    flags = AuditEntry.objects.filter(action__startswith="Deadline missed")
    deadlines.run_daily(today=last_day)
    before, found = flags.count(), term(kind)
    assert (found.due_on, found.state, found.flagged_on) == (last_day, "open", None)
    assert not found.is_overdue(last_day) and not found.consequence(last_day)
    assert found.is_overdue(last_day + DAY) and found.citation
    for later in (1, 2):
        deadlines.run_daily(today=last_day + later * DAY)
    if term(kind).state == "open" and found.rule.missed:
        assert (term(kind).flagged_on, flags.count()) == (last_day + DAY, before + 1)


@pytest.fixture
def notice(insure, notify):
    return notify(insure(entry())[0])


def test_subscription_follows_the_close_and_the_drafts(enrol, close_on, sunflower, tomador):
    close_on(day(5, 31))
    enrol(entry(0), entry(1))
    assert_runs_until("subscribe", day(5, 31))
    close_on(day(6, 30), {2: day(6, 15), 16: day(6, 1)})
    deadlines.follow_lines()
    assert term("subscribe").due_on == day(6, 15)
    send_remesa(tomador=tomador, line=sunflower, **NOW)
    assert standing("subscribe") == ("met", day(5, 3))


def test_a_discarded_individual_draft_owes_nothing(enrol, close_on):
    close_on(day(5, 31))
    enrol(entry(), collective=False)
    assert_runs_until("subscribe_alone", day(5, 31))
    discard_draft(application=Application.objects.get(), by=None)
    assert term("subscribe_alone").state == "dropped"


@pytest.mark.parametrize(
    ("close", "signed_on", "last_day"),
    [
        (day(5, 14), day(5, 3), day(5, 14)),
        (day(5, 14), day(5, 14), day(5, 17)),  # From a Friday.
        (day(4, 8), day(4, 8), day(4, 12)),  # Over Good Friday and its weekend.
    ],
)
def test_what_is_unpaid_after_its_last_day_is_voided(send, close_on, close, signed_on, last_day):
    close_on(close)
    send(entry(signed_on=signed_on))
    assert_runs_until("pay_premium", last_day)
    assert (Application.objects.get().state, term("pay_premium").state) == ("void", "lapsed")
    assert "se han anulado" in term("pay_premium").consequence(TODAY)


def test_a_campaign_long_over_is_flagged_and_not_voided(send, close_on, pay):
    close_on(day(5, 14))
    remesa = send(entry())
    deadlines.run_daily(today=TODAY)
    assert (Application.objects.get().state, term("pay_premium").flagged_on) == ("sent", TODAY)
    payment = pay(remesa, on=day(5, 14))
    assert (standing("pay_premium"), term("pay_premium").flagged_on) == (("met", day(5, 14)), None)
    reverse_payment(payment=payment, reason="Error", **NOW)
    assert standing("pay_premium") == ("open", None)


def test_a_remesa_is_due_at_the_close_even_where_lateness_voids_nothing(send, pay):
    vines = invented.parcel(crop="uva-blanca", price=None)
    declared = entry(0, vines, modality="", signed_on=day(4, 1, 1981))
    remesa = send(declared, line=load_line("vinedo-helada-1981"))
    assert_runs_until("pay_for_cover", day(4, 15, 1981))
    pay(remesa, on=day(4, 20, 1981))
    assert standing("pay_for_cover") == ("met", day(4, 20, 1981))


def test_the_days_to_reduce_the_capital_run_from_the_waiting_period(insure):
    insure(entry(), paid_on=day(5, 3))
    found = term("reduction_request")
    assert (found.due_on, found.state) == (day(5, 19), "informative")
    assert not found.is_overdue(day(5, 20))


@pytest.mark.parametrize("address", ["banco@example.org", ""])
def test_the_lender_is_told_once_of_a_missed_deferred_premium(send, pay, staff, address):
    vines = invented.parcel(crop="uva-blanca", price=None)
    declared = entry(0, vines, modality="", signed_on=day(4, 1, 1981))
    remesa = send(declared, line=load_line("vinedo-helada-1981"))
    policy = remesa.applications.get()
    Payee.objects.create(application=policy, kind="lender", name="Banco Inventado", email=address)
    defer_payment(remesa=remesa, until=day(9, 1, 1981), by=None)
    deadlines.run_daily(today=day(9, 1, 1981))
    assert not Message.objects.exists()
    assert_runs_until("deferred_premium", day(9, 1, 1981))
    assert Message.objects.get(kind=Message.Kind.LENDER).address == address
    assert Message.objects.inbox_of(staff).count() == (not address)
    pay(remesa, on=day(9, 5, 1981))
    assert term("deferred_premium").was_met_late


def test_a_cover_never_made_definitive_is_cancelled(provisional_cover):
    assert_runs_until("definitive", day(4, 5, 1999))
    deadlines.run_daily(today=day(4, 20, 1999))
    assert (Application.objects.get().state, term("definitive").state) == ("cancelled", "lapsed")


def test_the_definitive_declaration_is_met_when_its_balance_is_paid(provisional_cover, pay):
    balance = sign_definitive(cover=provisional_cover, signed_on=day(4, 5, 1999), **NOW)
    assert (term("definitive").due_on, term("definitive").state) == (day(4, 6, 1999), "open")
    pay(balance, on=day(4, 6, 1999))
    assert standing("definitive") == ("met", day(4, 6, 1999))


def test_the_documents_that_follow_a_cooperatives_notice(definitive_cover):
    claim = cooperatives.notify(definitive_cover).claim
    owed = Deadline.objects.open().filter(kind="notice_documents")
    assert [each.due_on for each in owed] == [day(7, 16, 1999)] * 5
    for today, flagged in ((day(7, 16, 1999), 0), (day(7, 17, 1999), 5)):
        deadlines.run_daily(today=today)
        assert owed.exclude(flagged_on=None).count() == flagged
    cooperatives.supply_documents(claim)
    assert not owed.all().exists()


@pytest.mark.parametrize("kind", ["area_proof", "documents"])
def test_a_request_gives_45_days(sunflower, change_terms, insure, notify, kind):
    terms = sunflower.current.terms
    change_terms(
        sunflower,
        deadlines=terms.deadlines | {"documents": {"days": 45}},
        sources=terms.sources | {"deadlines.documents": {"article": "cond 10"}},
    )
    claim = notify(insure(entry())[0]).claim
    asked = requests.request_documents(claim=claim, kind=kind, requested_on=day(7, 12), **NOW)
    assert_runs_until(kind, day(8, 26))
    requests.record_supplied(request=asked, supplied_on=day(8, 27), **NOW)
    assert term(kind).was_met_late


def test_an_incomplete_notice_has_seven_days_from_knowing_the_loss(insure, notify):
    said = {"known_on": day(7, 12), "notified_on": day(7, 13), "address": ""}
    notice = notify(insure(entry())[0], **said)
    assert_runs_until("notice", day(7, 19))
    complete_notice(notice=notice, completed_on=day(7, 19), address="Calle 1", **NOW)
    assert (standing("notice"), term("inspection").due_on) == (("met", day(7, 19)), day(7, 26))


@pytest.mark.parametrize(("notified", "late"), [(2, False), (3, True)])
def test_lanzarote_wants_notice_30_days_before_harvest(insure, notify, notified, late):
    said = {"notified_on": day(8, notified, 1987), "expected_harvest_on": day(9, 1, 1987)}
    notify(field.vineyards(insure), risk="viento", occurred_on=day(7, 30, 1987), **said)
    found = term("notice_before_harvest")
    assert (found.due_on, found.was_met_late) == (day(8, 2, 1987), late)
    assert term("inspection").due_on == day(8, notified + 20, 1987)


@pytest.mark.parametrize(
    ("burnt_on", "last_day"),
    [
        (day(7, 7, 1986), day(7, 9, 1986)),
        (day(7, 11, 1986), day(7, 15, 1986)),  # From a Friday.
        (day(8, 14, 1986), day(8, 19, 1986)),  # Over 15 August and its weekend.
    ],
)
def test_a_fire_has_two_business_days_and_its_copy_five(insure, notify, burnt_on, last_day):
    given = {"risk": "incendio", "occurred_on": burnt_on, "notified_on": burnt_on + 3 * DAY}
    notice = notify(field.cereal_farm(insure), **given)
    assert_runs_until("fire_statement", last_day)
    assert_runs_until("fire_statement_copy", burnt_on + 8 * DAY)
    fire.record_statement(notice=notice, court="La Roda", statement_on=last_day, **NOW)
    assert standing("fire_statement") == ("met", last_day)
    assert standing("fire_statement_copy") == ("open", None)


def test_an_inspection_moves_with_its_extension_and_is_flagged_if_late(notice):
    assert_runs_until("inspection", day(7, 17))
    said = {"authorised_on": day(7, 16), "authority": "ENESA 1"}
    visits.extend_inspection(notice_ids=[notice.pk], until=day(7, 25), **said, **NOW)
    assert (term("inspection").due_on, term("inspection").flagged_on) == (day(7, 25), None)
    record_inspection(claim=notice.claim, parcel=notice.parcel, inspected_on=day(7, 26), **NOW)
    deadlines.run_daily(today=day(7, 28))
    assert term("inspection").flagged_on == day(7, 28)
    assert "asegurado" in term("inspection").consequence(day(7, 28))


def test_no_inspection_is_owed_for_a_notice_over_20_days_late(insure, notify):
    notify(insure(entry())[0], notified_on=day(7, 31))
    assert not Deadline.objects.filter(kind="inspection").exists()
    assert term("notice").was_met_late


def test_the_appraisal_is_due_at_harvest_once_20_days_have_run(notice, appraise):
    change_expected_harvest(notice=notice, expected_harvest_on=day(7, 20), by=None)
    assert term("appraisal").due_on == day(7, 30)
    change_expected_harvest(notice=notice, expected_harvest_on=day(9, 1), by=None)
    assert_runs_until("appraisal", day(9, 1))
    appraise(notice, 3000, appraised_on=day(9, 2))
    assert "muestras testigo" in term("appraisal").consequence(TODAY)


def test_a_known_ground_starts_the_term_to_reject(notice, client, staff, adjuster):
    url = f"/siniestros/{notice.pk}/causa-de-rehuse/"
    client.force_login(adjuster)
    assert client.get(url).status_code == 404
    client.force_login(staff)
    assert client.post(url, {"ground_known_on": "09/07/1993"}).context["form"].errors
    client.post(url, {"ground_known_on": "12/07/1993"})
    assert_runs_until("rejection", day(7, 22))
    assert "12/07/1993" in client.get(f"/siniestros/{notice.pk}/rehusar/").text
    client.post(url, {"ground_known_on": ""})
    assert term("rejection").state == "dropped"


@pytest.mark.parametrize(("rejected", "late"), [(22, False), (23, True)])
def test_a_rejection_has_ten_days_and_drops_the_other_terms(notice, rejected, late):
    days = {"ground_known_on": day(7, 12), "rejected_on": day(7, rejected)}
    reject(notice=notice, ground="no_loss", reason="Sin daño", **days, **NOW)
    assert (term("rejection").due_on, term("rejection").was_met_late) == (day(7, 22), late)
    assert term("challenge_rejection").due_on == day(7, rejected, 1994)
    assert not Deadline.objects.open().exists()
    reinstate(notice=notice, reason="Error", by=None)
    assert (term("inspection").state, term("rejection").state) == ("open", "dropped")


@pytest.fixture
def demanded(notice, appraise):
    appraise(notice, 2000, agreed=False, appraised_on=day(8, 1))
    answer = {"agrees": False, "signed_on": day(8, 1), "objections": "Hay más daño"}
    record_answer(appraisal=Appraisal.objects.get(), **answer, **NOW)
    given = {"dispute": Dispute.objects.get(), **NOW}
    disputes.name_expert(side="insured", name="Perito Inventado", named_on=day(8, 2), **given)
    disputes.demand_expert(demanded_on=day(8, 3), **given)
    losses = [LossFinding(notice.pk, Decimal(5000))]
    disputes.record_report(side="insured", reported_on=day(8, 5), losses=losses, **given)
    return given


def test_with_no_expert_in_eight_days_the_other_report_stands(demanded):
    assert_runs_until("name_expert", day(8, 11))
    assert (term("name_expert").side, term("name_expert").state) == ("pool", "lapsed")
    assert Dispute.objects.values_list("outcome", "closed_on").get() == ("default", day(8, 12))


def test_an_old_dispute_waits_for_its_papers(demanded):
    deadlines.run_daily(today=TODAY)
    assert (Dispute.objects.get().closed_on, term("name_expert").flagged_on) == (None, TODAY)
    disputes.name_expert(side="pool", name="Otro Inventado", named_on=day(8, 11), **demanded)
    assert standing("name_expert") == ("met", day(8, 11))


def test_the_indemnity_is_due_60_days_after_the_last_harvest(insure, notify):
    (policy,) = insure(entry(0, invented.parcel(), invented.parcel(parcel="3")))
    notify(policy)
    first, second = policy.parcels.values_list("pk", flat=True)
    record_harvest(parcel_ids=[first], harvested_on=day(9, 20), **NOW)
    assert term("pay_indemnity").due_on == day(12, 30)
    record_harvest(parcel_ids=[second], harvested_on=day(9, 1), **NOW)
    assert_runs_until("pay_indemnity", day(11, 19))


def test_settling_opens_the_year_to_challenge_and_nothing_due_is_not_owed(hailed, settle):
    claims = hailed(4000, 100)
    settle()
    paying = Deadline.objects.filter(kind="pay_indemnity").order_by("subject_id")
    assert [each.state for each in paying] == ["open", "dropped"]
    challenges = Deadline.objects.filter(kind="challenge").values_list("due_on", "state")
    assert list(challenges) == [(day(11, 1, 1994), "informative")] * 2
    assert deadlines.refresh(Claim, [claim.pk for claim in claims]) == 0


def test_a_sheet_of_appraisals_stores_only_what_is_still_owed(sunflower):
    remesa = sheets.import_colectivo(sheets.COLECTIVO, "--submit")["remesa"]
    sheets.command("record_payment", remesa, "--on", "1993-05-05")
    sheets.import_appraisals(sheets.ACTAS)
    deadlines.run_daily(today=day(10, 1))
    rejected = Notice.objects.filter(state="rejected")
    of_claims = Deadline.objects.about(Claim)
    kinds = of_claims.exclude(part__in=rejected).values_list("kind", flat=True)
    standing = Claim.objects.filter(notices__state="appraised").distinct()
    assert list(kinds) == ["pay_indemnity"] * standing.count()
    assert of_claims.filter(kind="challenge_rejection").count() == rejected.count() > 0


def test_the_daily_job_mends_a_change_that_no_service_made(notice):
    Notice.objects.update(inspect_by=day(7, 20))
    deadlines.run_daily(today=day(7, 11))
    assert term("inspection").due_on == day(7, 20)


def test_one_failing_step_does_not_stop_the_others(notice, monkeypatch):
    monkeypatch.setattr("policies.services.payments.deadlines.void_overdue", lambda today: 1 / 0)
    with pytest.raises(ExceptionGroup):
        deadlines.run_daily(today=day(7, 18))
    assert term("inspection").flagged_on == day(7, 18)
