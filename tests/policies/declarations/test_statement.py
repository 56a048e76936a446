"""The statement that the crop is undamaged: where it is asked for, and what the record says."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from office.services import audit
from policies.models import Application, Remesa
from policies.services import uploads
from tests.support.invented import TODAY, entry, neighbour
from tests.support.sheet_commands import COLECTIVO, import_colectivo

NONE_ON_RECORD = "No consta la manifestación"


def stated():
    return set(Application.objects.values_list("state", "attested", "attested_via"))


def times_told(words):
    return sum(words in each.text for each in audit.history(Application.objects.earliest("pk")))


def page(client):
    return client.get(Application.objects.earliest("pk").get_absolute_url()).text


@pytest.fixture
def checked_sheet(sunflower, tomador, clerk):
    file = SimpleUploadedFile("socios.csv", COLECTIVO.read_bytes())
    owner = {"line": sunflower, "tomador": tomador}
    return uploads.receive(kind="colectivo", file=file, today=TODAY, by=clerk, **owner)


def test_an_upload_is_confirmed_only_with_the_tick(client, clerk, checked_sheet):
    client.force_login(clerk)
    address = reverse("policies:confirm_upload", args=[checked_sheet.pk, checked_sheet.revision])
    client.post(address)
    assert stated() == set()
    for _click in range(2):
        client.post(address, {"attested": "on"})
    assert (stated(), times_told("para toda la hoja")) == ({("draft", True, "sheet")}, 1)
    assert page(client).count("para toda la hoja") == 2


def test_a_program_that_confirms_an_upload_states_nothing(checked_sheet, clerk):
    uploads.confirm(upload=checked_sheet, revision=checked_sheet.revision, today=TODAY, by=clerk)
    assert stated() == {("draft", False, "")}


def test_submitting_a_sheet_gives_it_to_the_drafts_imported_before(sunflower):
    import_colectivo(COLECTIVO)
    assert stated() == {("draft", False, "")}
    for _run in range(2):
        import_colectivo(COLECTIVO, "--submit")
    assert (stated(), times_told("con el comando")) == ({("sent", True, "command")}, 1)


def test_what_was_sent_without_it_is_not_given_it_later(client, clerk, sunflower, program):
    import_colectivo(COLECTIVO)
    assert program.post("remesas", {"line": sunflower.code}).status_code == 201
    import_colectivo(COLECTIVO, "--submit")
    client.force_login(clerk)
    assert stated() == {("sent", False, "")}
    assert NONE_ON_RECORD in page(client)


def test_the_api_may_give_it_or_insist_on_it_when_sending(enrol, sunflower, program):
    enrol(entry())
    line = {"line": sunflower.code}
    assert program.post("remesa-quotes", line).json()["without_statement"] == 1
    assert program.post("remesas", line | {"attested": False}).status_code == 422
    program.post("remesas", line | {"attested": True})
    assert stated() == {("sent", True, "api")}


def test_sending_on_screen_asks_for_those_that_lack_it(client, clerk, enrol):
    colectivo = enrol(entry(0), neighbour(1)._replace(attested=True, attested_via="form")).colectivo
    client.force_login(clerk)
    address = reverse("policies:send_colectivo", args=[colectivo.pk])
    review = client.get(address)
    assert "sin la manifestación del asegurado: 1." in review.text
    seen = {"payable": review.context["quote"].amounts["payable"]}
    client.post(address, seen)
    client.post(address, {"payable": 1, "attested": "on"})
    assert stated() == {("draft", False, ""), ("draft", True, "form")}
    client.post(address, seen | {"attested": "on"})
    assert stated() == {("sent", True, "sending"), ("sent", True, "form")}
    assert times_told("en el envío") == 1


def test_an_individual_policy_that_lacks_it_is_asked_too(client, staff, enrol):
    (pk,) = enrol(entry(), collective=False).application_ids
    client.force_login(staff)
    address = reverse("policies:send_policy", args=[pk])
    assert f'href="{address}"' in page(client)
    assert list(client.post(address).context["form"].errors) == ["attested"]
    assert client.post(address, {"attested": "on"}).url == Remesa.objects.get().get_absolute_url()
    assert stated() == {("sent", True, "sending")}
