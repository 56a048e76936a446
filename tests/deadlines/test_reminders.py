import re
from collections import Counter
from datetime import date, timedelta
from uuid import uuid4

import pytest

from claims.services.fieldwork import visits
from claims.services.fieldwork.assignment import assign
from claims.services.fieldwork.inspections import record_inspection
from claims.services.settlement.deadlines import PAY
from config.celery import app
from office.models import Message, Reminder, User
from office.services import reminders
from tests.support.invented import TODAY, entry
from tests.support.races import meeting_before, twice_at_once
from tests.support.servers import wait_until
from tests.support.sheet_commands import (
    ACTAS,
    COLECTIVO,
    command,
    import_appraisals,
    import_colectivo,
)

NOW = {"today": TODAY, "by": None}
DIGESTS = Message.objects.filter(kind=Message.Kind.DIGEST)


def july(number):
    return date(1993, 7, number)


def told_on(number):
    before = list(DIGESTS.values_list("pk", flat=True))
    count = reminders.send_reminders(on=july(number))
    names = sorted(DIGESTS.exclude(pk__in=before).values_list("user__username", flat=True))
    assert len(names) == count
    return names


@pytest.fixture
def notice(insure, notify):
    """To be inspected by 17 July."""
    return notify(insure(entry())[0])


def test_each_stage_is_sent_once_and_the_overdue_one_to_the_manager_too(
    notice, adjuster, staff, manager, clerk
):
    assign([notice.claim], adjuster, None)
    sent = {number: names for number in range(9, 25) if (names := told_on(number))}
    assert sent == dict.fromkeys((10, 14, 16, 17), ["adjuster"]) | {18: ["adjuster", "manager"]}


def test_what_has_no_active_assignee_goes_to_all_active_staff(notice, adjuster, manager, make_user):
    make_user("", username="root", is_superuser=True)
    make_user("staff", is_active=False)
    assert told_on(10) == ["manager", "root"]
    assign([notice.claim], adjuster, None)
    assert told_on(11) == ["adjuster"]
    User.objects.filter(pk=adjuster.pk).update(is_active=False)
    assert told_on(14) == ["manager", "root"]


def test_a_tomadors_term_goes_to_its_clerks_or_else_to_staff(
    send, close_on, clerk, other_clerk, staff
):
    close_on(july(17))
    send(entry())
    assert told_on(10) == [clerk.username]
    User.objects.filter(pk=clerk.pk).update(is_active=False)
    assert told_on(11) == ["staff"]


def test_missed_stages_make_one_line_and_a_moved_deadline_reminds_again(notice, staff):
    assert (told_on(16), told_on(16), told_on(14)) == (["staff"], [], [])
    assert DIGESTS.get().body.count(notice.reference) == 1
    said = {"authorised_on": july(16), "authority": "ENESA 1"}
    visits.extend_inspection(notice_ids=[notice.pk], until=july(22), **said, **NOW)
    assert (told_on(16), told_on(17)) == ([], ["staff"])


def test_the_days_ahead_are_a_setting(notice, staff, settings):
    settings.REMINDER_DAYS = [5]
    assert [number for number in range(9, 20) if told_on(number)] == [12, 17, 18]


def test_a_long_digest_counts_what_it_leaves_to_the_agenda(insure, notify, staff, monkeypatch):
    monkeypatch.setattr(reminders, "MOST_LINES", 2)
    for policy in insure(entry(0), entry(1), entry(2)):
        notify(policy)
    assert (told_on(10), told_on(11)) == (["staff"], [])
    body = DIGESTS.get().body
    assert body.count("Inspeccionar") == 2 and "no se muestran: 1." in body


def test_the_command_mails_in_each_language_before_it_returns(notice, staff, make_user, smtp):
    make_user("staff", language="en", email="en@example.org")
    unreachable = make_user("staff")
    result = command("send_reminders", "--on", "1993-07-18")
    assert result == {"sent": 3, "mailed": 2, "undelivered": 0}
    spanish, english = (mail.get_content() for mail in smtp.received)
    assert "Venció hace 1 día" in spanish and "1 day overdue" in english
    assert "account prevails" in english
    assert f"http://127.0.0.1:8000{notice.get_absolute_url()}" in english
    assert Message.objects.inbox_of(unreachable).count() == 1
    assert command("send_reminders", "--on", "1993-07-18")["sent"] == 0
    assert command("send_reminders", "--on", "1993-02-30")["errors"][0]["field"] == "--on"


@pytest.mark.parametrize(("guarded", "digests"), [(False, 2), (True, 1)])
def test_two_runs_at_once_send_one_digest(
    transactional_db, notice, staff, monkeypatch, guarded, digests
):
    monkeypatch.setattr(reminders, "_digest", meeting_before(reminders._digest))
    if not guarded:
        monkeypatch.setattr(reminders, "_key", lambda user, on: str(uuid4()))
        monkeypatch.setattr(reminders, "_note", lambda user, on, pending: None)
    assert sum(twice_at_once(lambda: reminders.send_reminders(on=july(10)))) == digests
    assert DIGESTS.count() == digests


def test_a_season_with_a_week_of_downtime(start_worker, smtp, insure, notify, adjuster, manager):
    policies = insure(entry(0), entry(1), entry(2))
    worker = start_worker(EMAIL_URL=smtp.url)
    notices, runs = {}, 0
    for today in (july(1) + timedelta(days=passed) for passed in range(36)):
        if today in (july(2), july(9), july(22)):
            notices[today.day] = notify(policies[len(notices)], occurred_on=today)
            assign([notices[today.day].claim], adjuster, None)
        if today == july(7):
            seen = notices[2]
            record_inspection(claim=seen.claim, parcel=seen.parcel, inspected_on=today, **NOW)
        if july(12) <= today <= july(18):
            continue
        # Twice, as a broker may deliver it.
        for _ in range(2):
            app.send_task("office.send_reminders", [today.isoformat()])
        runs += 2
        wait_until(lambda n=runs: len(re.findall(r"reminders\S+ succeeded", worker.log)) == n)
    wait_until(lambda: not DIGESTS.exclude(state="sent").exists())

    lost_on = {notice.reference: number for number, notice in notices.items()}
    lines = Counter(
        (mail["To"].partition("@")[0], re.search(r"\d\d/\d\d", mail["Subject"])[0], lost_on[found])
        for mail in smtp.received
        for found in re.findall(r"S-\d{6}", mail.get_content())
    )
    expected = {
        ("adjuster", 2): "02/07 06/07",
        ("adjuster", 9): "09/07 19/07",
        ("manager", 9): "19/07",
        ("adjuster", 22): "22/07 26/07 28/07 29/07 30/07",
        ("manager", 22): "30/07",
    }
    assert lines == {
        (who, day, lost): 1 for (who, lost), days in expected.items() for day in days.split()
    }
    assert len(smtp.received) == Reminder.objects.count() == 11


def test_an_office_run_by_commands_alone_is_reminded_too(sunflower, close_on):
    def sent(day):
        return command("send_reminders", "--on", day)["sent"]

    close_on(date(1993, 5, 31))
    remesa = import_colectivo(COLECTIVO, "--submit")["remesa"]
    assert [sent(day) for day in ("1993-05-23", "1993-05-24", "1993-05-25")] == [0, 1, 0]
    assert remesa in DIGESTS.get().body
    command("record_payment", remesa, "--on", "1993-05-05")
    import_appraisals(ACTAS)
    assert [sent("1993-12-30"), sent("1993-12-30")] == [1, 0]
    assert str(PAY.title) in DIGESTS.first().body
