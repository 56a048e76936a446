"""Staff open next year's sunflower plan in euros, and a farmer is paid under it."""

from datetime import date, datetime

from django.utils import timezone
from playwright.sync_api import expect

from claims.models import Settlement
from claims.services.settlement.settling import settle_claims
from policies.models import Application
from tariffs import rules
from tariffs.models import Line
from tests.support import campaign_steps as steps
from tests.support import invented, line_steps
from tests.support.campaign_steps import press, shows

YEAR = timezone.localdate().year + 1


def open_the_plan(page, check_accessibility):
    line_steps.roll_over(page, "girasol-1993", YEAR)
    expect(page.get_by_text("0,3606 €/kg").first).to_be_visible()
    check_accessibility()
    assert line_steps.confirm_amounts(page) == 1

    line_steps.edit_group(page, "suscripcion")
    for _ in range(2):
        page.get_by_role("button", name="Añadir una fila").click()
    page.get_by_role("button", name="Quitar esta fila").first.click()
    page.locator(".ts-control input").press_sequentially("Albac")
    page.locator(".ts-dropdown .active", has_text="Albacete").click()
    page.keyboard.press("Escape")
    page.locator("[name$=ends_on]").fill(f"15/06/{YEAR}")
    check_accessibility()
    line_steps.save_terms(page)

    def raise_albacete(rows):
        for row in rows:
            if (row["Provincia"], row["Modalidad"]) == ("Albacete", "A"):
                row["Tasa"] = "9,5"

    preview = line_steps.upload_tariff(page, raise_albacete)
    assert "Albacete" in preview
    assert "9,50" in preview
    assert "171,29 €" in line_steps.publish(page, f"Plan {YEAR}")


def figures_of(page, application):
    """As stored, and as its statement shows them."""
    settlement = Settlement.objects.filter(claim__application=application)
    page.goto(settlement.get().get_absolute_url())
    stored = (Application.objects.filter(pk=application.pk), application.parcels, settlement)
    return [list(rows.values()) for rows in stored], page.locator("main table").all_inner_texts()


def test_next_years_plan_pays_in_cents_and_leaves_1993_alone(
    page, sign_in, staff, clerk, adjuster, sunflower, change_terms, insure, notify, appraise,
    check_accessibility, eager_tasks, time_machine,
):  # fmt: skip
    def on(day, month, user):
        time_machine.move_to(timezone.make_aware(datetime(YEAR, month, day, 12)))
        sign_in(user).goto("/")
        return f"{day:02}/{month:02}/{YEAR}"

    change_terms(sunflower, crops=[rules.Crop(code="girasol", name="Girasol", max_price=60)])
    (old,) = insure(invented.entry())
    claim = appraise(notify(old), 3000).claim
    settle_claims(line=sunflower, ids=[claim.pk], on=date(1993, 11, 2), by=None)
    before = figures_of(sign_in(staff), old)
    shows(page, "81.000 ptas")

    open_the_plan(page, check_accessibility)
    terms = Line.objects.get(code=f"girasol-{YEAR}").current.terms
    window = rules.SubscriptionWindow(provinces=(2,), ends_on=date(YEAR, 6, 15))
    assert terms.subscription_windows == (window,)

    today = on(3, 5, clerk)
    steps.open_colectivo(page, YEAR)
    steps.type_declaration(page, today, price="0,33")
    expect(page.locator("[data-priced]")).to_contain_text("Capital 6.187,50 €")
    press(page, "Guardar")
    steps.send_remesa(page, YEAR)
    shows(page, "587,81 €")  # At the uploaded rate of 9.5.
    steps.record_payment(page, on(5, 5, staff))

    on(12, 7, clerk)
    steps.open_application(page, YEAR)
    shows(page, f"Con cobertura desde el 12/05/{YEAR}", f"31/10/{YEAR}")
    steps.give_notice(page, occurred_on=f"10/07/{YEAR}")
    on(13, 7, staff)
    steps.assign(page, adjuster)
    today = on(16, 7, adjuster)
    steps.type_appraisal(page, today, expected_kg="20.000", lost_kg="7.400")
    expect(page.locator("[data-amount]")).to_contain_text("2.060,44")
    steps.save_appraisal(page)
    steps.sign_acta(page, today)

    on(2, 11, staff)
    steps.preview_settlement(page, YEAR)
    press(page, "Liquidar ahora")
    on(3, 11, clerk)
    steps.open_statement(page)
    # 7,400 kg at 0.33, less the 10 % franchise, times the 18,750 kg declared of 20,000.
    shows(page, "2.442,00 €", "2.197,80 €", "La indemnización por sus siniestros es de 2.060,44 €")
    assert Settlement.objects.get(claim__application__line__plan_year=YEAR).amount == 206_044
    assert figures_of(page, old) == before
