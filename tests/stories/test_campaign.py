"""A sunflower colectivo of 1993, from registering its tomador to a member's statement."""

from playwright.sync_api import expect

from claims.models import Settlement
from office.models import User
from tests.support import campaign_steps as steps
from tests.support import invented, upload_steps
from tests.support.campaign_steps import MEMBER, fill, follow, menu, press, shows
from tests.support.pdf import pdf_pages
from tests.support.sheet_commands import ACTAS, COLECTIVO, EXPECTED

PASSWORD = "trigo-y-cebada-1993"


def register_tomador_and_clerk(page):
    menu(page, "Tomadores")
    follow(page, "Dar de alta un tomador")
    fill(page, nif=invented.company_nif(7), name="Cooperativa Inventada de La Roda")
    press(page, "Guardar")
    with page.expect_navigation():
        page.locator("main a[href$='/usuarios/nuevo/']").first.click()
    fill(page, first_name="Oficina", last_name="Inventada", username="laroda", password=PASSWORD)
    press(page, "Guardar")


def sign_in_as_the_new_clerk(page):
    page.goto("/")
    page.locator("[name=username]").fill("laroda")
    page.locator("[name=password]").fill(PASSWORD)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def upload(page, path):
    page.get_by_label("Hoja").set_input_files(path)
    press(page, "Comprobar la hoja")


def test_a_campaign_from_declaration_to_statement(
    page, new_page, sign_in, staff, adjuster, sunflower, redis_server, start_worker
):
    pool, desk, field = sign_in(staff), new_page(), sign_in(adjuster, new_page())
    pool.goto("/")
    register_tomador_and_clerk(pool)
    assert User.objects.get(username="laroda").role == "clerk"

    sign_in_as_the_new_clerk(desk)
    steps.open_colectivo(desk, 1993)
    colectivo = desk.url
    steps.type_declaration(desk, "03/05/1993", price="30")
    expect(desk.locator("[data-priced]")).to_contain_text("Capital 562.500 ptas")
    press(desk, "Guardar")
    shows(desk, MEMBER, "8.944 ptas")
    desk.goto(colectivo)
    desk.get_by_role("button", name="Hoja de cálculo").click()
    follow(desk, "Subir una hoja de socios")
    upload(desk, COLECTIVO)
    shows(desk, "450.851 ptas")
    upload_steps.confirm_members(desk)

    # The sheet's 450,851, and the typed member's premium less the 4 % that the colectivo now earns.
    steps.send_remesa(desk, 1993)
    shows(desk, "459.437 ptas")
    expect(desk.get_by_role("link", name="Registrar un cobro")).to_have_count(0)
    steps.record_payment(pool, "05/05/1993")
    steps.open_application(desk, 1993)
    shows(desk, "En vigor", "El primer día cubierto es el 12/05/1993", "31/10/1993")

    steps.give_notice(desk, occurred_on="10/07/1993", notified_on="12/07/1993")
    steps.assign(pool, adjuster)
    field.goto("/")
    steps.type_appraisal(field, "20/07/1993", expected_kg="20.000", lost_kg="8.000")
    # 8,000 kg at 30 ptas, less the 10 % franchise, times the 18,750 kg declared of 20,000.
    expect(field.locator("[data-amount]")).to_contain_text("202.500")
    steps.save_appraisal(field)
    shows(field, "240.000 ptas", "Franquicia", "216.000 ptas", "Regla proporcional", "202.500 ptas")
    steps.sign_acta(field, "20/07/1993")
    menu(pool, "Subir tasaciones")
    steps.choose(pool, "line", "girasol 1993")
    upload(pool, ACTAS)
    upload_steps.confirm_sheet(pool)

    # The sheet's 3,501,932 and the 202,500. With no worker yet, the run waits at nothing done.
    steps.preview_settlement(pool, 1993)
    shows(pool, "3.704.432 ptas")
    press(pool, "Liquidar ahora")
    expect(pool.get_by_role("progressbar")).to_have_attribute("aria-valuenow", "0")
    assert not Settlement.objects.exists()
    start_worker()
    expect(pool.get_by_role("progressbar")).to_have_count(0)
    shows(pool, "3.704.432 ptas")
    paid = dict(Settlement.objects.values_list("claim__application__nif", "amount"))
    for nif, member in EXPECTED["members"].items():
        assert paid.get(nif, 0) == int(member["indemnity"])

    steps.open_statement(desk)
    shows(desk, "La indemnización por sus siniestros es de 202.500 ptas", "Condición especial 16")
    address = desk.get_by_role("link", name="Hoja de liquidación en PDF").get_attribute("href")
    statement = " ".join(pdf_pages(desk.request.get(address).body()))
    assert MEMBER in statement
    assert "202.500 ptas" in statement
