import re

import pytest
import time_machine
from django.contrib import admin
from django.urls import reverse
from playwright.sync_api import expect

from office.services.users import may_manage
from policies.models import ApiToken
from tests.support.api import faults


def test_a_clerk_issues_a_token_sees_it_once_and_revokes_it(client, clerk, tomador):
    client.force_login(clerk)
    shown = client.post(reverse("policies:new_token", args=[tomador.pk]), {"name": "Gestión"})
    (secret,) = re.findall(r"tempero_[\w-]{43}", shown.text)
    assert "no-store" in shown["Cache-Control"]
    assert secret not in str(ApiToken.objects.values().get())
    page = client.get(tomador.get_absolute_url()).text
    assert "Sin usar" in page and secret not in page

    bearer = {"Authorization": f"Bearer {secret}"}
    assert client.get("/api/v1/lines", headers=bearer).status_code == 200
    assert "Último uso" in client.get(tomador.get_absolute_url()).text
    client.post(reverse("policies:revoke_token", args=[ApiToken.objects.get().pk]))
    assert faults(client.get("/api/v1/lines", headers=bearer), 401)


def test_a_token_works_to_the_end_of_its_last_day_in_madrid(client, clerk, tomador):
    url = reverse("policies:new_token", args=[tomador.pk])
    with time_machine.travel("2026-06-01 21:55Z", tick=False) as clock:
        client.force_login(clerk)
        assert "ya ha pasado" in client.post(url, {"name": "A", "expires_on": "31/05/2026"}).text
        shown = client.post(url, {"name": "A", "expires_on": "01/06/2026"}).text
        bearer = {"Authorization": "Bearer " + re.search(r"tempero_[\w-]{43}", shown)[0]}
        assert client.get("/api/v1/lines", headers=bearer).status_code == 200
        clock.shift(600)
        assert faults(client.get("/api/v1/lines", headers=bearer), 401)
        assert "su último día fue el 01/06/2026" in client.get(tomador.get_absolute_url()).text


def test_another_tomadors_clerk_can_do_neither(client, other_clerk, program, tomador):
    client.force_login(other_clerk)
    for name, pk in (
        ("policies:new_token", tomador.pk),
        ("policies:revoke_token", program.token.pk),
    ):
        assert client.post(reverse(name, args=[pk]), {"name": "Ajena"}).status_code == 404


def test_a_token_opens_no_page_and_is_nobodys_account(client, program, manager, tomador):
    bearer = {"Authorization": f"Bearer {program.secret}"}
    assert client.get(tomador.get_absolute_url(), headers=bearer).status_code == 302
    assert not may_manage(manager, program.token.user)
    assert not admin.site.is_registered(ApiToken)
    client.force_login(manager)
    for url in (reverse("office:users"), tomador.get_absolute_url()):
        assert program.token.user.username not in client.get(url).text


@pytest.mark.browser
def test_the_reference_works_from_local_assets_under_the_policy(page, live_server, program):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    assert "default-src 'self'" in page.goto("/api/v1/docs").headers["content-security-policy"]
    page.get_by_role("button", name="Authorize").first.click()
    page.locator(".modal-ux input").fill(program.secret)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".close-modal").click()
    page.get_by_text("List Lines").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("next_cursor")
    assert all(url.startswith((live_server.url, "data:")) for url in fetched)
