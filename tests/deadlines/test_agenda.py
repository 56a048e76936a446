"""The agenda, the feed and the inbox, and the wall around each."""

import re
from datetime import date

import pytest
from django.test import Client
from icalendar import Calendar

from claims.services.fieldwork.assignment import assign
from office.models import CalendarFeed, Deadline, Message, User
from office.services import reminders
from tests.support.invented import entry


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def new_address(user):
    page = client_of(user).post("/agenda/calendario/").text
    return re.search(r"/calendario/[\w-]+\.ics", page)[0]


@pytest.fixture
def notices(insure, notify, other_tomador, adjuster):
    """The adjuster has the first, which is the clerk's. The second is another tomador's."""
    own = notify(insure(entry(0, name="Peña; <b>Uno", email="uno@example.org"))[0])
    foreign = notify(insure(entry(1, email="dos@example.org"), tomador=other_tomador)[0])
    assign([own.claim], adjuster, None)
    return own, foreign


def test_each_role_sees_its_own_deadlines_everywhere(
    notices, staff, clerk, other_clerk, adjuster, make_user
):
    own, foreign = ({notice.reference} for notice in notices)
    sees = {staff: own | foreign, clerk: own, adjuster: own, other_clerk: foreign}
    sees |= {make_user("clerk", username="unlinked"): set(), make_user("adjuster"): set()}
    for user, expected in sees.items():
        client = client_of(user)
        pages = [client.get(url).text for url in ("/agenda/", "/")]
        pages += [client.get("/agenda/?export=csv").getvalue().decode()]
        pages += [Client().get(new_address(user)).text]
        assert [set(re.findall(r"S-\d{6}", page)) for page in pages] == [expected] * 4
        # The notices themselves were the insured's to give, so no adjuster has them.
        met = set(re.findall(r"S-\d{6}", client.get("/agenda/?state=met").text))
        assert met == (set() if user == adjuster else expected)
        assert "<b>Uno" not in pages[0]


def test_the_agenda_puts_the_overdue_first_and_filters(notices, staff, time_machine):
    time_machine.move_to("1993-07-18 12:00")
    client = client_of(staff)

    def kinds(query=""):
        return [row.kind for row in client.get(f"/agenda/?{query}").context["table"].data]

    assert kinds() == ["inspection"] * 2 + ["pay_indemnity"] * 2
    assert kinds("when=overdue&q=pena") == ["inspection"]
    assert (kinds("when=soon"), kinds("kind=pay_indemnity")) == ([], ["pay_indemnity"] * 2)


def test_a_records_page_says_what_follows_from_a_missed_term(notices, clerk):
    client, notice = client_of(clerk), notices[0]
    for record in (notice, notice.claim):
        items = [context["items"] for context in client.get(record.get_absolute_url()).context
                 if "items" in context and "more" in context][0]  # fmt: skip
        assert items[0]["deadline"].kind == "inspection" and items[0]["consequence"]
    policy = notice.claim.application
    for record in (policy, policy.remesa):
        assert "21/05/1993" in client.get(record.get_absolute_url()).text


def test_a_feed_is_private_and_revocable(notices, adjuster, make_user):
    first, address = new_address(adjuster), new_address(adjuster)
    (event,) = Calendar.from_ical(Client().get(address).content).walk("VEVENT")
    assert (event.start, event.end) == (date(1993, 7, 17), date(1993, 7, 18))
    assert event["summary"].endswith("Peña; <b>Uno")
    assert Client().get(first).status_code == 404

    feed, token = CalendarFeed.objects.get(), address.split("/")[-1].removesuffix(".ics")
    assert token not in feed.digest + client_of(adjuster).get("/agenda/calendario/").text
    root = client_of(make_user("", is_superuser=True))
    in_admin = root.get(f"/admin/office/calendarfeed/{feed.pk}/change/")
    assert in_admin.status_code == 200 and feed.digest not in in_admin.text

    client_of(adjuster).post("/agenda/calendario/revocar/")
    assert Client().get(address).status_code == 404
    address = new_address(adjuster)
    User.objects.filter(pk=adjuster.pk).update(is_active=False)
    assert Client().get(address).status_code == 404


def test_the_inbox_counts_the_unread_and_keeps_the_wall(notices, adjuster, staff, clerk):
    reminders.send_reminders(on=date(1993, 7, 10))
    digest, client = Message.objects.get(user=adjuster), client_of(adjuster)
    client_of(staff).get(digest.get_absolute_url())
    assert "Sin leer:" in client.get("/mensajes/").text
    assert f'href="{notices[0].get_absolute_url()}"' in client.get(digest.get_absolute_url()).text
    assert "Sin leer" not in client.get("/mensajes/").text

    def readable(user):
        client, every = client_of(user), Message.objects.all()
        return [m.address for m in every if client.get(m.get_absolute_url()).status_code != 404]

    assert (readable(adjuster), readable(clerk)) == ([adjuster.email], ["uno@example.org"])
    listed = client_of(clerk).get("/correo/").text
    assert "uno@example.org" in listed and "dos@example.org" not in listed
    client_of(staff).post("/mensajes/leidos/")
    assert not Message.objects.inbox_of(staff).filter(read_at=None).exists()


def test_a_clerks_home_puts_their_own_deadlines_before_the_agrupacions(notices, clerk):
    Deadline.objects.filter(kind="pay_indemnity").update(side="insured")
    home = client_of(clerk).get("/").text
    assert home.index("Pagar la indemnización") < home.index("Inspeccionar los daños")
