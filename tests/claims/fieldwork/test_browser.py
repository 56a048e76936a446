from playwright.sync_api import expect

from claims.models import Appraisal, Claim
from tests.support import invented
from tests.support.campaign_steps import fill, follow, submit
from tests.support.pdf import pdf_pages


def test_from_a_storm_through_a_dispute_to_the_final_acta(
    new_page, sign_in, check_accessibility, browser_errors, insure, clerk, staff, adjuster
):
    (application,) = insure(invented.entry(address="Calle Inventada 1", phone="600 000 001"))
    page = new_page(viewport={"width": 360, "height": 740})
    loss = page.get_by_label("Pérdida por pedrisco del 10/07/1993")
    amount, save = page.locator("[data-amount]"), page.get_by_role("button", name="Guardar")

    def fits():
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, page.url

    sign_in(clerk, page).goto(f"/tormentas/nueva/{application.colectivo_id}/")
    fill(page, occurred_on="10/07/1993", notified_on="11/07/1993")
    page.locator("[name=selected]").check()
    submit(page)
    sign_in(staff, page).goto(f"{Claim.objects.get().get_absolute_url()}asignar/")
    page.locator("[name=adjuster]").select_option(str(adjuster.pk), force=True)
    submit(page)

    sign_in(adjuster, page).goto("/")
    expect(page.get_by_role("link", name="600 000 001")).to_have_attribute("href", "tel:600000001")
    fits()
    follow(page, "Socio Inventado 0")
    follow(page, "Por inspeccionar")
    follow(page, "Inspeccionar")
    fill(page, inspected_on="14/07/1993", expected_kg="10.000", damage_pct="15")
    fits()
    submit(page)
    follow(page, "Tasar")
    expect(amount).to_contain_text("40.500")

    page.context.set_offline(True)
    fill(page, appraised_on="01/08/1993")
    loss.fill("20")
    save.click()
    expect(page.get_by_text("No se ha enviado")).to_be_visible()
    expect(amount).to_have_text("—")
    fits()
    page.context.set_offline(False)
    assert not Appraisal.objects.exists()
    page.reload()
    page.get_by_role("button", name="Recuperarlo").click()
    expect(loss).to_have_value("20")
    expect(amount).to_contain_text("54.000")
    browser_errors[:] = [error for error in browser_errors if "INTERNET_DISCONNECTED" not in error]
    fits()
    check_accessibility(page)
    fill(page, affected_ha="11")
    save.click()
    expect(page.locator("[name=affected_ha]")).to_be_focused()
    fill(page, affected_ha="")
    submit(page)
    assert page.evaluate("localStorage.length") == 0

    follow(page, "Registrar la firma")
    page.get_by_label("No conforme").check()
    fill(page, signed_on="01/08/1993", objections="El daño es mayor en la linde norte.")
    submit(page)
    fits()
    follow(page, "Seguir la tasación contradictoria")
    for side, kg in (("insured", "5.000"), ("pool", "2.000"), ("third", "4.000")):
        follow(page, "Designar perito", f"#{side}")
        fill(page, name=f"Perito Inventado ({side})", named_on="05/08/1993")
        submit(page)
        follow(page, "Registrar su dictamen", f"#{side}")
        fill(page, reported_on="05/08/1993")
        loss.fill(kg)
        submit(page)
    follow(page, "Suscribe otro dictamen", "#pool")
    page.get_by_label("Tercer perito").check()
    fill(page, reported_on="06/08/1993")
    submit(page)
    follow(page, "Levantar el acta final")
    fill(page, closed_on="06/08/1993", third="9.000")
    submit(page)
    fits()
    address = page.get_by_role("link", name="Acta final (PDF)").get_attribute("href")
    acta = " ".join(pdf_pages(page.request.get(address).body()))
    for words in ("Acta final de tasación", "108.000 ptas", "por mayoría", "4.500 ptas"):
        assert words in acta
