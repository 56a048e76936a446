import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from office.services import audit
from policies.models import Application, Payee, Tomador
from tests.support import invented

IBAN = "ES9121000418450200051332"
OTHER_IBAN = "ES7921000813610123456789"


def url(name, *args):
    return reverse(f"policies:{name}", args=args)


def text(client, address):
    response = client.get(address)
    assert response.status_code == 200, address
    return response.content.decode()


@pytest.fixture
def addresses(member_draft, euro_sunflower):
    """Every address of one tomador's records: those to read, and those that only take a POST."""
    draft, colectivo = member_draft, member_draft.colectivo_id
    own = ("tomador", "edit_tomador", "tomador_colectivos", "tomador_policies")
    pages = [url(name, draft.tomador_id) for name in own]
    pages += [
        url(name, draft.insured_id) for name in ("insured", "edit_insured", "insured_history")
    ]
    pages += [url(n, colectivo) for n in ("colectivo", "members", "new_declaration", "sign_drafts")]
    pages += [url(name, draft.pk) for name in ("application", "edit_declaration")]
    pages += [url("edit_payee", draft.pk, "lender"), url("renewal", colectivo, euro_sunflower.code)]
    buttons = [url("sign_selected", colectivo), url("requote_drafts", colectivo)]
    buttons += [url("discard_draft", draft.pk), url("remove_payee", draft.pk, "lender")]
    return pages, buttons


LISTS = ("colectivos", "applications", "insured_list", "new_colectivo", "start_declaration")


def test_the_pages_open_for_the_clerk_and_for_staff(client, clerk, staff, addresses):
    for user in clerk, staff:
        client.force_login(user)
        for address in [*addresses[0], *map(url, LISTS), reverse("office:home")]:
            assert client.get(address).status_code == 200, address


def test_another_tomadors_records_are_not_found(client, other_clerk, adjuster, addresses):
    for user, status in (other_clerk, 404), (adjuster, 403):
        client.force_login(user)
        for address in [*addresses[0], *addresses[1]]:
            assert client.get(address).status_code == status, address
            assert client.post(address).status_code in (status, 405), address
    assert Application.objects.count() == 1


def test_lists_show_nothing_of_another_tomador(client, other_clerk, member_draft):
    client.force_login(other_clerk)
    for address in [*map(url, LISTS), reverse("office:home")]:
        page = text(client, address)
        assert member_draft.nif not in page
        assert member_draft.tomador.name not in page
    assert member_draft.nif not in text(client, f"{url('applications')}?q={member_draft.reference}")
    client.post(url("new_colectivo"), {"line": "girasol-1993", "tomador": member_draft.tomador_id})
    assert other_clerk.clerk.tomador.colectivos.count() == 1


def test_staffs_screens_are_closed_to_clerks(client, clerk, tomador, sunflower):
    client.force_login(clerk)
    closed = [url(name) for name in ("tomadores", "new_tomador", "ibans")]
    closed += [url("new_clerk", tomador.pk), url("new_individual", sunflower.code)]
    for address in [*closed, url("decide_iban", "tomador", tomador.pk)]:
        assert client.get(address).status_code == client.post(address).status_code == 403


def test_staff_register_a_tomador_and_its_clerk(client, staff):
    client.force_login(staff)
    body = {"nif": invented.company_nif(7), "name": "Cooperativa Ñora", "kind": "cooperative"}
    refused = client.post(url("new_tomador"), body | {"nif": invented.nif(1)})
    assert "personalidad jurídica" in refused.content.decode()
    client.post(url("new_tomador"), body)
    assert "Ya hay un tomador" in client.post(url("new_tomador"), body).content.decode()
    tomador = Tomador.objects.get()
    account = {"username": "mostrador", "first_name": "Mostrador", "password": "trigo-cebada-93"}
    client.post(url("new_clerk", tomador.pk), account)
    assert tomador.clerks.get().user.role == "clerk"
    assert tomador.name in text(client, url("tomadores") + "?q=nora")


def test_the_colectivo_counts_down_to_its_bonus_in_a_fixed_number_of_queries(client, clerk, enrol):
    client.force_login(clerk)
    counts = []
    for size, hint in (2, "Faltan 19 socios para el 4\xa0%"), (20, "Falta un socio para el 4\xa0%"):
        address = enrol(*map(invented.entry, range(size))).colectivo.get_absolute_url()
        assert hint in text(client, address)
        with CaptureQueriesContext(connection) as queries:
            client.get(address)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_warnings_name_nobody_from_another_tomador(
    client, clerk, staff, other_tomador, enrol, send, euro_sunflower
):
    earlier = send(invented.entry(0), tomador=other_tomador).applications.get()
    mine, theirs = (invented.entry(number, signed_on=None) for number in (0, 5))
    enrol(theirs, line=euro_sunflower, tomador=other_tomador)
    address = url("application", enrol(mine, line=euro_sunflower).application_ids[0])
    client.force_login(clerk)
    page = text(client, address)
    assert "Otra persona ha declarado" in page
    assert "prima sin pagar de un plan anterior" in page
    assert "Socio Inventado 5" not in page
    assert earlier.reference not in page
    client.force_login(staff)
    page = text(client, address)
    assert "Socio Inventado 5 ha declarado" in page
    assert earlier.reference in page


def edit(client, address, **changes):
    return client.post(address, client.get(address).context["form"].initial | changes)


def test_a_new_iban_waits_for_staff(client, clerk, staff, member_draft):
    insured = member_draft.insured
    client.force_login(clerk)
    edit(client, url("edit_insured", insured.pk), iban=IBAN)
    edit(client, url("edit_insured", insured.pk), iban=OTHER_IBAN)
    client.force_login(staff)
    assert "ES79 2100" in text(client, url("ibans"))
    decide = url("decide_iban", "insured", insured.pk)
    client.post(decide, {"iban": IBAN, "decision": "confirm"})
    insured.refresh_from_db()
    assert (insured.iban, insured.pending_iban) == ("", OTHER_IBAN)
    client.post(decide, {"iban": OTHER_IBAN, "decision": "confirm"})
    insured.refresh_from_db()
    assert (insured.iban, insured.pending_iban) == (OTHER_IBAN, "")
    assert [entry.user for entry in audit.history(insured)] == [staff, clerk, clerk]


def test_a_rejected_iban_is_never_used(client, clerk, staff, tomador):
    client.force_login(clerk)
    edit(client, url("edit_tomador", tomador.pk), iban=IBAN)
    client.force_login(staff)
    client.post(url("decide_iban", "tomador", tomador.pk), {"iban": IBAN, "decision": "reject"})
    tomador.refresh_from_db()
    assert (tomador.iban, tomador.pending_iban) == ("", "")


def test_a_stale_edit_of_details_is_noticed(client, clerk, member_draft):
    client.force_login(clerk)
    address = url("edit_insured", member_draft.insured_id)
    stale = client.get(address).context["form"].initial
    edit(client, address, phone="967000000")
    assert client.post(address, stale | {"name": "Otro"}).context["form"].non_field_errors()
    member_draft.insured.refresh_from_db()
    assert member_draft.insured.phone == "967000000"


def test_once_sent_only_staff_change_the_lender(client, clerk, staff, member_draft, send):
    client.force_login(clerk)
    bank = {"nif": invented.company_nif(9), "name": "Caja Inventada", "outstanding": "150.000"}
    client.post(url("edit_payee", member_draft.pk, "lender"), bank | {"iban": IBAN})
    lender = Payee.objects.get()
    assert (lender.outstanding, lender.iban, lender.pending_iban) == (150_000, "", IBAN)
    send(invented.entry(0))
    client.post(url("remove_payee", member_draft.pk, "lender"))
    assert "Caja Inventada" in text(client, member_draft.get_absolute_url())
    client.force_login(staff)
    assert "Caja Inventada" in text(client, url("ibans"))
    client.post(url("remove_payee", member_draft.pk, "lender"))
    assert not Payee.objects.exists()


def test_an_application_without_parcels_has_its_page(client, clerk, draft_cover):
    cover = draft_cover.application
    client.force_login(clerk)
    assert url("edit_declaration", cover.pk) not in text(client, cover.get_absolute_url())
    assert client.get(url("edit_declaration", cover.pk)).url == cover.get_absolute_url()
