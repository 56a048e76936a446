from datetime import date

import pytest
from django.urls import reverse

from claims.models import Claim, Loss, Notice, Settlement, SettlementRun
from claims.services.settlement import runs
from office.models import Job
from office.navigation import sections_for
from policies.models import Colectivo, Parcel
from policies.services import printing
from tests.support import invented
from tests.support.field import vineyards
from tests.support.pdf import pdf_pages


def url(name, *arguments):
    return reverse(f"claims:{name}", args=arguments)


def pages(response):
    return pdf_pages(response.getvalue())


@pytest.fixture
def both_forms(client, clerk):
    """A settlement's statement as a page and as a PDF."""

    def read(settlement):
        client.force_login(clerk)
        printed = pages(client.get(url("settlement_pdf", settlement.pk)))
        return client.get(settlement.get_absolute_url()).text, " ".join(printed)

    return read


@pytest.fixture
def at_once(eager_tasks, django_capture_on_commit_callbacks):
    return lambda: django_capture_on_commit_callbacks(execute=True)


def test_staff_preview_and_then_settle(client, staff, hailed, sunflower, at_once):
    _ready, _held, bad = hailed(10_000, 4000, 4000)
    Loss.objects.filter(notice__claim=bad).update(lost_kg=20_000)
    client.force_login(staff)
    assert "Expedientes listos: 3 de 3" in client.get("/").text

    form = {"line": sunflower.pk, "on": "01/08/1993"}
    preview = client.post(url("new_run"), form, follow=True)
    for text in ("270.000 ptas", "aún en garantía", "20.000 kg", "Liquidar ahora"):
        assert text in preview.text
    run = SettlementRun.objects.get()
    sheet = client.get(url("run_items", run.pk), {"export": "csv"}).getvalue().decode()
    assert "270000" in sheet
    assert "aún en garantía" in sheet
    ((code, _text, count),) = preview.context["holds"]
    assert client.get(url("run_items", run.pk), {"hold": code}).context["count"] == count == 1
    assert not Settlement.objects.exists()

    with at_once():
        address = client.post(url("confirm_run", run.pk)).url
    result = client.get(address).text
    assert Settlement.objects.get().get_absolute_url() in result
    assert "20.000 kg" in result
    assert "270.000 ptas" in client.get(url("runs")).text


def test_staff_watch_stop_and_resume_a_run(client, staff, hailed, plan, monkeypatch, at_once):
    monkeypatch.setattr(runs, "CHUNK_CLAIMS", 1)
    hailed(4000, 4000)
    run = plan()
    runs.work(run.pk)
    client.force_login(staff)
    assert "1 de 2" in client.get(url("run_progress", run.pk)).text
    assert "Reanudar" in client.post(url("stop_run", run.pk), follow=True).text
    with at_once():
        client.post(url("resume_run", run.pk))
    assert client.get(url("run_progress", run.pk))["HX-Refresh"] == "true"
    assert Settlement.objects.count() == 2


def test_a_statement_explains_each_parcel(insure, notify, appraise, settle, both_forms):
    parcels = [invented.parcel(parcel=number) for number in "123"]
    [application] = insure(invented.entry(0, *parcels, name="<b>Socio</b> & Hijos"))
    appraise(notify(application), 4000)
    appraise(notify(application, parcel=2), 500)
    assert notify(application, parcel=3, risk="helada").state == Notice.State.REJECTED
    settle()
    Parcel.objects.update(area_ha=77)

    page, printed = both_forms(Settlement.objects.get())
    for text in (
        "La indemnización por sus siniestros es de 108.000 ptas",
        "10 ha × 1.000 kg/ha",
        "4.000 kg",
        "120.000 ptas",
        "Franquicia",
        "Condición especial",
        "500 kg",
        "no se ha tasado ningún daño",
        "Siniestros rehusados",
    ):
        assert text in page
        assert text in printed
    assert "<b>Socio" not in page
    assert "<b>Socio</b> & Hijos" in printed


def test_a_further_statement_shows_the_earlier_one_and_the_difference(
    hailed, settle, correct, both_forms
):
    [claim] = hailed(4000)
    settle()
    correct(claim, 3000)
    settle()
    first, second = claim.settlements.order_by("number")
    for shown in both_forms(second):
        assert f"Menos la liquidación {first}" in shown
        assert "-27.000 ptas" in shown
    for shown in both_forms(first):
        assert f"la {second}, corrige esta" in shown


def test_a_statement_by_yield_works_on_the_whole_farm(insure, notify, appraise, settle, both_forms):
    farm = vineyards(insure)
    for number in (1, 2):
        appraise(notify(farm, number, "sequia", date(1987, 6, 1)), final_kg=300)
    settle(line=farm.line)
    for shown in both_forms(Settlement.objects.get()):
        assert "Producción garantizada" in shown
        assert "50.000 ptas" in shown


def test_a_colectivo_prints_each_members_last_statement(client, clerk, hailed, settle, correct):
    claims = hailed(4000, 5000)
    client.force_login(clerk)
    address = url("colectivo_statements", Colectivo.objects.get().pk)
    assert "No hay liquidaciones" in client.get(address, follow=True).text
    settle()
    correct(claims[0], 6000)
    settle()
    first, second = pages(client.get(address))
    assert f"{claims[0]}/2" in first
    assert f"{claims[1]}/1" in second
    assert "Socio Inventado 1" in client.get("/").text


def test_a_large_colectivo_is_printed_by_a_worker(
    client, clerk, other_clerk, hailed, settle, monkeypatch, at_once
):
    monkeypatch.setattr(printing, "AT_ONCE_PAGES", 1)
    hailed(4000, 5000)
    settle()
    client.force_login(clerk)
    with at_once():
        address = client.post(url("colectivo_statements", Colectivo.objects.get().pk)).url
    job = Job.objects.get(kind=printing.PRINT_JOB)
    download = reverse("policies:printed_file", args=[job.pk])
    assert download in client.get(address, follow=True).text
    assert len(pages(client.get(download))) == 2

    client.force_login(other_clerk)
    assert client.get(download).status_code == 404


def test_the_claims_page_says_what_it_waits_for(rf, clerk, hailed, settle):
    def section():
        request = rf.get("/")
        request.user = clerk
        return "".join(sections_for(request, Claim.objects.get(), "side"))

    [claim] = hailed(4000)
    claim.appraisals.update(agreement="pending")
    Parcel.objects.update(cover_until=date(2999, 1, 1))
    assert "Falta la conformidad" in section()
    assert "en garantía hasta el 01/01/2999" in section()

    claim.appraisals.update(agreement="agreed")
    Parcel.objects.update(harvested_on=date(1993, 9, 1))
    assert "No falta nada" in section()
    settle()
    assert claim.settlements.get().get_absolute_url() in section()


def test_another_tomador_sees_no_settlement(client, other_clerk, adjuster, hailed, settle):
    hailed(4000)
    settle()
    pk, colectivo = Settlement.objects.get().pk, Colectivo.objects.get().pk
    for user, status in ((other_clerk, 404), (adjuster, 403)):
        client.force_login(user)
        assert client.get(url("settlement", pk)).status_code == status
        assert client.get(url("settlement_pdf", pk)).status_code == status
        assert client.post(url("colectivo_statements", colectivo)).status_code == status

    client.force_login(other_clerk)
    for response in (
        client.get("/"),
        client.get(url("settlements")),
        client.get(url("settlements"), {"export": "csv"}),
        client.post(url("print_statements"), {"selected": pk}, follow=True),
    ):
        assert response["Content-Type"] != "application/pdf"
        assert b"Socio Inventado" not in response.getvalue()


def test_only_staff_reach_runs(client, clerk, adjuster, hailed, plan):
    hailed(4000)
    run = plan(preview=True)
    names = "run run_progress run_items run_settlements confirm_run stop_run resume_run"
    for user in (clerk, adjuster):
        client.force_login(user)
        for address in (url("runs"), url("new_run"), *(url(n, run.pk) for n in names.split())):
            assert client.get(address).status_code == 403
            assert client.post(address).status_code == 403
