from datetime import date

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from policies.models import ChangeRequest, Endorsement
from tests.support import invented
from tests.support.html_forms import form_data

pytestmark = pytest.mark.usefixtures("balanced_books")


def url(name, record=None):
    return reverse(f"policies:{name}", args=[record.pk] if record else [])


def confirm(client, address, **typed):
    """Sends the form, checks that only its effect is shown, and confirms it."""
    data, made = form_data(client.get(address)) | typed, Endorsement.objects.count()
    seal = client.post(address, data | {"confirm": "stale"}).context["seal"]
    assert Endorsement.objects.count() == made
    return client.post(address, data | {"confirm": seal}, follow=True)


def test_a_reduction_goes_from_clerk_to_staff_behind_the_wall(
    client, insure, clerk, other_clerk, staff
):
    (application,) = insure(invented.entry())
    client.force_login(clerk)
    assert url("ask_reduction", application) in client.get(application.get_absolute_url()).text
    typed = {"grounds": "Sequía", "occurred_on": "08/05/1993", "received_on": "12/05/1993"}
    refused = client.post(url("ask_reduction", application), typed | {"yield_1": "1.500"})
    assert list(refused.context["form"].errors) == ["yield_1"]
    client.post(url("ask_reduction", application), typed | {"yield_1": "500"})
    request = ChangeRequest.objects.get()
    staff_only = {"grant_request": request, "refuse_request": request}
    staff_only |= {"correct_error": application, "substitute_crop": application}
    assert {client.post(url(*each)).status_code for each in staff_only.items()} == {403}

    client.force_login(staff)
    assert "pendientes de resolver<strong>1<" in client.get("/").text
    assert "gastos de gestión externa" in confirm(client, url("grant_request", request)).text
    endorsement = Endorsement.objects.get()

    walled = {"change_request": request, "withdraw_after_refusal": request}
    walled |= {"endorsement": endorsement, "ask_higher_yield": application}
    walled |= {"ask_reduction": application}
    for user, status in ((clerk, 200), (other_clerk, 404)):
        client.force_login(user)
        assert {client.get(url(*each)).status_code for each in walled.items()} == {status}
        for name in ("change_requests", "endorsements"):
            assert ("Socio Inventado" in client.get(url(name)).text) == (user == clerk)


def test_a_yield_is_refused_then_another_granted(client, ask_yield, staff):
    client.force_login(staff)
    first = ask_yield()
    told = {"on": "10/03/1987", "reason": "Sin justificar"}
    assert "30/03/1987" in client.post(url("refuse_request", first), told, follow=True).text
    assert "11.394 ptas más" in confirm(client, url("grant_request", ask_yield())).text
    new = Endorsement.objects.get().successor
    assert "1.500 kg/ha" in client.get(new.get_absolute_url()).text


def test_a_clerk_withdraws_an_unpaid_application(client, ask_yield, staff, clerk):
    request = ask_yield()
    client.force_login(staff)
    client.post(url("refuse_request", request), {"on": "10/03/1987", "reason": "Sin justificar"})
    client.force_login(clerk)
    page = confirm(client, url("withdraw_after_refusal", request), on="11/03/1987")
    assert "7.536 ptas menos" in page.text


def test_staff_substitute_a_crop(client, insure, notify, staff):
    (application,) = insure(invented.entry())
    notify(application, occurred_on=date(1993, 6, 5))
    client.force_login(staff)
    typed = {"numbers": "1", "on": "10/06/1993", "reason": "Arrasada", "signed_on": "12/06/1993"}
    page = confirm(
        client, url("substitute_crop", application), **typed, attested="on", yield_1="800"
    )
    assert "capital de 240.000 ptas" in page.text


def test_staff_correct_an_error_in_the_browser(page, sign_in, insure, staff, check_accessibility):
    (application,) = insure(invented.entry())
    sign_in(staff).goto(application.get_absolute_url())
    page.get_by_role("link", name="Corregir un error de cálculo").click()
    page.get_by_label("En qué consistió el error").fill("Superficie mal sumada")
    area = page.get_by_label("Superficie (ha)")
    area.fill("0")
    area.press("Enter")
    expect(area).to_have_attribute("aria-invalid", "true")
    area.fill("12,5")
    area.press("Enter")
    expect(page.locator("#effect")).to_contain_text("375.000 ptas")
    check_accessibility()
    page.get_by_role("button", name="Confirmar el suplemento").click()
    expect(page.get_by_role("heading", name="La declaración anterior")).to_be_visible()
    assert application.parcels.get().area_ha == 12.5
