from django.urls import reverse
from playwright.sync_api import expect

from policies.models import Application
from policies.services.declarations import open_colectivo
from tests.support import invented


def keys(page, *values):
    """Each value into the field in hand, then Enter for the next."""
    for value in values:
        page.keyboard.type(value)
        page.keyboard.press("Enter")


def test_two_members_by_keyboard(page, sign_in, clerk, tomador, sunflower, check_accessibility):
    colectivo = open_colectivo(tomador=tomador, line=sunflower, by=None)
    sign_in(clerk).goto(reverse("policies:new_declaration", args=[colectivo.pk]))
    expect(page.locator("#id_nif")).to_be_focused()
    keys(page, invented.nif(1), "Socio Inventado 1", "", "", "", "", "A", "030593", "Prop", " ")
    keys(page, "Albacete", "Mancha", "La Roda", "", "1", "2", "12,5", "1.500", "30")
    expect(page.locator("[data-priced]")).to_contain_text("Capital 562.500 ptas")
    page.keyboard.press("Alt+n")
    keys(page, "1", "3", "-2", "1000")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#refusal")).to_contain_text("Parcela 2, Superficie (ha)")
    expect(page.locator("#parcel-2-area_ha")).to_be_focused()
    assert not Application.objects.exists()
    check_accessibility()
    page.keyboard.press("Control+a")
    keys(page, "2")
    page.keyboard.press("Control+Enter")
    expect(page.locator("main")).to_contain_text("P-0")

    expect(page.locator("#id_nif")).to_be_focused()
    keys(page, invented.nif(2), "Socio Inventado 2", "", "", "", "", "", "", "Arren", " ")
    address, context = page.url, page.context
    page.close()
    page = context.new_page()
    page.goto(address)
    expect(page.locator("#unsaved")).to_contain_text("Socio Inventado 2")
    page.keyboard.press("Enter")
    keys(page, *[""] * 14, "4", "5", "10", "1000", "30")
    page.keyboard.press("Control+Enter")
    expect(page.locator(".alert-success")).to_contain_text("Socio Inventado 2")
    saved = Application.objects.order_by("pk").values_list("capital", "tenure", "signed_on")
    assert list(saved) == [
        (622_500, "owner", invented.SIGNED_ON),
        (300_000, "tenant", invented.SIGNED_ON),
    ]

    expect(page.locator("#id_nif")).to_be_focused()
    expect(page.locator("#unsaved")).to_be_hidden()
    keys(page, invented.nif(1))
    expect(page.locator("#id_name")).to_have_value("Socio Inventado 1")
    assert page.evaluate("localStorage.length") == 1
    page.locator("button.account").click()
    page.locator("[data-forget-drafts] button").click()
    page.wait_for_url("**/entrar/**")
    assert page.evaluate("localStorage.length") == 0
