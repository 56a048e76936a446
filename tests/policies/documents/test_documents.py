import io
import zipfile
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from common.pdf import render_pdf
from office.models import Job
from policies.services import printing
from policies.services.documents import printouts
from policies.services.documents.remesa_list import remesa_list
from policies.services.endorsements.corrections import correct_error
from policies.services.payments.deferral import defer_payment
from policies.services.remesas.single_receipt import issue_single_receipt
from tariffs import rules
from tariffs.services.loading import load_line
from tests.support import invented
from tests.support import rules as shipped
from tests.support.pdf import pdf_pages

KINDS = tuple(printouts.DOCUMENTS)


def address(name, record, *kind):
    return reverse(f"policies:{name}", args=[record.pk, *kind])


@pytest.fixture
def read(client, clerk):
    client.force_login(clerk)

    def text_of(name, record, *kind):
        return " ".join(pdf_pages(client.get(address(name, record, *kind)).getvalue()))

    return text_of


@pytest.mark.parametrize(
    ("code", "day", "words"),
    [
        (shipped.VINE, date(1981, 3, 2), "El seguro paga el 60 %"),
        (shipped.CEREAL, date(1986, 3, 3), "hasta que se almacena el grano"),
        (shipped.LANZAROTE, date(1987, 1, 5), "al 80 % de la producción declarada"),
        (shipped.SUNFLOWER, date(1993, 5, 3), "queda a su cargo el 10 % de los daños"),
    ],
)
def test_each_crop_line_prints(read, insure, code, day, words):
    parcel = shipped.parcel(code, **({"price": None} if code == shipped.VINE else {}))
    modality = "A" if code == shipped.SUNFLOWER else ""
    entry = invented.entry(0, parcel, modality=modality, signed_on=day)
    (application,) = insure(entry, line=load_line(code), paid_on=day)
    declaration, certificate, receipt = (
        read("application_document", application, k) for k in KINDS
    )
    assert "Manifestación del asegurado" in declaration
    assert words in certificate
    assert f"desde el {day + timedelta(7):%d/%m/%Y}" in certificate
    assert f"fecha de pago es el {day:%d/%m/%Y}" in receipt
    assert "participaciones están sin fijar" in receipt


def test_papers_keep_what_they_said_before_an_endorsement(read, client, insure):
    application, _other = insure(invented.entry(0), invented.entry(1))
    listed = read("remesa_document", application.remesa)
    for area in (17, 19):
        correct_error(
            application=application, parcels=[invented.parcel(area_ha=Decimal(area))],
            reason="Errata", on=date(1993, 6, 1), today=invented.TODAY, by=None,
        )  # fmt: skip
    assert read("remesa_document", application.remesa) == listed
    signed = read("application_document", application, "declaracion")
    assert "300.000" in signed and "4.770" in signed and "570.000" not in signed
    page = client.get(application.get_absolute_url()).text
    for kind in ("certificado", "recibo"):
        url = address("application_document", application, kind)
        first, second, last = (
            " ".join(pdf_pages(client.get(url + query).getvalue()))
            for query in ("?antes=1", "?antes=2", "")
        )
        assert "300.000" in first and "Versión anterior" in first and "Emitido tras" not in first
        assert "510.000" in second and f"tras el suplemento {application.reference}/1" in second
        assert "570.000" in last and f"tras el suplemento {application.reference}/2" in last
        assert f"{url}?antes=2" in page
        assert client.get(url, {"antes": "3"}).status_code == 404


def test_a_cooperative_prints_without_parcels(read, definitive_cover):
    texts = [read("application_document", definitive_cover.application, kind) for kind in KINDS]
    wanted = ("Costes fijos declarados", "el 20 % de sus costes", "fecha de pago es el 08/03/1999")
    assert all(words in text for words, text in zip(wanted, texts, strict=True))
    assert "Diferencia" in read("remesa_document", definitive_cover.balance)


def test_a_provisional_cover_says_so(read, provisional_cover):
    for kind in KINDS:
        assert "declaración definitiva" in read(
            "application_document", provisional_cover.application, kind
        )


def test_receipts_name_every_part(read, insure, sunflower, change_terms):
    change_terms(
        sunflower,
        surcharges=(rules.Surcharge(name="Consorcio", pct=10), rules.Surcharge(name="Otro")),
        subsidy_strata=(rules.Stratum(collective_pct=50, individual_pct=20),),
        regional_subsidy_pct=10,
        coinsurers=(rules.Coinsurer(name="Mutua Inventada", pct=100),),
    )
    (application,) = insure(invented.entry(0))
    single = issue_single_receipt(colectivo=application.colectivo, today=invented.TODAY, by=None)
    for text in (
        read("application_document", application, "recibo"),
        read("remesa_document", single),
    ):
        assert (
            "Consorcio + 477 ptas Otro Sin fijar A cargo del Estado − 2.624 ptas "
            "A cargo de la comunidad autónoma − 525 ptas A cargo del tomador 2.098 ptas"
        ) in text
        assert "Mutua Inventada 100 %" in text


def test_a_long_draft_in_euros_with_a_hostile_name(read, client, enrol, euro_sunflower):
    euro_sunflower.invented = True
    euro_sunflower.save()
    name = '<b>Muñoz</b> & <img src="x"/> %(a)s'
    parcels = [invented.parcel(parcel=str(number)) for number in range(1, 201)]
    entry = invented.entry(0, *parcels, name=name, signed_on=None)
    draft = enrol(entry, line=euro_sunflower).colectivo.applications.get()
    text = read("application_document", draft, "declaracion")
    assert all(part in text for part in (name, "1 / 200", "60.000.000,00 €", "BORRADOR · "))
    assert "No acredita el pago" in read("application_document", draft, "recibo")
    refused = client.get(address("application_document", draft, "certificado"))
    assert refused.url == draft.get_absolute_url()


def test_the_remesa_list_says_how_to_pay(read, send, close_on):
    close_on(date(1993, 5, 15))
    remesa = send(invented.entry(0), invented.entry(1))
    text = read("remesa_document", remesa)
    assert all(part in text for part in (remesa.reference, "15/05/1993", invented.nif(1), "9.540"))


def test_a_colectivo_takes_no_query_per_member(read, insure, enrol):
    colectivo = insure(invented.entry(0))[0].colectivo

    def queries():
        with CaptureQueriesContext(connection) as made:
            texts = [read("colectivo_documents", colectivo, kind) for kind in KINDS]
        return len(made), [text.count("Página 1 de") for text in texts]

    few, _counts = queries()
    insure(*map(invented.entry, range(1, 5)))
    enrol(invented.entry(5))
    many, counts = queries()
    assert (many <= few, counts) == (True, [6, 5, 6])


def test_a_long_file_is_a_job_for_who_asked(
    client, clerk, staff, insure, monkeypatch, eager_tasks, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(printing, "AT_ONCE_PAGES", 1)
    monkeypatch.setattr(printing, "VOLUME", 2)
    colectivo = insure(*map(invented.entry, range(3)))[0].colectivo
    client.force_login(clerk)
    url = address("colectivo_documents", colectivo, "certificado")
    assert "Preparar el fichero" in client.get(url).text
    with django_capture_on_commit_callbacks(execute=True):
        job_page = client.post(url).url
    download = address("printed_file", Job.objects.get(kind=printing.PRINT_JOB))
    assert download in client.get(job_page).text
    archive = zipfile.ZipFile(io.BytesIO(client.get(download).getvalue()))
    assert [len(pdf_pages(archive.read(name))) for name in archive.namelist()] == [2, 1]
    printing.discard_old(now=timezone.now() + timedelta(8))
    assert client.get(download).url == colectivo.get_absolute_url()
    client.force_login(staff)
    assert client.get(download).status_code == 404


def test_every_download_is_behind_the_wall(client, clerk, other_clerk, adjuster, insure):
    (application,) = insure(invented.entry(0))
    single = issue_single_receipt(colectivo=application.colectivo, today=invented.TODAY, by=None)
    urls = [address("application_document", application, kind) for kind in KINDS]
    urls += [address("colectivo_documents", application.colectivo, kind) for kind in KINDS]
    urls += [address("remesa_document", remesa) for remesa in (application.remesa, single)]
    for user, status in ((clerk, 200), (other_clerk, 404), (adjuster, 403)):
        client.force_login(user)
        assert {client.get(url).status_code for url in urls} == {status}


@pytest.mark.parametrize("case", ["paid", "deferred", "endorsed before", "endorsed after"])
def test_the_single_receipt_leaves_the_declaration_and_the_list_as_sent(
    read, send, pay, insure, sunflower, change_terms, case
):
    now = {"today": invented.TODAY, "by": None}
    change_terms(sunflower, allows_deferred_payment=True)
    remesa = send(invented.entry())
    application = remesa.applications.get()
    if case == "deferred":
        defer_payment(remesa=remesa, until=date(1993, 9, 1), by=None)
    else:
        pay(remesa)
    insure(*map(invented.entry, range(1, 21)))

    def endorse():
        parcels = [invented.parcel(area_ha=Decimal(20))]
        day = date(1993, 6, 1)
        correct_error(application=application, parcels=parcels, reason="Errata", on=day, **now)

    if case == "endorsed before":
        endorse()
    issue_single_receipt(colectivo=application.colectivo, **now)
    if case == "endorsed after":
        endorse()
    application.refresh_from_db()
    assert application.bonuses
    assert "Bonificaciones" in read("application_document", application, "recibo")
    signed = read("application_document", application, "declaracion")
    assert "Bonificaciones" not in signed
    assert signed.count("4.770") == 4
    assert listed(remesa).count("4.770") == 4


def listed(remesa):
    remesa.refresh_from_db()
    document = remesa_list(remesa, remesa.applications.all())
    return " ".join(pdf_pages(render_pdf(document)))


def test_a_definitive_declaration_names_the_provisional_and_leaves_its_list(read, definitive_cover):
    application = definitive_cover.application
    sent = listed(application.remesa)
    assert (sent.count("100.000"), sent.count("264.000"), sent.count("4.400.000")) == (4, 0, 0)
    signed = read("application_document", application, "declaracion")
    assert "Sustituye a la provisional del 08/03/1999" in signed
    assert "264.000" in signed
