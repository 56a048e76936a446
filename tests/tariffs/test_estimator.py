from decimal import Decimal
from urllib.parse import urlencode

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tariffs.estimator.estimate import Estimate
from tariffs.services.loading import load_line
from tests.support.rules import TABLE_GRAPE, grape_book

# 10,000 kg, worth 300,000 ptas.
SUNFLOWER = {"province": 2, "comarca": 1, "area_ha": 10, "yield_kg_ha": 1000, "price": 30}
PARCELS = {
    "girasol-1993": SUNFLOWER,
    "cereales-invierno-1986": SUNFLOWER,
    "vinedo-helada-1981": SUNFLOWER | {"municipality": "La Roda"},
    "integral-uva-lanzarote-1987": SUNFLOWER | {"province": 35, "comarca": 3, "zone": "La Geria"},
}


def address(code="girasol-1993", **values):
    return f"{reverse('tariffs:estimator', args=[code])}?{urlencode(PARCELS[code] | values)}"


@pytest.fixture
def estimate(client, adjuster):
    client.force_login(adjuster)

    def ask(code="girasol-1993", **values):
        load_line(code)
        return client.get(address(code, **values)).context["estimate"]

    return ask


@pytest.mark.parametrize(
    ("code", "values", "taken_off", "paid"),
    [
        ("girasol-1993", {"loss": 10}, [30_000], 0),
        ("girasol-1993", {"loss": 1001, "unit": "kg"}, [3003], 27_027),
        ("girasol-1993", {"loss": 20, "affected_ha": "2.5"}, [1500], 13_500),
        (
            "girasol-1993",
            {"loss": 40, "expected_kg": 12_500, "unidentified": 1},
            [15_000, 27_000, 10_800],
            97_200,
        ),
        ("cereales-invierno-1986", {"loss": 12, "expected_kg": 8000}, [28_800], 0),
        ("vinedo-helada-1981", {"loss": 50}, [5000, 18_000], 27_000),
        ("integral-uva-lanzarote-1987", {"loss": 5000, "unit": "final"}, [60_000], 90_000),
        ("integral-uva-lanzarote-1987", {"loss": 50, "expected_kg": 12_000}, [60_000] * 2, 60_000),
    ],
)
def test_the_deductions_lead_from_the_loss_to_the_indemnity(
    estimate, code, values, taken_off, paid
):
    loss = estimate(code, **values).loss
    assert [each.amount for each in loss["deductions"] if each.amount] == taken_off
    assert loss["outcome"].value - sum(taken_off) == loss["outcome"].paid == paid


def test_a_loss_that_does_not_count_is_estimated_at_nothing_and_says_why():
    grapes = grape_book(TABLE_GRAPE, {"helada": 1, "pedrisco": 1, "viento": 1, "lluvia": 1})
    typed = {"province": 3, "comarca": 1, "crop": "uva", "area_ha": "10", "yield_kg_ha": "1000"}
    typed |= {"price": "10", "modality": "A", "insured_count": "1", "loss": "50", "unit": "pct"}
    covered, outside = (
        Estimate(grapes, typed | {"risk": "lluvia", "zone": zone}).loss for zone in ("I", "II")
    )
    assert (covered["outcome"].paid, outside["outcome"].paid, outside["edge"]) == (45_000, 0, None)
    assert [step.code for step in outside["steps"]] == ["no_counted_loss", "indemnity"]
    assert [each.amount for each in outside["deductions"] if each.amount] == [50_000]


def test_each_method_says_where_payment_starts(client, adjuster):
    client.force_login(adjuster)
    codes = ("girasol-1993", "integral-uva-lanzarote-1987")
    by_parcel, by_farm = (client.get(address(load_line(code).code)).text for code in codes)
    assert "27.000" in by_parcel.partition("(1.000 kg)")[2][:120]
    assert "8.000 kg. " in by_farm
    assert ["una buena cosecha" in page for page in (by_parcel, by_farm)] == [False, True]


def test_the_chart_jumps_at_the_threshold(estimate):
    points = estimate().loss["chart"]["data"]["datasets"][1]["data"]
    near = [point["y"] for point in points if 9.5 < point["x"] < 10.5]
    assert (near, points[-1]) == ([0, 27_000], {"x": 100, "y": 270_000})


def test_the_colectivo_starts_at_its_first_bonus(estimate):
    price = estimate().price
    assert price["count"] == 21
    assert price["saving"] == round(price["alone"].premium * Decimal("0.04"))
    rows = estimate("vinedo-helada-1981").price["rows"]
    for column in ("individual", "collective"):
        _capital, *items, payable = (getattr(row, column) or 0 for row in rows)
        assert sum(items) == payable


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("loss", 101), ("loss", "mucho"), ("affected_ha", 11), ("expected_kg", 0), ("unit", "x"),
        ("area_ha", "-1"), ("comarca", 99), ("insured_count", "0"), ("crop", "<b>"),
        ("yield_kg_ha", "9" * 14), ("risk", "helada"),
    ],
)  # fmt: skip
def test_a_bad_figure_is_named_and_gives_no_indemnity(estimate, field, value):
    found = estimate(**{field: value})
    assert ([problem.field for problem in found.problems], found.loss) == ([field], {})


def test_a_line_that_cannot_be_priced_says_why(client, clerk, sunflower):
    load_line("uva-mesa-1986")
    load_line("cooperativas-navarra-1999")
    client.force_login(clerk)
    text = client.get(reverse("tariffs:estimator_lines")).text
    assert "costes fijos" in text
    assert "tarifa" in client.get(reverse("tariffs:estimator", args=["uva-mesa-1986"])).text
    assert address().partition("?")[0] in client.get(sunflower.get_absolute_url()).text


def test_an_adjuster_is_offered_no_draft(client, adjuster, sunflower):
    client.force_login(adjuster)
    text = client.get(address()).text
    assert "81.000 ptas" in text
    assert reverse("policies:start_declaration") not in text


def test_it_follows_the_typing_and_becomes_a_draft(
    page, sign_in, clerk, enrol, check_accessibility
):
    enrol()
    sign_in(clerk).goto(reverse("tariffs:estimator", args=["girasol-1993"]))
    page.get_by_label("Provincia").select_option("2")
    page.get_by_label("Comarca").select_option("1")
    for label, text in (("Superficie (ha)", "12,5"), ("Rendimiento", "1.000"), ("Precio", "30")):
        page.get_by_label(label).fill(text)
    expect(page.locator("#paid")).to_have_text("101.250 ptas")
    page.get_by_role("slider").fill("10")
    expect(page.locator("#paid")).to_have_text("0 ptas")
    page.locator("#id_unit").select_option("kg")
    expect(page.locator("#id_loss")).to_have_value("1250")
    page.locator("#id_loss").fill("2.000")
    expect(page.locator("#paid")).to_have_text("54.000 ptas")
    assert page.evaluate("Chart.getChart(document.querySelector('canvas')).data.datasets.length")
    page.reload()
    expect(page.locator("#paid")).to_have_text("54.000 ptas")
    expect(page.get_by_label("Comarca")).to_have_value("1")
    check_accessibility()
    page.get_by_role("button", name="Convertir en borrador").click()
    expect(page.locator("#quote")).to_contain_text("375.000 ptas")
