import re

from django.urls import reverse
from playwright.sync_api import expect

from policies.models import Application, Remesa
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


def test_every_slip_is_met_while_typing_and_before_sending(
    page, sign_in, clerk, tomador, sunflower, change_terms, check_accessibility
):
    sunflower.currency_code = "EUR"
    change_terms(sunflower, currency="EUR")
    colectivo = open_colectivo(tomador=tomador, line=sunflower, by=None)
    sign_in(clerk).goto(reverse("policies:new_declaration", args=[colectivo.pk]))
    expect(page.locator("#id_nif")).to_be_focused()

    def says(field, words):
        expect(page.locator(f"#parcel-{field}")).to_have_accessible_description(re.compile(words))

    def add_parcel(**values):
        page.keyboard.press("Alt+n")
        for name, value in values.items():
            page.locator(".parcel").last.locator(f"[name={name}]").fill(value)
        page.keyboard.press("Tab")

    keys(page, invented.nif(1), "Socio Inventado 1", "", "", "", "", "A", "030593", "Prop", " ")
    keys(page, "Albacete", "Mancha", "La Roda", "", "1", "2", "2.75", "1.250", "0,45")
    expect(page.locator("[data-priced]")).to_contain_text("Capital 1.546,88 €")
    expect(page.locator(".doubt")).to_have_count(0)

    add_parcel(polygon="1", parcel="3", area_ha="1.250", yield_kg_ha="12.000", price="45")
    says("2-area_ha", "Escriba 1,25 o 1250")
    page.locator("#parcel-2-area_ha").fill("1,25")
    says("2-price", "45 €/kg .* 0,45 €/kg")
    says("2-yield_kg_ha", r"12\.000 kg/ha")

    sound = {"area_ha": "2.75", "yield_kg_ha": "1.250", "price": "0,45"}
    add_parcel(polygon="001", parcel="00002", **sound)
    says("3-parcel", "Repite la parcela 1")
    add_parcel(municipality="Sevilla", parcel="9", **sound)
    says("4-municipality", "«Sevilla» no es un término municipal de Albacete")
    says("4-polygon", "10 %.* 154,69 €")
    expect(page.locator(".doubt")).to_have_count(5)
    check_accessibility()
    page.keyboard.press("Control+Enter")
    expect(page.locator(".alert-success")).to_contain_text("Socio Inventado 1")

    page.goto(colectivo.get_absolute_url())
    expect(page.locator("main")).to_contain_text("Avisos que revisar antes de enviar: 5")
    expect(page.locator("main")).not_to_contain_text("Nada impide")
    page.get_by_role("link", name="Enviar una remesa").click()
    expect(page.locator("#doubts li")).to_have_count(5)
    page.get_by_role("button", name="Enviar la remesa").click()
    expect(page.locator("[name=seen_warnings]")).to_be_focused()
    assert not Remesa.objects.exists()
    page.locator("[name=seen_warnings]").check()
    page.get_by_role("button", name="Enviar la remesa").click()
    expect(page.locator("main")).to_contain_text("avisos que se mostraron y se aceptaron: 5")
