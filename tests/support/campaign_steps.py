"""What each role does in the browser during a campaign, reached by the menu and the links."""

import re

from playwright.sync_api import expect

from tests.support import invented

MEMBER = "Socia Inventada del Pozo"


def menu(page, name):
    link = page.get_by_role("link", name=name, exact=True, include_hidden=True)
    group = page.locator("#sidebar details", has=link)
    if group.get_attribute("open") is None:
        group.locator("summary").click()
    with page.expect_navigation():
        group.locator(link).click()


def follow(page, name, within="main"):
    with page.expect_navigation():
        page.locator(within).get_by_role("link", name=name).first.click()


def press(page, name):
    with page.expect_navigation():
        page.locator("main").get_by_role("button", name=name, exact=True).click()


def submit(page):
    with page.expect_navigation():
        page.locator("main form[method=post] .btn-primary[type=submit]").click()


def fill(page, **values):
    for name, value in values.items():
        page.locator(f"main [name={name}]").fill(value)


def choose(page, name, words):
    field = page.locator(f"main select[name={name}]")
    value = field.locator("option", has_text=words).get_attribute("value")
    field.select_option(value, force=True)


def shows(page, *texts):
    for text in texts:
        expect(page.locator("main")).to_contain_text(text)


def open_colectivo(page, year):
    menu(page, "Colectivos")
    follow(page, "Abrir un colectivo")
    choose(page, "line", f"girasol {year}")
    press(page, "Abrir el colectivo")


def type_declaration(page, signed_on, price):
    """From the colectivo's page: 12.5 ha at La Roda, at 1,500 kg/ha. It is not yet saved."""
    follow(page, "Nueva declaración")
    expect(page.locator("#id_nif")).to_be_focused()
    insured = (invented.nif(500), MEMBER, "600000500", "Calle Inventada 1", "", "")
    parcel = ("Albacete", "Mancha", "La Roda", "", "77", "2", "12,5", "1.500", price)
    for value in (*insured, "A", signed_on, "Prop", " ", *parcel):
        page.keyboard.type(value)
        page.keyboard.press("Enter")


def open_application(page, year):
    menu(page, "Aplicaciones")
    page.goto(f"{page.url}?q=del+pozo")
    with page.expect_navigation():
        page.locator("main tr", has_text=MEMBER).filter(has_text=str(year)).locator(
            "a"
        ).first.click()


def send_remesa(page, year):
    menu(page, "Colectivos")
    follow(page, f"girasol {year}")
    follow(page, "Enviar una remesa")
    accept_warnings(page)
    press(page, "Enviar la remesa")


def accept_warnings(page):
    """On the page of sending. Some parcels of the example sheet have no polygon."""
    page.get_by_role("button", name="Enviar la remesa").wait_for()
    for box in page.locator("[name=seen_warnings]").all():
        box.check()


def record_payment(page, on):
    """Of the remesa that owes most."""
    page.goto("/")
    follow(page, "Remesas pendientes de cobro")
    follow(page, "RF")
    follow(page, "Registrar un cobro")
    fill(page, paid_on=on)
    press(page, "Registrar el cobro")


def give_notice(page, **dates):
    """From the application's page."""
    follow(page, "Declarar el siniestro")
    fill(page, **dates)
    page.locator("[name=selected]").check()
    press(page, "Declarar el siniestro")


def assign(page, adjuster):
    menu(page, "Asignación de peritos")
    follow(page, "Asignar 1")
    page.locator(f"[name=adjusters][value='{adjuster.pk}']").check()
    submit(page)


def type_appraisal(page, on, expected_kg, lost_kg):
    """From the adjuster's home page. It is not yet saved."""
    follow(page, MEMBER)
    follow(page, "Por inspeccionar")
    follow(page, "Tasar")
    fill(page, appraised_on=on, expected_kg=expected_kg)
    page.get_by_label("Pérdida por pedrisco").fill(lost_kg)


def save_appraisal(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Guardar").click()


def sign_acta(page, on):
    follow(page, "Registrar la firma")
    page.get_by_role("radio", name=re.compile("^Conforme")).check()
    fill(page, signed_on=on)
    submit(page)


def preview_settlement(page, year):
    menu(page, "Procesos de liquidación")
    follow(page, "Liquidar una línea")
    choose(page, "line", f"girasol {year}")
    press(page, "Ver la simulación")


def open_statement(page):
    """From the clerk's list of settlements."""
    menu(page, "Liquidaciones")
    page.goto(f"{page.url}?q=del+pozo")
    with page.expect_navigation():
        page.locator("main tr", has_text=MEMBER).locator("a[href^='/liquidaciones/']").first.click()
