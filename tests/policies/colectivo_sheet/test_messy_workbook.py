from datetime import date

from playwright.sync_api import expect

from policies.services.declarations import open_colectivo
from tests.support import payment_steps as steps
from tests.support.norma43 import movement, n43_file, period
from tests.support.upload_steps import import_messy_workbook


def test_from_a_messy_workbook_to_a_certificate(
    page, sign_in, check_accessibility, clerk, staff, tomador, sunflower
):
    colectivo = open_colectivo(tomador=tomador, line=sunflower, by=clerk)
    sign_in(clerk).goto(colectivo.get_absolute_url())
    import_messy_workbook(page)
    expect(page.get_by_text("Andrés López García").first).to_be_visible()
    assert sum(each.payable for each in colectivo.applications.all()) == 450_851
    steps.send_drafts(page)

    concept = f"girasol {colectivo.remesas.get().reference.lower()}"
    credits = [movement(450_851, date(1993, 5, 20), concept=concept), movement(900)]
    sign_in(staff).goto("/")
    steps.preview_statement(page, n43_file(period(credits)))
    check_accessibility()
    steps.confirm_statement(page)

    sign_in(clerk).goto(colectivo.get_absolute_url())
    page.get_by_role("row", name="Andrés López García").get_by_role("link").first.click()
    page.wait_for_url("**/aplicaciones/*/")
    certificate = steps.read_document(page, "Certificado de seguro")[0]
    assert "Andrés López García" in certificate
    assert "cobertura desde el 27/05/1993" in certificate
