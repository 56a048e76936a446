from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from claims.models import Claim, Settlement
from claims.services.fieldwork.assignment import assign
from claims.services.payouts import review
from claims.services.settlement.settling import settle_claims
from claims.views.cooperatives import results
from claims.views.cooperatives import valuation as claim_views
from policies.models import Application
from policies.views.cooperatives import covers as cover_views
from policies.views.cooperatives import members
from tests.support import cooperatives as coop
from tests.support import invented
from tests.support.fixtures.payouts import give_account
from tests.support.pdf import pdf_pages

pytestmark = pytest.mark.usefixtures("balanced_books")


def submit(client, name, /, *args, **typed):
    """Open a form, and send it with its hidden revision."""
    url = reverse(name, args=args)
    form = client.get(url).context["form"]
    hidden = {field.name: field.value() or "" for field in form.hidden_fields()}
    response = client.post(url, hidden | typed)
    if response.status_code == 200 and (seal := response.context.get("seal")):
        response = client.post(url, hidden | typed | {"confirm": seal})
    assert response.status_code == 302, response.context["form"].errors
    return response


def submit_sheet(client, name, pk, sheet):
    preview = submit(client, name, pk, sheet=sheet).url
    assert client.post(preview, {"seal": client.get(preview).context["seal"]}).status_code == 302


def shown(client, name, *args):
    response = client.get(reverse(name, args=args))
    assert response.status_code == 200
    return response.text


def download(client, name, *args, **query):
    return b"".join(client.get(reverse(name, args=args), query).streaming_content)


def upload(content, name="socios.csv"):
    return SimpleUploadedFile(name, content if isinstance(content, bytes) else content.encode())


def test_from_the_first_form_to_the_statement(client, navarra, clerk, staff, adjuster):
    client.force_login(clerk)
    figures = {name: value for name, value in coop.FIGURES.items() if value}
    submit(client, "policies:new_cooperative_cover", navarra.code, **figures | {"registered": ""})
    application = Application.objects.get()
    pk = application.pk
    assert "No cumple" in shown(client, "policies:application", pk)
    submit(client, "policies:cooperative_figures", pk, **figures)
    submit(client, "policies:cooperative_provisional", pk, signed_on="8/3/1999")
    application.refresh_from_db()
    client.force_login(staff)
    paid = {"paid_on": "8/3/1999", "amount": "100.000", "method": "slip"}
    submit(client, "policies:record_payment", application.remesa_id, **paid)

    client.force_login(clerk)
    for number in range(3):
        submit(client, "policies:new_cooperative_member", pk, **coop.member(number)._asdict())
    exported = download(client, "policies:export_cooperative_members", pk)
    submit_sheet(
        client, "policies:upload_cooperative_members", pk, sheet=upload(exported, "s.xlsx")
    )
    last = application.cooperative.members.last()
    client.post(reverse("policies:remove_cooperative_member", args=[pk, last.pk]))
    assert "Socio Inventado 1" in shown(client, "policies:cooperative_members", pk)
    assert "164.000" in shown(client, "policies:cooperative_definitive", pk)
    submit(client, "policies:cooperative_definitive", pk, signed_on="1/4/1999")
    client.force_login(staff)
    balance = coop.fresh(application.cooperative).balance
    paid |= {"paid_on": "5/4/1999", "amount": "164.000"}
    submit(client, "policies:record_payment", balance.pk, **paid)
    submit(client, "policies:cooperative_cover_end", pk, members_cover_until="31/10/1999")

    client.force_login(clerk)
    notice = submit(
        client, "claims:cooperative_notice", pk, risk="helada", occurred_on="20/4/1999",
        notified_on="22/4/1999", estimated_kg="350.000", channel="fax",
        address="Calle Inventada 1", phone="948000000",
    )  # fmt: skip
    assert "350.000" in client.get(notice.url).text
    claim = Claim.objects.get()
    assert "Impuesto de Sociedades" in shown(client, "claims:costs_appraisal", claim.pk)
    client.force_login(staff)
    for request in claim.requests.all():
        submit(client, "claims:documents_supplied", request.pk, supplied_on="20/5/1999")

    assign([claim], adjuster, by=staff)
    client.force_login(adjuster)
    first = application.cooperative.members.first()
    submit(client, "claims:member_result", claim.pk, first.pk, final_kg="200.000", indemnifiable=1)
    sheet = download(client, "claims:export_member_results", claim.pk, format="csv")
    assert sheet.count(b";;;") == 1
    filled = sheet.replace(b";;;", b";;200000;x")
    submit_sheet(client, "claims:upload_member_results", claim.pk, sheet=upload(filled))
    submit(client, "claims:appraise_costs", claim.pk, appraised_on="10/11/1999", wages="5.000.000")
    assert "1.200.000" in shown(client, "claims:claim", claim.pk)
    assert "200.000" in shown(client, "claims:member_results", claim.pk)
    assert "1.200.000" in pdf_pages(download(client, "claims:unsigned_costs_acta", claim.pk))[0]
    client.force_login(clerk)
    answer = {"agreement": "agreed", "signer": "La presidencia", "signed_on": "11/11/1999"}
    submit(client, "claims:sign_costs_acta", claim.pk, **answer)
    acta = " ".join(pdf_pages(download(client, "claims:costs_acta", claim.pk, 1)))
    assert "La presidencia" in acta

    settle_claims(line=navarra, ids=[claim.pk], on=date(1999, 11, 15), by=staff)
    settlement = Settlement.objects.get()
    assert "1.200.000" in shown(client, "claims:settlement", settlement.pk)
    assert "1.200.000" in pdf_pages(download(client, "claims:settlement_pdf", settlement.pk))[0]
    assert coop.books("bank", "receivable", "indemnities_due") == (264_000, 0, -1_200_000)


@pytest.mark.usefixtures("refused_in_english")
@pytest.mark.parametrize(("wages", "listed"), [("5.000.000", True), ("3.000.000", False)])
def test_a_valuation_raised_after_signing_is_listed_for_approval(
    client, definitive_cover, navarra, tomador, staff, prepare, wages, listed
):
    give_account(tomador, 1)
    claim = coop.notify(definitive_cover).claim
    coop.supply_documents(claim)
    client.force_login(staff)
    for member in definitive_cover.members.all():
        submit(
            client, "claims:member_result", claim.pk, member.pk, final_kg="200.000", indemnifiable=1
        )
    answer = {"agreement": "agreed", "signer": "La presidencia", "signed_on": "11/11/1999"}
    for costs in ({"wages": "4.000.000"}, {"wages": wages, "reason": "Error de suma"}):
        submit(client, "claims:appraise_costs", claim.pk, appraised_on="10/11/1999", **costs)
        submit(client, "claims:sign_costs_acta", claim.pk, **answer)
    settle_claims(line=navarra, ids=[claim.pk], on=date(1999, 12, 15), by=staff)
    titles = [topic.title for topic in review.topics(prepare())]
    assert ("Figures raised after signing" in titles) == listed


def test_staff_choose_the_cooperative_and_a_clerk_cannot(
    client, navarra, staff, clerk, tomador, other_tomador
):
    figures = coop.FIGURES | {"tomador": other_tomador.pk}
    for user, owner in ((clerk, tomador), (staff, other_tomador)):
        client.force_login(user)
        submit(client, "policies:new_cooperative_cover", navarra.code, **figures)
        assert Application.objects.latest("pk").tomador == owner


def test_a_faulty_sheet_lists_its_rows(client, draft_cover, clerk):
    client.force_login(clerk)
    sheet = "NIF;Nombre;Opción;Superficie;Producción;Capital;Prima\n1X;Uno;A;1;10;5;1\n"
    url = reverse("policies:upload_cooperative_members", args=[draft_cover.application_id])
    response = client.post(url, {"sheet": upload(sheet)})
    assert [(each.row, each.field) for each in response.context["problems"]] == [(2, "NIF")]


def test_only_staff_cancel(client, provisional_cover, clerk, staff):
    url = reverse("policies:cancel_cooperative_cover", args=[provisional_cover.application_id])
    client.force_login(clerk)
    assert client.post(url).status_code == 403
    client.force_login(staff)
    assert "50.000" in client.post(url, follow=True).text
    assert coop.fresh(provisional_cover).application.state == "cancelled"


def test_every_view_is_walled(client, definitive_cover, other_clerk, adjuster, clerk):
    claim = coop.notify(definitive_cover).claim
    keys = {"member_pk": definitive_cover.members.first().pk, "number": 1}
    modules = (cover_views, members, claim_views, results)
    urls = {}
    for module in modules:
        for pattern in module.urlpatterns:
            of_claim = str(pattern.pattern).startswith("expedientes")
            keys["pk"] = claim.pk if of_claim else claim.application_id
            if "pk" in (names := pattern.pattern.converters):
                name = f"{module.__name__.split('.')[0]}:{pattern.name}"
                urls[pattern.name] = reverse(name, kwargs={key: keys[key] for key in names})
    assert len(urls) == 23
    not_for_clerks = {
        "cancel_cooperative_cover", "cooperative_cover_end", "appraise_costs", "member_result",
        "upload_member_results", "reinstate_cooperative_cover",
    }  # fmt: skip
    for name, url in urls.items():
        client.force_login(other_clerk)
        assert client.get(url).status_code == (403 if name in not_for_clerks else 404), name
        client.force_login(adjuster)
        assert client.get(url).status_code == (404 if "expedientes" in url else 403), name
    client.force_login(invented.user("adjuster", "another"))
    new = reverse("policies:new_cooperative_cover", args=[claim.application.line.code])
    assert client.get(new).status_code == 403
