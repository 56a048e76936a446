import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from playwright.sync_api import expect

from claims.models import Claim, Settlement
from claims.services.overview.search import MOST_OF_A_KIND, search
from policies.models import Insured
from tests.support import invented


def found(query, user):
    return [hit.record for group in search(query, user).groups for hit in group.hits]


@pytest.mark.parametrize(
    "typed", ["01234567L", "1234567l", "1.234.567-L", " es 01234567 l", "1234567"]
)
def test_a_nif_goes_straight_to_its_insured_however_typed(client, clerk, enrol, typed):
    enrol(invented.entry(nif="01234567L"), invented.entry(1))
    client.force_login(clerk)
    response = client.get(reverse("claims:search"), {"buscar": typed})
    assert response.url == Insured.objects.get(nif="01234567L").get_absolute_url()


def test_a_name_is_found_without_its_accents_or_order(client, clerk, enrol):
    enrol(invented.entry(name="Íñigo Muñoz <b>Pérez"), invented.entry(1, name="Íñigo Ruiz"))
    assert [each.nif for each in found("PEREZ, iñigo", clerk)] == [invented.nif(0)]
    client.force_login(clerk)
    page = client.get(reverse("claims:search"), {"buscar": "munoz <b>"}).text
    assert "Muñoz &lt;b&gt;Pérez" in page and "<b>" not in page


def test_each_reference_is_found_within_the_wall_alone(
    hailed, settle, staff, clerk, other_clerk, adjuster
):
    (claim,) = hailed(4000)
    settle()
    policy, notice = claim.application, claim.notices.get()
    remesa, colectivo = policy.remesa, policy.colectivo
    for typed, record in [
        (policy.reference, policy),
        (f"p {policy.pk}", policy),
        (f"{remesa.reference[:4].lower()} {remesa.reference[4:]}", remesa),
        (colectivo.reference, colectivo),
        (notice.reference, notice),
        (claim.reference, claim),
        (f"{claim.reference}/1", Settlement.objects.get()),
        (policy.nif, policy.insured),
        (policy.tomador.nif, policy.tomador),
    ]:
        assert search(typed, staff).only_hit == search(typed, clerk).only_hit == record
        assert record not in found(typed, other_clerk) + found(
            typed, invented.user("adjuster", typed)
        )
    assert policy in found(str(policy.pk), clerk)
    assert found("socio", other_clerk) == []

    Claim.objects.update(adjuster=adjuster)
    for typed in (policy.reference, policy.nif, "inventado socio", claim.reference):
        assert found(typed, adjuster) == [claim]


def test_a_common_name_is_cut_short_in_a_few_queries(enrol, staff):
    enrol(*map(invented.entry, range(MOST_OF_A_KIND + 1)))
    with CaptureQueriesContext(connection) as queries:
        (group,) = search("socio", staff).groups
    assert (len(group.hits), group.more, len(queries)) == (MOST_OF_A_KIND, True, 3)


@pytest.mark.parametrize("typed", ["", "%", "__", "P-" + "9" * 40, "E-1/999", "²³", "RF"])
def test_odd_input_finds_nothing(client, staff, enrol, typed):
    enrol(invented.entry())
    client.force_login(staff)
    assert client.get(reverse("claims:search"), {"buscar": typed}).context["groups"] == []


@pytest.mark.browser
def test_the_slash_key_goes_to_the_box(page, sign_in, clerk, enrol, check_accessibility):
    enrol(invented.entry())
    sign_in(clerk)
    page.goto("/")
    page.keyboard.type("/socio/inventado")
    expect(page.locator("#top-search")).to_have_value("socio/inventado")
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="Socio Inventado 0")).to_be_visible()
    check_accessibility()
