from datetime import date
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from claims.models import MemberResult
from claims.services.cooperatives import actas, valuation
from policies.services.cooperatives.members import save_member
from tariffs import rules
from tests.support import cooperatives as coop
from tests.support import invented

AUTUMN = date(1999, 11, 15)
MEMBERS = (
    "NIF;Nombre;Opción;Superficie (ha);Producción (kg);Capital;Prima\n"
    f"{invented.nif(0)};Socio Inventado 0;a;50;410000;20000000;2000000\n"
    f"{invented.nif(2)};Socio Inventado 2;;1,5;9000;;\n"
)
HARVESTS = (
    "NIF;Producción esperada (kg);Producción final (kg);Indemnizable\n"
    f"{invented.nif(0)};400000;100000;sí\n"
)


def previewed(client, name, pk, text):
    sheet = SimpleUploadedFile("socios.csv", text.encode())
    url = client.post(reverse(name, args=[pk]), {"sheet": sheet}).url
    return url, client.get(url)


def signed_claim(cover):
    claim = coop.notify(cover).claim
    coop.supply_documents(claim)
    costs = rules.Costs(wages=Decimal(5_000_000))
    valuation.appraise_costs(claim=claim, appraised_on=AUTUMN, real_costs=costs, **coop.NOW)
    actas.sign_acta(claim=claim, agreement="agreed", signed_on=AUTUMN, signer="Ella", **coop.NOW)
    return claim


def test_a_members_sheet_shows_whom_it_adds_changes_and_removes(client, draft_cover, clerk, staff):
    def listed():
        return set(draft_cover.members.values_list("nif", flat=True))

    client.force_login(clerk)
    pk = draft_cover.application_id
    url, page = previewed(client, "policies:upload_cooperative_members", pk, MEMBERS)
    assert [(each["change"], each["nif"]) for each in page.context["changes"]] == [
        ("removed", invented.nif(1)), ("changed", invented.nif(0)), ("added", invented.nif(2)),
    ]  # fmt: skip
    assert all(text in page.text for text in ("400.000 → 410.000", "51,5 ha", "419.000 kg"))
    assert listed() == {invented.nif(0), invented.nif(1)}

    save_member(cover=draft_cover, given=coop.member(3), by=None)
    again = client.post(url, {"seal": page.context["seal"]})
    assert again.context["counts"]["removed"] == 2 and len(listed()) == 3
    for _twice in range(2):
        assert client.post(url, {"seal": again.context["seal"]}).status_code == 302
    assert listed() == {invented.nif(0), invented.nif(2)}
    client.force_login(staff)
    assert client.get(url).status_code == 404


def test_a_sheet_that_revises_a_signed_valuation_asks_why(client, definitive_cover, staff):
    claim = signed_claim(definitive_cover)
    client.force_login(staff)
    url, page = previewed(client, "claims:upload_member_results", claim.pk, HARVESTS)
    assert "100.000 kg" in page.text
    seal = {"seal": page.context["seal"]}
    assert "reason" in client.post(url, seal).context["form"].errors
    assert not MemberResult.objects.exists()
    assert client.post(url, seal | {"reason": "Faltaba un socio"}).status_code == 302
    assert MemberResult.objects.get().final_kg == 100_000
