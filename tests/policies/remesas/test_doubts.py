"""Sending over warnings: by a tick on screen, and without one by a program."""

from decimal import Decimal

import pytest
from django.urls import reverse

from common import counting
from office.models import Job
from office.services import audit, jobs
from policies.models import Application, Remesa
from policies.services.remesas.doubts import TICKED, UNTICKED
from policies.tasks import large_remesas  # noqa: F401 - it registers the job's handler
from tests.support import invented
from tests.support.sheet_commands import EXAMPLES, import_colectivo

NO_POLYGON = invented.entry(0, invented.parcel(polygon=""))
ASTRAY = invented.entry(0, invented.parcel(polygon="", municipality="Sevilla"))


def recorded():
    entry = audit.history(Remesa.objects.get()).get(action__in=(TICKED, UNTICKED))
    return entry.action, entry.user, [each["code"] for each in entry.details["warnings"]]


@pytest.mark.parametrize("as_job", [False, True])
def test_a_colectivo_is_sent_over_the_warnings_that_were_ticked(
    client, clerk, enrol, monkeypatch, as_job
):
    outcome = enrol(NO_POLYGON, invented.entry(1, invented.parcel(area_ha=Decimal(5))))
    colectivo, chosen = outcome.colectivo, outcome.application_ids[:1]
    client.force_login(clerk)
    page = client.get(colectivo.get_absolute_url()).text
    assert "Nada impide" not in page
    assert "Avisos que revisar antes de enviar: 1" in page
    if as_job:
        monkeypatch.setattr(counting, "MANY", 1)
    address = reverse("policies:send_colectivo", args=[colectivo.pk])

    def post(**tick):
        given = {"payable": 4770, "attested": "on", "selected": chosen}
        response = client.post(address, given | tick)
        if not as_job:
            return response
        job = Job.objects.latest("pk")
        jobs.run(job.pk)
        return client.get(job.get_absolute_url(), follow=True)

    asked = post()
    assert "No se ha enviado nada" in asked.text
    assert "30.000 ptas" in asked.text
    assert asked.context["chosen"] == chosen
    enrol(ASTRAY)
    again = post(seen_warnings=asked.context["doubts"].digest)
    assert "Sevilla" in again.text
    assert not Remesa.objects.exists()
    post(seen_warnings=again.context["doubts"].digest)
    assert recorded() == (TICKED, clerk, ["unknown_municipality", "missing_cadastre"])
    assert "Sevilla" in client.get(Remesa.objects.get().get_absolute_url()).text


def test_an_individual_policy_takes_the_same_tick(client, staff, enrol):
    [pk] = enrol(NO_POLYGON._replace(attested=True), collective=False).application_ids
    client.force_login(staff)
    address = reverse("policies:send_policy", args=[pk])
    assert f'href="{address}"' in client.get(Application.objects.get().get_absolute_url()).text
    asked = client.post(address)
    assert "30.000 ptas" in asked.text
    assert not Remesa.objects.exists()
    client.post(address, {"seen_warnings": asked.context["doubts"].digest})
    assert recorded() == (TICKED, staff, ["missing_cadastre"])


def test_the_api_tells_the_warnings_and_sends_unasked(program, enrol, sunflower):
    [pk] = enrol(NO_POLYGON).application_ids
    quoted = program.post("remesa-quotes", {"line": sunflower.code}).json()
    sent = program.post("remesas", {"line": sunflower.code}).json()
    assert sent["warning_details"] == quoted["warning_details"]
    assert [(each["application_id"], each["row"]) for each in sent["warning_details"]] == [(pk, 1)]
    assert recorded()[::2] == (UNTICKED, ["missing_cadastre"])


@pytest.mark.parametrize("drafts_first", [False, True])
def test_a_command_sends_unasked(client, clerk, sunflower, drafts_first):
    path = EXAMPLES / "faults" / "same-parcel-zero-padded.csv"
    if drafts_first:
        import_colectivo(path)
    assert import_colectivo(path, "--submit")["sent"] == 3
    action, user, codes = recorded()
    assert (action, user, set(codes)) == (UNTICKED, None, {"shared_parcel"})
    client.force_login(clerk)
    page = client.get(Remesa.objects.get().get_absolute_url()).text
    assert "sin que nadie los aceptara" in page
    assert 'id="doubts"' not in page
