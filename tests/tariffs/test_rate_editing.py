import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import translation

from common.errors import Refusal
from common.sheets import write_sheet
from tariffs.lines import read_shipped, shipped_codes
from tariffs.models import TariffUpload
from tariffs.rules import Rate
from tariffs.services import drafts
from tariffs.services.rate_sheets import COLUMNS, read_rates, sheet_rows
from tests.support.html_forms import form_data

HEADER = "Provincia;Comarca;Modalidad;Tasa\n"


@pytest.fixture
def draft(sunflower, staff, client):
    client.force_login(staff)
    return drafts.open_draft(line=sunflower, by=staff)


def written(rows, kind="xlsx"):
    out = io.BytesIO()
    write_sheet(out, COLUMNS, rows, kind)
    return out.getvalue()


def upload(client, text):
    url = reverse("tariffs:upload_tariff", args=["girasol-1993"])
    return client.post(url, {"file": SimpleUploadedFile("t.csv", text.encode())}, follow=True)


@pytest.mark.parametrize(("kind", "language"), [("xlsx", "es"), ("csv", "en")])
@pytest.mark.parametrize("code", [code for code in shipped_codes() if read_shipped(code).rates])
def test_a_downloaded_tariff_reads_back_the_same(code, kind, language):
    book = read_shipped(code).book()
    with translation.override(language):
        sheet = written(sheet_rows(book), kind)
    assert tuple(read_rates(sheet, book)) == book.tariff.rates


def test_the_blank_sheet_needs_only_the_rates_that_are_offered():
    book = read_shipped("uva-vinificacion-1993").book()
    rows = sheet_rows(book)
    assert len(rows) == 322 * 2
    with pytest.raises(Refusal, match="Ninguna fila"):
        read_rates(written(rows), book)
    rows[1][-1] = Decimal("2.5")
    assert read_rates(written(rows), book) == [Rate(1, 1, risk="pedrisco", rate=Decimal("2.5"))]


def test_every_faulty_row_is_named_and_nothing_is_saved(client, draft):
    rows = [
        "Albacte;;A;2", "Burgos;;A;2", "9;;A;3", "Soria;;A;caro", "Soria;Marte;A;2",
        "Soria;;Z;2", "Álava;;A;", "León;;A;0", ";Mancha;A;2",
    ]  # fmt: skip
    problems = upload(client, HEADER + "\n".join(rows)).context["problems"]
    assert [(problem.row, problem.field) for problem in problems] == [
        (2, "Provincia"), (4, None), (5, "Tasa"), (6, "Comarca"), (7, "Modalidad"),
        (8, "Tasa"), (9, "Tasa"), (10, "Provincia"),
    ]  # fmt: skip
    assert "Albacete" in problems[0].message
    assert not TariffUpload.objects.exists()
    assert draft.line.draft.book.tariff.rates == draft.line.current.book.tariff.rates


def test_the_preview_lists_each_change_before_any_is_made(client, draft):
    preview = upload(client, HEADER + "Álava;;A;2,5\nÁlava;;B;1,63\nLas Palmas;Lanzarote;;4\n")
    changes = preview.context["rate_changes"]
    assert [row[1:] for row in changes.changed] == [(Decimal("1.91"), Decimal("2.5"))]
    assert (len(changes.new), len(changes.removed), changes.same) == (1, 122, 1)
    assert draft.rates.count() == 124
    client.post(preview.request["PATH_INFO"], form_data(preview))
    assert draft.rates.count() == 3
    assert draft.line.current.rates.count() == 124


def test_one_rate_is_changed_added_and_removed_on_screen(client, draft):
    first = draft.rates.order_by("pk").first()
    url = reverse("tariffs:edit_rate", args=["girasol-1993", first.pk])
    client.post(url, form_data(client.get(url)) | {"rate": "2,75"})
    assert draft.rates.get(pk=first.pk).as_rate() == Rate(1, modality="A", rate=Decimal("2.75"))

    url = reverse("tariffs:add_rate", args=["girasol-1993"])
    typed = form_data(client.get(url)) | {"province": "1", "modality": "A", "rate": "3"}
    assert "ya tiene una tasa" in client.post(url, typed).text
    assert "comarca" in client.post(url, typed | {"comarca": "Marte"}).context["form"].errors
    client.post(url, typed | {"comarca": "Rioja Alavesa"})
    assert draft.rates.count() == 125

    url = reverse("tariffs:remove_rate", args=["girasol-1993", first.pk])
    client.post(url, {"seen": draft.line.draft.stamp})
    assert not draft.rates.filter(pk=first.pk).exists()


def test_a_published_rate_cannot_be_reached_through_the_draft(client, draft):
    published = draft.line.current.rates.first()
    address = ["girasol-1993", published.pk]
    assert client.get(reverse("tariffs:edit_rate", args=address)).status_code == 404
    client.post(reverse("tariffs:remove_rate", args=address), {"seen": draft.stamp})
    assert draft.line.current.rates.count() == 124


def test_the_preview_names_the_places_that_numbers_became(client, draft):
    page = upload(client, HEADER + "2;1;a;2,5\nBurgos;;A;3")
    understood = page.context["understood"]
    assert understood["rows"][0]["cells"][:2] == ["Albacete", "Mancha"]
    assert [each["amount"] for each in understood["totals"]] == ["2.5", "3"]
    assert "1&nbsp;=&nbsp;Mancha" in page.text
