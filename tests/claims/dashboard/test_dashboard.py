from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from claims.models import Summary
from claims.models.summaries import MEASURES
from claims.services.dashboard import freshness
from claims.tasks.dashboard import add_up
from common.money import Currency
from office.models import Job
from policies.models import Application, Parcel
from policies.services.remesas.sending import withdraw_remesa
from tariffs.models import Line
from tests.support import invented
from tests.support.fixtures.payouts import give_account

ALBACETE, CUENCA = 2, 16


@pytest.fixture
def look(client, staff):
    client.force_login(staff)
    return lambda **query: client.get(reverse("claims:dashboard"), query).context


def figures(rows, *names):
    return {row.key: tuple(getattr(row, name) for name in names) for row in rows}


def test_the_parts_of_an_application_in_two_provinces_sum_to_the_totals(
    insure, hailed, notify, appraise, settle, pay_out, send, tomador, other_tomador, look
):
    in_cuenca = invented.parcel(
        province=CUENCA, comarca=1, municipality="Huete", area_ha=Decimal(7)
    )
    (spread,) = insure(invented.entry(9, invented.parcel(), in_cuenca))
    appraise(notify(spread, parcel=2), 3500)
    hailed(4000, tomador=other_tomador)
    withdraw_remesa(remesa=send(invented.entry(5)), today=invented.TODAY, by=None)
    settle()
    give_account(tomador, 1)
    pay_out(on=date(1993, 11, 20), tomador_id=tomador.pk)

    page = look()
    total, premium = page["total"], sum(a.premium for a in Application.objects.exclude(remesa=None))
    assert (total.applications, total.parcels, total.premium) == (2, 3, premium)
    assert (total.claims, total.indemnities, total.paid) == (2, 202_500, 94_500)
    assert total.days_to_pay == 133  # 10 July to 20 November
    assert total.loss_ratio == round(Decimal(20_250_000) / premium, 1)
    assert figures(page["by_province"], "applications", "claims", "indemnities", "capital") == {
        ALBACETE: (2, 1, 108_000, 600_000),
        CUENCA: (0, 1, 94_500, 210_000),
    }
    for table in ("by_line", "by_province", "by_tomador"):
        for name in MEASURES:
            assert sum(getattr(row, name) for row in page[table]) == getattr(total, name)
    narrowed = look(province=CUENCA, tomador=tomador.pk)
    assert narrowed["total"].premium == Parcel.objects.get(province=CUENCA).premium
    assert look(province=CUENCA, tomador=other_tomador.pk)["total"].premium == 0


def test_pesetas_are_never_added_to_euros(insure, send, sunflower, change_terms, look):
    (in_pesetas,) = insure(invented.entry())
    euros = Line.objects.create(
        code="euros",
        name="En euros",
        plan_year=2002,
        currency_code="EUR",
        current=sunflower.current,
    )
    in_euros = send(invented.entry(), line=change_terms(euros, currency="EUR"))
    page = look()
    assert (page["currency"], page["total"].premium) == (Currency.EUR, in_euros.premium)
    page = look(line="ESP")
    assert [row.premium for row in page["by_tomador"]] == [in_pesetas.premium]
    assert page["total"].premium == page["by_province"][0].premium == in_pesetas.premium


def test_a_small_line_is_added_up_at_once_and_a_large_one_by_a_job(insure, look, monkeypatch):
    monkeypatch.setattr(freshness, "SMALL_LINE_PARCELS", 2)
    for number in range(2):
        insure(invented.entry(number))
        assert look()["total"].applications == number + 1
    insure(invented.entry(2))
    page = look()
    assert (page["total"].applications, page["freshness"].job) == (2, None)
    assert page["freshness"].as_of == Summary.objects.get().built_at

    Summary.objects.update(built_at=timezone.now() - timedelta(minutes=6))
    assert look()["freshness"].job == look()["freshness"].job == Job.objects.get(kind="summary")
    add_up(Job.objects.get(kind="summary"))
    page = look()
    assert (page["total"].applications, page["freshness"].behind) == (3, [])


def test_a_fresh_page_reads_no_application_and_no_more_queries_for_more(insure, look):
    def queries():
        look()
        with CaptureQueriesContext(connection) as captured:
            look()
        assert not any(Application._meta.db_table in query["sql"] for query in captured)
        return len(captured)

    insure(invented.entry())
    few = queries()
    for number in range(1, 4):
        insure(invented.entry(number), tomador=invented.tomador(number))
    assert queries() == few


def test_staff_export_each_table_and_clerks_see_none(insure, client, staff, clerk, tomador):
    client.force_login(staff)
    assert client.get(reverse("claims:dashboard")).status_code == 200
    insure(invented.entry())
    for by, name in (
        ("lineas", "girasol-1993"),
        ("provincias", "Albacete"),
        ("tomadores", tomador.nif),
    ):
        sheet = client.get(reverse("claims:export_dashboard", args=[by]), {"export": "csv"})
        row = sheet.getvalue().decode().splitlines()[1]
        assert row.startswith(name)
        assert ";ESP;1;1;300000;" in row
    assert client.get(reverse("claims:dashboard"), {"province": "x"}).status_code == 404
    assert client.post(reverse("claims:refresh_dashboard")).status_code == 302
    client.force_login(clerk)
    assert client.get(reverse("claims:dashboard")).status_code == 403
