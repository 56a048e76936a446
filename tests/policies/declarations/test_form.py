import json
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from policies.models import Application, Insured, Tomador
from policies.services.declarations import open_colectivo
from policies.services.parties.ibans import decide_iban, request_iban
from tariffs import rules
from tariffs.services.loading import load_line
from tests.support import invented

ROW = {
    "province": "2", "comarca": "1", "municipality": "La Roda", "crop": "girasol",
    "area_ha": "12,5", "yield_kg_ha": "1.500", "price": "30",
}  # fmt: skip
HOLDER = {
    "nif": invented.nif(1), "name": "Socio Inventado 1", "modality": "A", "tenure": "owner",
    "signed_on": "03/05/1993", "attested": "true",
}  # fmt: skip


@pytest.fixture
def form_of(client, clerk, tomador):
    client.force_login(clerk)
    return lambda line: reverse(
        "policies:new_declaration", args=[open_colectivo(tomador=tomador, line=line, by=None).pk]
    )


@pytest.fixture
def post(client):
    def send(address, *rows, action="save", **holder):
        body = HOLDER | {"action": action, "parcels": json.dumps(rows or [ROW])} | holder
        return client.post(address, body).json()

    return send


def places(answer):
    return [(problem["row"], problem["field"]) for problem in answer["problems"]]


def test_spanish_numbers_are_saved_as_meant(post, form_of, sunflower):
    answer = post(form_of(sunflower))
    draft = Application.objects.get()
    assert answer["saved"] == draft.get_absolute_url()
    assert (draft.capital, draft.tenure, draft.attested) == (562_500, "owner", True)


def test_the_quote_prices_the_complete_parcels_and_saves_nothing(post, form_of, sunflower):
    answer = post(form_of(sunflower), ROW | {"area_ha": ""}, ROW, action="quote", nif="", name="")
    assert list(answer["parcels"]) == ["2"]
    assert "562.500 ptas" in answer["html"]
    assert not Insured.objects.exists()


def test_every_problem_comes_by_parcel_and_field(post, form_of, sunflower):
    rows = ROW | {"area_ha": "mucho"}, ROW | {"comarca": "77"}, ROW | {"yield_kg_ha": "-1"}
    answer = post(form_of(sunflower), *rows, nif="12345678A", attested="false")
    assert places(answer) == [
        (None, "nif"), (1, "area_ha"), (3, "yield_kg_ha"), (None, "attested"), (2, "comarca"),
    ]  # fmt: skip
    assert not Application.objects.exists()


def test_a_negative_area_is_flagged_in_a_parcel_still_incomplete(post, form_of, sunflower):
    answer = post(form_of(sunflower), ROW | {"crop": "", "area_ha": "-3"}, action="quote")
    assert places(answer) == [(1, "crop"), (1, "area_ha")]


@pytest.mark.parametrize("parcels", ["", "{", "[]", "[1]", '{"a": 1}', '[{"province": {"a": []}}]'])
def test_unreadable_parcels_are_refused(post, form_of, sunflower, parcels):
    assert post(form_of(sunflower), parcels=parcels)["problems"]
    assert not Application.objects.exists()


def test_the_insured_is_found_only_within_the_tomador(
    post, form_of, sunflower, enrol, other_tomador
):
    enrol(invented.entry(1, phone="967000001"), tomador=other_tomador)
    enrol(invented.entry(2, phone="967000002"))
    theirs = post(form_of(sunflower), action="quote", name="")
    assert "Socio Inventado" not in json.dumps(theirs)
    assert "P-0" not in json.dumps(theirs)
    ours = post(form_of(sunflower), action="quote", nif=invented.nif(2), name="")
    assert ours["onRecord"]["phone"] == "967000002"


def test_an_edit_round_trips_and_a_stale_one_is_refused(client, clerk, post, enrol):
    parcel = invented.parcel(area_ha=Decimal("1.125"), irrigated=True)
    pk = enrol(invented.entry(1, *[parcel] * 200)).application_ids[0]
    capital = Application.objects.get().capital
    client.force_login(clerk)
    address = reverse("policies:edit_declaration", args=[pk])
    rows = client.get(address).context["setup"]["rows"]
    assert "saved" in post(address, *rows, revision=1)
    assert places(post(address, revision=1)) == [(None, None)]
    assert Application.objects.values_list("capital", "parcel_count").get() == (capital, 200)


def test_a_sent_application_is_not_edited(client, clerk, post, send):
    application = send(invented.entry(1)).applications.get()
    client.force_login(clerk)
    address = reverse("policies:edit_declaration", args=[application.pk])
    assert client.get(address).url == application.get_absolute_url()
    assert places(post(address, revision=application.revision)) == [(None, None)]


def test_an_individual_tomador_is_registered_only_with_its_policy(client, staff, post, sunflower):
    client.force_login(staff)
    address = reverse("policies:new_individual", args=[sunflower.code])
    assert "562.500" in post(address, action="quote")["html"]
    assert post(address, ROW | {"area_ha": "0"})["problems"]
    assert not Tomador.objects.exists()
    post(address)
    draft = Application.objects.get()
    assert (draft.tomador.kind, draft.tomador.nif) == ("individual", draft.nif)
    assert draft.colectivo is None

    iban = "ES9121000418450200051332"
    request_iban(holder=draft.insured, iban=iban, by=None)
    decide_iban(holder=draft.insured, iban=iban, confirmed=True, by=staff)
    assert Tomador.objects.get().iban == iban


def test_only_staff_agree_to_a_late_signing(client, staff, post, form_of, sunflower, change_terms):
    window = rules.SubscriptionWindow(ends_on=date(1993, 5, 1))
    address = form_of(change_terms(sunflower, subscription_windows=(window,)))
    assert places(post(address, late_signing_agreed="true")) == [(None, "signed_on")]
    client.force_login(staff)
    assert "saved" in post(address, late_signing_agreed="true")


@pytest.mark.parametrize(
    ("code", "row", "shown", "capital"),
    [
        ("vinedo-helada-1981", {"crop": "uva-tinta"}, set(), 262_500),
        ("cereales-invierno-1986", {"crop": "trigo"}, {"price"}, 562_500),
        (
            "integral-uva-lanzarote-1987",
            {"crop": "uva", "province": "35", "comarca": "3", "zone": "La Geria"},
            {"price", "zone"},
            450_000,
        ),
    ],
)
def test_each_line_asks_only_for_what_it_uses(client, post, form_of, code, row, shown, capital):
    address = form_of(load_line(code))
    fields = client.get(address).context["parcel_form"].visible_fields()
    assert {field.name for field in fields} & {"price", "zone", "irrigated", "protections"} == shown
    assert places(post(address, ROW | row, signed_on="")) == []
    assert Application.objects.get().capital == capital


def test_a_completed_grape_line_takes_protections(client, post, form_of, change_terms):
    line = change_terms(
        load_line("uva-vinificacion-1993"),
        rates=[rules.Rate(risk=risk, rate=Decimal(2)) for risk in ("helada", "pedrisco")],
        capital_pct=100,
        threshold_pct=10,
        cover_ends=(rules.CoverEnd(last_day=date(1993, 10, 31)),),
    )
    assert 'value="mallas"' in client.get(form_of(line)).content.decode()
    answer = post(form_of(line), ROW | {"crop": "uva", "protections": ["mallas"]}, modality="")
    assert places(answer) == []
    assert Application.objects.get().bonuses == 5625


def test_a_link_carries_its_parcel_to_the_form(client, clerk, euro_sunflower, post):
    client.force_login(clerk)
    query = "?line=girasol-2026&modality=A&province=2&area_ha=1.125&price=0.35&irrigated=1"
    start = reverse("policies:start_declaration") + query
    page = client.post(start, {"line": "girasol-2026"}, follow=True)
    [row] = page.context["setup"]["rows"]
    assert (row["area_ha"], row["price"], row["irrigated"]) == ("1,1250", "0,35", True)
    assert 16 not in page.context["setup"]["places"]["comarcas"]
    assert client.get(start).url == page.redirect_chain[0][0]
    post(page.request["PATH_INFO"], ROW | row, signed_on="")
    assert Application.objects.get().capital == 59_063


def test_municipalities_are_suggested_by_province(client, clerk):
    client.force_login(clerk)
    address = reverse("tariffs:municipalities")
    assert "Villarrobledo" in client.get(address, {"province": 2}).json()["names"]
    assert client.get(address, {"province": "x"}).json()["names"] == []


def test_saving_can_go_on_to_the_lender(post, form_of, client, sunflower):
    page, anchor = post(form_of(sunflower), action="payees")["saved"].split("#")
    assert page == Application.objects.get().get_absolute_url()
    assert f'id="{anchor}"' in client.get(page).text
