from decimal import Decimal

import pytest
from django.urls import reverse

from tariffs import rules
from tariffs.lines import shipped_codes
from tariffs.maps import province_map
from tariffs.places import MAP_CREDIT
from tariffs.services import drafts, opening
from tariffs.services.loading import load_line, load_lines


def test_every_shipped_line_has_a_page_that_fits_its_method(client, clerk):
    load_lines()
    client.force_login(clerk)
    pages = {code: client.get(f"/lineas/{code}/").text for code in shipped_codes()}
    sunflower = pages["girasol-1993"]
    for text in ("Condición especial 15", "31/08/1993", "7 días naturales", MAP_CREDIT):
        assert text in sunflower
    assert "Franquicia" in sunflower
    assert "Franquicia" not in pages["integral-uva-lanzarote-1987"]
    assert "100.000" in pages["cooperativas-navarra-1999"]
    assert "no admite declaraciones" in pages["uva-mesa-1986"]
    assert "no admite declaraciones" not in sunflower


def test_lines_and_rates_are_searched_without_accents(client, clerk, sunflower):
    load_line("uva-mesa-1986")
    client.force_login(clerk)
    assert client.get("/lineas/", {"q": "GIRASOL 1993"}).context["count"] == 1
    url = reverse("tariffs:rates", args=["girasol-1993", 1])
    assert client.get(url, {"q": "alava regadio"}).context["count"] == 1
    assert client.get(url, {"sort": "comarca"}).context["count"] == 124
    assert b"".join(client.get(url, {"export": "csv"})).count(b"\n") == 125
    assert b"<" not in b"".join(client.get("/lineas/", {"export": "csv"}))


@pytest.mark.parametrize("role", ["clerk", "adjuster"])
def test_only_staff_see_drafts(role, request, client, sunflower):
    drafts.open_draft(line=sunflower, by=None)
    opening.roll_over(line=sunflower, plan_year=2027, by=None)
    client.force_login(request.getfixturevalue(role))
    for url in ("/lineas/", "/lineas/girasol-1993/"):
        text = client.get(url).text
        assert "girasol-2027" not in text
        assert "borrador" not in text[text.index("<main") :].lower()
    for name in ("version", "rates", "download_tariff"):
        for address in (["girasol-1993", 2], ["girasol-2027", 1]):
            assert client.get(reverse(f"tariffs:{name}", args=address)).status_code == 404
    assert client.get("/lineas/girasol-2027/").status_code == 404
    for name in ("draft", "publish", "discard", "open_draft", "roll_over", "upload_tariff"):
        assert client.post(reverse(f"tariffs:{name}", args=["girasol-1993"])).status_code == 403


def test_a_version_shows_who_changed_what(client, staff, sunflower):
    draft = drafts.open_draft(line=sunflower, by=staff)
    drafts.edit_terms(draft=draft, values={"franchise_pct": Decimal("12.5")}, by=staff)
    version = drafts.publish(draft=draft, note="<b>Circular</b>", by=staff)
    client.force_login(staff)
    page = client.get(version.get_absolute_url())
    (change,) = page.context["term_changes"]
    assert (change.before[0], change.after[0]) == ("10\xa0%", "12,5\xa0%")
    assert "Condiciones modificadas: Franquicia" in page.text
    assert "<b>Circular" not in page.text


@pytest.mark.parametrize("method", rules.Method)
def test_a_new_line_shows_what_it_lacks(method, client, staff):
    client.force_login(staff)
    typed = {"name": "Seguro de almendro", "plan_year": "2027", "method": method, "invented": "on"}
    page = client.post(reverse("tariffs:new_line"), typed, follow=True)
    assert page.request["PATH_INFO"] == "/lineas/seguro-de-almendro-2027/borrador/"
    assert "ejemplo inventado" in page.text
    assert "#term-capital_pct" in page.text
    assert client.get(f"{page.request['PATH_INFO']}publicar/").status_code == 200


def test_the_home_page_counts_drafts_up_to_a_limit(client, staff, sunflower, monkeypatch):
    monkeypatch.setattr("common.counting.GLANCE", 1)
    client.force_login(staff)
    assert "por publicar" not in client.get("/").text
    for line, shown in ((sunflower, "1"), (load_line("uva-mesa-1986"), "1+")):
        drafts.open_draft(line=line, by=staff)
        assert f"por publicar<strong>{shown}<" in client.get("/").text


def test_the_map_shades_higher_values_darker_and_names_the_rest():
    drawn = province_map({2: 1, 9: 5, 42: 5}, label="Tasa", absent="Sin tasa")
    fills = {area.name: area.fill for area in drawn.areas}
    assert fills["Burgos"] == fills["Soria"] < fills["Albacete"]
    assert drawn.legend == [
        (fills["Albacete"], "1"), (fills["Burgos"], "5"), (fills["Madrid"], "Sin tasa"),
    ]  # fmt: skip
