import io
from datetime import UTC, date, datetime

import pytest
from django.utils import timezone
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from common import counting
from office.lists import ListPage
from office.models import Job
from office.services import audit

pytestmark = pytest.mark.urls("tests.office.kit_site")


@pytest.fixture
def jobs(db):
    night = datetime(1993, 5, 2, 23, 30, tzinfo=UTC)
    first = Job.objects.create(
        title="=girasol <b>", kind="EUR", done=1500, total=123450, state="done", finished_at=night
    )
    return [first, *(Job.objects.create(title=f"trigo {n}", kind="ESP") for n in range(6))]


def shown(response):
    return [row.record for row in response.context["rows"]]


def test_a_refusal_lands_on_its_field_and_keeps_what_was_typed(client_as):
    response = client_as("clerk").post("/kit/crop/", {"name": "La Loma", "crop": "rape"})
    errors = response.context["form"].errors
    assert errors == {"crop": ["No asegurable."], "__all__": ["Fila 7, Zona: Falta."]}
    assert 'value="La Loma"' in response.text


def test_a_saved_form_goes_back_with_its_message(client_as):
    response = client_as("clerk").post("/kit/crop/", {"name": "x", "crop": "wheat"}, follow=True)
    assert response.redirect_chain == [("/", 302)]
    assert "Guardado." in response.text


def test_a_button_needs_post_and_turns_a_refusal_into_a_message(client_as):
    client = client_as("staff")
    assert client.get("/kit/stop/").status_code == 405
    assert "Seleccione al menos una fila." in client.post("/kit/stop/", follow=True).text
    assert client.post("/kit/stop/", {"selected": "x"}).status_code == 400


def test_a_list_shows_figures_in_spanish_and_text_as_text(client_as, jobs):
    response = client_as("staff").get("/kit/figures/", {"q": "GIRASÓL"})
    assert shown(response) == jobs[:1]
    for text in ("1.500", "1.234,50 €", "03/05/1993", "tone-success", "Cualquiera", "&lt;b&gt;"):
        assert text in response.text


@pytest.mark.parametrize("many", [2, counting.MANY])
def test_tied_rows_each_appear_on_one_page(client_as, jobs, monkeypatch, many):
    monkeypatch.setattr(counting, "MANY", many)
    client = client_as("staff")
    pages = [client.get("/kit/figures/", {"sort": "done", "page": n}) for n in (1, 2, 3)]
    assert [job for page in pages for job in shown(page)] == [*jobs[1:], jobs[0]]
    assert 'href="/kit/figures/?sort=done&amp;page=1"' in pages[1].text


@pytest.mark.parametrize(
    "query", ["page=99", "page=x", "sort=arguments", "sort=--done", "export=y"]
)
def test_a_damaged_address_still_shows_the_list(client_as, jobs, query):
    assert shown(client_as("staff").get(f"/kit/figures/?{query}"))


def test_an_unreadable_filter_is_named_and_matches_nothing(client_as):
    client = client_as("staff")
    audit.record(None, "Account created", client.user)
    today = f"{timezone.localdate():%d/%m/%Y}"
    assert shown(client.get("/auditoria/", {"since": today, "until": today}))
    assert not shown(client.get("/auditoria/", {"until": "1/1/1993"}))
    response = client.get("/auditoria/", {"since": "31/02/1993"})
    assert shown(response) == []
    assert "Desde el día:" in response.text


def test_an_export_has_every_page_with_true_numbers_and_dates(client_as, jobs):
    client = client_as("staff")
    content = client.get("/kit/figures/", {"export": "xlsx", "sort": "-done"}).getvalue()
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert len(rows) == 8
    assert rows[1] == ["=girasol <b>", 1500, 1234.5, date(1993, 5, 3), jobs[0].get_state_display()]
    assert rows[2][1:4] == [0, 0, ""]


def test_an_export_keeps_the_filters(client_as, jobs):
    content = client_as("staff").get("/kit/figures/", {"export": "csv", "state": "done"}).getvalue()
    (line,) = content.decode().splitlines()[1:]
    assert line.startswith("'=girasol <b>;1500;1234,5")


def test_an_export_past_the_limit_is_refused_not_cut_short(client_as, jobs, monkeypatch):
    monkeypatch.setattr(ListPage, "export_limit", 6)
    client = client_as("staff")
    assert "como máximo 6 filas" in client.get("/kit/figures/?export=csv").text
    assert client.get("/kit/figures/?export=csv&q=trigo").streaming


def test_an_embedded_list_is_left_out_for_a_role_that_cannot_open_it(client_as, jobs):
    assert "trigo 5" in client_as("staff").get("/kit/record/").text
    assert "trigo 5" not in client_as("clerk").get("/kit/record/").text


def test_a_name_stays_text_in_the_title_and_the_facts(client_as):
    text = client_as("clerk", first_name="<i>Ñ & O").get("/kit/record/").text
    assert "<title>&lt;i&gt;Ñ &amp; O · Tempero</title>" in text
    assert "<i>" not in text
    assert "<dd>0</dd>" in text


def test_a_job_is_seen_by_its_owner_and_shows_its_problems(client_as):
    client = client_as("clerk")
    problems = [{"message": "NIF erróneo", "field": "NIF", "row": 7}]
    job = Job.objects.create(created_by=client.user, state="failed", problems=problems)
    assert "NIF erróneo" in client.get(job.get_absolute_url()).text
    assert client_as("clerk").get(job.get_absolute_url()).status_code == 404
    assert client.get(f"{job.get_absolute_url()}avance/").status_code == 404


def test_lists_and_forms_in_the_browser(page, sign_in, make_user, jobs, check_accessibility):
    sign_in(make_user("staff")).goto("/kit/record/")
    check_accessibility()
    assert page.evaluate("Boolean(Chart.getChart(document.querySelector('canvas')))")
    page.get_by_label("Página 3").click()
    expect(page.get_by_text("7 a 7 de 7")).to_be_visible()
    assert page.url.endswith("/kit/record/")

    page.goto("/kit/figures/")
    page.get_by_label("Buscar").fill("trigo")
    expect(page.get_by_text("1 a 3 de 6")).to_be_visible()
    assert "q=trigo" in page.url
    expect(page.get_by_role("button", name="Parar")).to_be_disabled()
    page.get_by_label("Seleccionar todas").check()
    page.once("dialog", lambda dialog: dialog.dismiss())
    page.get_by_role("button", name="Parar").click()
    assert not Job.objects.filter(state="stopped").exists()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Parar").click()
    expect(page.get_by_text("Paradas.")).to_be_visible()
    assert Job.objects.filter(state="stopped").count() == 3

    page.set_viewport_size({"width": 360, "height": 740})
    page.goto("/kit/crop/")
    page.get_by_role("button", name="Guardar").click()
    expect(page.get_by_label("Nombre")).to_be_focused()
    page.keyboard.type("La Loma")
    page.locator(".ts-control input").press_sequentially("tri")
    expect(page.locator(".ts-dropdown .option")).to_have_count(1)
    page.keyboard.press("Enter")
    check_accessibility()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_role("button", name="Guardar").click()
    expect(page.get_by_text("Guardado.")).to_be_visible()


def test_a_form_is_sent_once_however_often_it_is_clicked(page, sign_in, make_user):
    sign_in(make_user("staff")).goto("/kit/crop/")
    sent = page.evaluate("""() => {
        const sent = [];
        window.addEventListener("submit", (event) => {
            sent.push(!event.defaultPrevented);
            event.preventDefault();
        });
        const button = document.querySelector("main [type=submit]");
        button.click();
        button.click();
        return sent;
    }""")
    assert sent == [True, False]


def test_a_job_page_follows_progress_and_goes_on(page, sign_in, make_user, check_accessibility):
    job = Job.objects.create(title="Job", state="running", total=2000, next_url="/usuarios/")
    sign_in(make_user("staff")).goto(job.get_absolute_url())
    check_accessibility()
    Job.objects.update(done=1500)
    expect(page.get_by_text("1.500 de 2.000")).to_be_visible()
    Job.objects.update(state="done")
    page.wait_for_url("**/usuarios/")
