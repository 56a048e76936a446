"""Every URL, as everyone, in an office whose every typed word is hostile."""

import re
from datetime import timedelta
from email import message_from_bytes
from io import BytesIO
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
import time_machine
from django.conf import settings
from django.contrib import admin
from django.db import transaction
from django.test import override_settings
from django.urls import URLResolver, get_resolver, resolve, reverse
from django.utils import timezone
from openpyxl import load_workbook

from claims.services.payouts.documents import payment_list_pdf, payment_list_xlsx
from claims.services.payouts.sepa import sepa_file
from office.lists import ListPage
from office.models import Message, User
from office.services.account_mail import send_invitation
from office.services.delivery import deliver_all
from office.services.outbox import Letter, queue
from office.services.reminders import send_reminders
from policies.models import Insured, Remesa, Tomador
from tests.support.whole_office import NOON, TODAY, build_office, our_models
from tests.trust.hostile import (
    HOSTILE,
    escapes,
    inline_scripts,
    spread_hostile_text,
    squeezed,
    text_of,
)
from tests.trust.records import url_arguments
from tests.trust.table import ADMIN_PAGES, TABLE
from tests.trust.visitors import refusals_unlogged, visitors_of
from tests.trust.walking import faults_in, walk

pytestmark = pytest.mark.django_db
ADMIN_MODELS = {
    f"admin:{model._meta.app_label}_{model._meta.model_name}": model
    for model in our_models()
    if admin.site.is_registered(model)
}
# At least so many forms are filled in, or the walk no longer recognises them.
FORMS = {"office": 5, "tariffs": 4, "policies": 20, "claims": 20}
KINDS = ("declaracion", "certificado", "recibo")


@pytest.fixture(scope="module")
def office(django_db_setup, django_db_blocker, tmp_path_factory):
    uploads = override_settings(MEDIA_ROOT=tmp_path_factory.mktemp("uploads"))
    with django_db_blocker.unblock(), time_machine.travel(NOON), uploads, transaction.atomic():
        office = build_office()
        office.arguments, office.visitors = url_arguments(office), visitors_of(office)
        office.secrets = secrets_from(office)
        office.forms_filled = 0
        spread_hostile_text()
        # With the clock stopped, one PDF has the same bytes for everyone, and is read once.
        with refusals_unlogged(), time_machine.travel(timezone.now(), tick=False):
            yield office
        transaction.set_rollback(True)


def secrets_from(office):
    """For each outsider, the names and NIFs that are none of their business."""

    def words(insured, tomadores):
        rows = [*insured.values_list("nif", "name"), *tomadores.values_list("nif", "name")]
        return {word for row in rows for word in row}

    def of_tomador(pk):
        return words(Insured.objects.filter(tomador=pk), Tomador.objects.filter(pk=pk))

    everyone = words(Insured.objects, Tomador.objects)
    assigned = {"applications__claim__adjuster": office.adjuster}
    ours, theirs = of_tomador(office.tomador.pk), of_tomador(office.other_tomador.pk)
    known = {
        "clerk": ours, "token": ours, "other_clerk": theirs, "other_token": theirs,
        "adjuster": words(Insured.objects.filter(**assigned), Tomador.objects.filter(**assigned)),
        "idle_adjuster": set(), "anonymous": set(),
    }  # fmt: skip
    return {name: everyone - own for name, own in known.items()}


def url_names(resolver, prefix=""):
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from url_names(pattern, prefix + inner)
        # The admin's redirects of old addresses have no name.
        elif pattern.name or prefix != "admin:":
            yield f"{prefix}{pattern.name}"


def url_of(office, name):
    return reverse(name, args=office.arguments[TABLE[name][1]])


def test_the_table_has_every_url_and_no_other():
    pages = {f"{model}_{page}" for model in ADMIN_MODELS for page in ADMIN_PAGES}
    assert set(url_names(get_resolver())) == TABLE.keys() | pages


def test_the_office_holds_every_kind_of_record(office):
    assert [model for model in our_models() if not model._base_manager.exists()] == []
    assert office.check.differences == 0


@pytest.mark.parametrize("namespace", ["office", "tariffs", "policies", "claims", "api", "admin"])
def test_each_url_opens_to_those_in_the_table_alone(office, namespace):
    office.forms_filled = 0
    # Several of the API's operations share an address.
    urls = {url_of(office, name): TABLE[name][0] for name in TABLE if name.startswith(namespace)}
    faults = [fault for url, who in urls.items() for fault in walk(office, url, who)]
    assert not faults, "\n".join(faults)
    assert office.forms_filled >= FORMS.get(namespace, 0)


@pytest.mark.parametrize("role", ["clerk", "adjuster", "staff", "manager"])
def test_each_role_has_its_menu_and_a_way_back_from_an_error(office, role):
    visitor = office.visitors[role]
    menu = visitor.get("/").text.partition("<nav")[2].partition("</nav>")[0]
    links = {resolve(url).view_name for url in re.findall(r'<a href="([^"?]+)', menu)}
    assert len(links) > 3 and [name for name in links if role not in TABLE[name][0]] == []
    closed = url_of(office, "admin:autocomplete")
    for url, status in (("/no-existe/", 404), (closed, 403), ("/?q=%00", 400)):
        page = visitor.get(url)
        assert (page.status_code, faults_in(office, role, page)) == (status, [])
        assert 'class="btn btn-primary" href="/"' in page.text


def test_the_walk_notices_what_is_wrong(office, monkeypatch):
    def faults(name, who):
        return "\n".join(walk(office, url_of(office, name), who))

    assert "GET gets in with 200" in faults("office:profile", set())
    assert "POST writes" in faults("policies:revoke_token", set())
    assert "GET gets 403" in faults("office:users", {"clerk"})
    monkeypatch.setattr("office.forms.account.ProfileForm.is_valid", lambda form: 1 / 0)
    assert "POST fails" in faults("office:profile", {"clerk"})
    monkeypatch.setattr("common.pdf.blocks.escape", lambda text: escape(escape(text)))
    assert "prints =1+&lt;" in faults("claims:rejection_letter", {"clerk"})


def test_the_admin_shows_each_model_to_the_pool_and_lets_nobody_write(office):
    faults = []
    for prefix, model in ADMIN_MODELS.items():
        pk = model._base_manager.latest("pk").pk
        for page, who in ADMIN_PAGES.items():
            url = reverse(f"{prefix}_{page}", args=[] if page in ("changelist", "add") else [pk])
            # One rule keeps outsiders from all of these, and the index is walked as everyone.
            if who:
                faults += walk(office, url, who & {"staff"}, {"clerk"}, ["GET"])
            if page in ("add", "change", "delete"):
                faults += walk(office, url, set(), {"manager"}, ["POST"])
    assert not faults, "\n".join(faults)


def test_lists_keep_the_wall_and_their_text_when_searched_and_exported(office):
    faults, exports = [], 0
    for name, (who, _record) in TABLE.items():
        url = url_of(office, name)
        if not issubclass(getattr(resolve(url).func, "view_class", object), ListPage):
            continue
        for visitor in who & {"clerk", "other_clerk", "idle_adjuster"} or who & {"manager"}:
            # One function writes every list in either format.
            format = "xlsx" if visitor == "clerk" else "csv"
            for query in ({"export": format}, {"q": HOSTILE, "sort": HOSTILE})[
                : 1 + (visitor == "clerk")
            ]:
                response = office.visitors[visitor].get(url, query)
                exports += "attachment" in response.get("Content-Disposition", "")
                faults += [
                    f"{visitor} {url} {query}: {x}" for x in faults_in(office, visitor, response)
                ]
    assert not faults, "\n".join(faults)
    assert exports > 40


@pytest.mark.parametrize("visitor", ["other_clerk", "idle_adjuster"])
def test_the_search_box_finds_nothing_of_anothers(office, visitor):
    url, insured = reverse("claims:search"), office.application.insured
    for query in (insured.nif[:-1], insured.name.split()[0], office.application.reference):
        response = office.visitors[visitor].get(url, {"buscar": query})
        assert (response.status_code, faults_in(office, visitor, response)) == (200, [])
    assert insured.name in office.visitors["clerk"].get(url, {"buscar": insured.name[:-1]}).text


def test_anothers_rows_cannot_be_ticked_on_ones_own_page(office):
    own = [office.other_colectivo.pk]
    for name, arguments, record in (
        ("policies:sign_selected", own, office.draft),
        ("policies:choose_drafts", own, office.draft),
        ("policies:send_colectivo", own, office.draft),
        ("claims:print_statements", [], office.overpaid.settlements.latest("pk")),
    ):
        data = {"selected": record.pk, "signed_on": f"{TODAY:%d/%m/%Y}", "attested": "on"}
        response = office.visitors["other_clerk"].post(reverse(name, args=arguments), data)
        assert (response.writes, faults_in(office, "other_clerk", response)) == ([], []), name


def test_staff_cannot_make_or_become_the_manager_who_approves_their_payouts(office):
    staff = office.visitors["staff"]
    for name in ("user", "invite_user", "reset_second_step"):
        url = reverse(f"office:{name}", args=[office.manager.pk])
        assert walk(office, url, set(), {"staff"}, ["POST"]) == []
    person = {"username": "nuevo", "first_name": "A", "last_name": "B", "email": "a@example.org"}
    url = reverse("office:new_user")
    assert staff.post(url, person | {"role": "staff", "language": "es"}).writes
    assert not staff.post(url, person | {"role": "manager", "language": "es"}).writes


def test_every_pdf_prints_typed_text_as_it_was_typed(office):
    application = office.application.pk
    single = Remesa.objects.filter(kind=Remesa.Kind.SINGLE_RECEIPT).latest("pk")
    names = """policies:remesa_document claims:acknowledgement claims:rejection_letter
        claims:current_acta claims:inspection_pdf claims:settlement_pdf claims:transfer_pdf
        claims:unsigned_costs_acta"""
    urls = [
        *(url_of(office, name) for name in names.split()),
        *(reverse("policies:application_document", args=[application, kind]) for kind in KINDS),
        reverse("policies:remesa_document", args=[single.pk]),
        url_of(office, "claims:closing") + "?export=pdf",
    ]
    files = {url: office.visitors["staff"].get(url).body for url in urls}
    # A batch's stored files are older than the hostile text.
    files["payment list"] = payment_list_pdf(office.paid_batch)
    for name, body in files.items():
        assert body.startswith(b"%PDF"), name
        assert squeezed(HOSTILE) in squeezed(text_of(body)), name
        assert escapes("application/pdf", body) == [], name


def test_a_batchs_files_and_the_closes_workbook_keep_typed_text_as_text(office):
    close = office.visitors["staff"].get(url_of(office, "claims:closing"), {"export": "xlsx"})
    for workbook in (payment_list_xlsx(office.paid_batch), close.body):
        sheets = load_workbook(BytesIO(workbook))
        cells = [cell for sheet in sheets for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if "=1+<x9><b>" in str(cell.value)} == {"s"}
    order = sepa_file(office.paid_batch)
    assert b"1+ x9 b" in order and escapes("application/xml", order) == []


def test_hostile_text_adds_no_mail_header(office, mailoutbox):
    Message.objects.update(state=Message.State.KEPT)
    for user in User.objects.all():
        send_invitation(user)
    send_reminders(on=TODAY + timedelta(days=3))
    office.campaign.pay(office.remesa, TODAY)
    queue(Message.Kind.OFFICE, [Letter("hostile", "a@example.org", HOSTILE, HOSTILE)])
    assert set(deliver_all(clock=timezone.now)) == {Message.State.SENT}
    assert any("<x9>" in mail.subject for mail in mailoutbox)
    for mail in mailoutbox:
        sent = message_from_bytes(mail.message().as_bytes())
        assert ("X9" in sent, sent.get_content_type()) == (False, "text/plain")


def test_no_template_has_an_inline_script_or_handler():
    templates = list(Path(settings.BASE_DIR, "templates").rglob("*.html"))
    assert len(templates) > 100
    assert [(t, found) for t in templates if (found := inline_scripts(t.read_text("utf-8")))] == []
