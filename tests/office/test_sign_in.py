import re
import time
from datetime import timedelta

import pytest
import time_machine
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from django_otp.oath import totp

from office.access import client_address
from office.models import Job
from office.services import second_step, users
from office.services.delivery import deliver
from office.sessions import LAST_VISIT
from office.tasks.sessions import clear_sessions
from tests.support.fixtures.accounts import PASSWORD

KEY = "3132333435363738393031323334353637383930"
CHOSEN = dict.fromkeys(["new_password1", "new_password2"], "cebada-y-avena")


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(timezone.now(), tick=False) as traveller:
        yield traveller


def enter(user, password=PASSWORD, client=None, **extra):
    data = {"username": user.username, "password": password}
    return (client or Client()).post("/entrar/", data, **extra)


def code(key=KEY):
    return f"{totp(bytes.fromhex(key)):06}"


def link_in(mail):
    return re.search(r"/clave/\S+", mail.body)[0]


@pytest.fixture
def enrolled(make_user, client, clock):
    """A manager with two steps, who has given the password and not yet the code."""
    user = make_user("manager")
    user.codes = second_step.turn_on(user=user, key=KEY, code=code())
    clock.shift(60)
    enter(user, client=client)
    return user


def test_a_password_is_enough_by_default_and_signing_out_ends_it(make_user, client):
    assert enter(make_user("manager"), client=client).url == "/"
    assert client.get("/").status_code == 200
    client.post("/salir/")
    assert client.get("/").status_code == 302


def test_five_wrong_passwords_lock_that_account_at_that_address_for_a_while(make_user, clock):
    user = make_user("clerk")
    assert [enter(user, "wrong").status_code for _ in range(5)] == [200] * 4 + [429]
    assert "Demasiados intentos" in enter(user).text
    assert enter(make_user("clerk")).status_code == 302
    assert enter(user, REMOTE_ADDR="192.0.2.7").status_code == 302
    assert enter(user).status_code == 429
    clock.shift(timedelta(minutes=16))
    assert enter(user).status_code == 302


def test_a_forwarded_address_counts_only_behind_the_proxy(rf, settings):
    request = rf.get("/", headers={"X-Forwarded-For": "192.0.2.1, 192.0.2.2"})
    assert client_address(request) == "127.0.0.1"
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    assert client_address(request) == "192.0.2.2"


def test_a_session_ends_ten_hours_after_signing_in_and_is_cleared(
    make_user, client, clock, settings
):
    settings.SESSION_IDLE_SECONDS = 0
    enter(make_user("staff"), client=client)
    enter(make_user("staff"))
    clock.shift(timedelta(hours=9))
    # This page writes to the session, which must not lengthen it.
    assert client.get("/cuenta/dos-pasos/").status_code == 200
    clock.shift(timedelta(hours=2))
    assert client.get("/").status_code == 302
    clear_sessions()
    assert not Session.objects.exists()


def test_visits_keep_a_session_alive_with_no_write_and_an_idle_hour_ends_it(client_as, clock):
    client = client_as("staff")
    for _ in range(3):
        clock.shift(timedelta(minutes=59))
        with CaptureQueriesContext(connection) as queries:
            assert client.get("/cuenta/").status_code == 200
        assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    clock.shift(timedelta(minutes=61))
    page = client.get("/cuenta/", follow=True)
    assert page.redirect_chain == [("/entrar/?next=/cuenta/", 302)]
    assert "Su sesión ha terminado" in page.text
    assert not Session.objects.exists()


def test_polling_does_not_keep_a_session_alive(client_as, clock):
    client = client_as("staff")
    job = Job.objects.create(kind="any", title="Any", created_by=client.user)
    url = reverse("office:job_progress", args=[job.pk])
    for signed_out in (False, True):
        clock.shift(timedelta(minutes=40))
        assert ("HX-Redirect" in client.get(url, headers={"HX-Request": "true"})) == signed_out


def test_every_address_that_a_page_polls_is_named_as_progress(settings):
    pages = (path.read_text("utf-8") for path in settings.BASE_DIR.glob("templates/**/*.html"))
    polls = [tag for page in pages for tag in re.findall(r'<[^<]*hx-trigger="[^"]*every', page)]
    assert polls and [tag for tag in polls if "_progress'" not in tag] == []


@pytest.mark.parametrize("cookie", ["missing", "unsigned", "another session's"])
def test_an_idle_session_is_not_revived_by_its_cookie(client_as, clock, cookie):
    client, other = client_as("staff"), Client()
    clock.shift(timedelta(minutes=61))
    enter(client.user, client=other)
    values = {"unsigned": time.time(), "another session's": other.cookies[LAST_VISIT].value}
    if cookie in values:
        client.cookies[LAST_VISIT] = values[cookie]
    assert client.get("/cuenta/").status_code == 302


def test_an_invitation_lets_its_reader_choose_a_password_once(db, client, mailoutbox):
    user = users.create_user(username="ana", role="staff", email="ana@example.org", by=None)
    deliver(clock=timezone.now)
    link = link_in(mailoutbox[0])
    client.post(client.get(link).url, CHOSEN)
    assert enter(user, "cebada-y-avena").status_code == 302
    assert "ha caducado" in client.get(link, follow=True).text


def test_a_reset_tells_nothing_about_the_address_and_lifts_a_lockout(make_user, client, mailoutbox):
    user = make_user("clerk", email="ana@example.org")
    for _ in range(5):
        enter(user, "wrong")
    for email in ("nadie@example.org", "ANA@example.org"):
        assert (
            "Si esa dirección"
            in client.post("/clave/olvidada/", {"email": email}, follow=True).text
        )
    deliver(clock=timezone.now)
    (mail,) = mailoutbox
    client.post(client.get(link_in(mail)).url, CHOSEN)
    assert enter(user, "cebada-y-avena").status_code == 302


def test_asking_again_and_again_for_a_link_sends_one_every_few_minutes(
    make_user, client, mailoutbox, clock
):
    make_user("clerk", email="ana@example.org")
    for wait in (0, 10, 10, 600):
        clock.shift(wait)
        client.post("/clave/olvidada/", {"email": "ana@example.org"})
    deliver(clock=timezone.now)
    assert len(mailoutbox) == 2


@pytest.mark.parametrize("url", ["/", "/admin/", "/cuenta/dos-pasos/", "/cuenta/dos-pasos/quitar/"])
def test_the_password_alone_opens_nothing_once_two_steps_are_on(enrolled, client, url):
    assert client.get(url).url == f"/entrar/codigo/?next={url}"


def test_a_code_leads_to_the_page_wanted_and_works_once(enrolled, client):
    assert client.post("/entrar/codigo/?next=/usuarios/", {"code": code()}).url == "/usuarios/"
    assert client.get("/usuarios/").status_code == 200
    other = Client()
    enter(enrolled, client=other)
    assert "ya se ha utilizado" in other.post("/entrar/codigo/", {"code": code()}).text


def test_a_wrong_code_makes_even_the_right_one_wait(enrolled, client, clock):
    client.post("/entrar/codigo/", {"code": "abcdef"})
    assert "Espere un poco" in client.post("/entrar/codigo/", {"code": code()}).text
    clock.shift(2)
    assert client.post("/entrar/codigo/", {"code": code()}).status_code == 302


def test_recovery_codes_are_spent_and_renewed(enrolled, client):
    client.post("/entrar/codigo/", {"code": enrolled.codes[0].upper()})
    assert "restantes: 9" in client.get("/cuenta/").text
    renewed = client.post("/cuenta/dos-pasos/codigos/", {"code": code()}).context["codes"]
    assert client.post("/cuenta/dos-pasos/quitar/", {"code": enrolled.codes[1]}).status_code == 200
    assert len(renewed) == second_step.recovery_codes_left(enrolled) == 10


def test_a_user_turns_the_second_step_off_with_a_code(enrolled, client):
    client.post("/entrar/codigo/", {"code": code()})
    client.post("/cuenta/dos-pasos/quitar/", {"code": enrolled.codes[0]})
    assert second_step.device_of(enrolled) is None


def test_another_manager_resets_a_lost_second_step(enrolled, client_as):
    client_as("manager").post(f"/usuarios/{enrolled.pk}/dos-pasos/")
    assert second_step.device_of(enrolled) is None


def test_an_office_can_require_two_steps_of_staff(client_as, settings):
    settings.REQUIRE_SECOND_STEP = True
    assert client_as("adjuster").get("/").status_code == 200
    client = client_as("staff")
    url = client.get("/usuarios/").url
    assert "la exige" in client.get(url).text
    assert "no es correcto" in client.post(url, {"code": "abcdef"}).text
    assert client.get("/usuarios/").status_code == 302
    response = client.post(url, {"code": code(client.session["second_step_new_key"])})
    assert len(response.context["codes"]) == 10
    assert client.get("/usuarios/").status_code == 200
