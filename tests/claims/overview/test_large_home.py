"""With the limits lowered to two, three claims take the paths of a national campaign."""

import pytest
from django.db.models import F

from claims.models import Claim
from claims.services.books.checking import differences
from claims.services.settlement.readiness import due_claims
from common import counting
from policies.models import Application, Colectivo
from policies.services.declarations.pricing import raise_revision
from tests.support.settled import amounts


@pytest.fixture(autouse=True)
def few_are_many(monkeypatch):
    monkeypatch.setattr(counting, "GLANCE", 2)
    monkeypatch.setattr(counting, "MANY", 2)


def home(client, user):
    client.force_login(user)
    return client.get("/")


def test_panels_say_when_they_stopped_counting(client, staff, hailed, settle):
    hailed(4000, 4000, 4000)
    text = home(client, staff).text
    assert "Expedientes listos: 2 de los 2 más antiguos" in text
    assert "Solo se han mirado los expedientes más antiguos" in text
    settle()
    text = home(client, staff).text
    assert "Expedientes listos" not in text
    assert "Expedientes por pagar: 2+" in text
    assert "216.000" not in text
    assert "324.000 ptas" in client.get("/por-pagar/").text


def test_a_few_are_counted_exactly(client, staff, hailed, settle):
    hailed(4000, 4000)
    assert "Expedientes listos: 2 de 2<" in home(client, staff).text
    settle()
    assert "216.000 ptas" in home(client, staff).text


def test_an_old_claim_falls_due_with_its_application(client, staff, clerk, hailed, settle):
    oldest, *newer = hailed(4000, 4000, 4000)
    settle()
    raise_revision(Application.objects.filter(claim=oldest))

    assert list(due_claims()) == [oldest]
    assert "Expedientes listos: 1 de 1<" in home(client, staff).text
    stages = {stage: count for stage, _label, count in home(client, clerk).context["stages"]}
    assert stages == {"to_settle": 1, "settled": 2}
    assert [type(count) for count in stages.values()] == [int, counting.AtLeast]
    for stage, expected in (("to_settle", [oldest]), ("settled", newer[::-1]), ("disputed", [])):
        rows = client.get("/expedientes/", {"stage": stage}).context["rows"]
        assert [row.record for row in rows] == expected


def test_a_run_finds_a_change_that_the_claim_was_not_told_of(hailed, settle):
    [claim] = hailed(4000)
    settle()
    Application.objects.update(revision=F("revision") + 1, state="sent", cover_from=None)
    settle()
    assert amounts([claim]) == [[108_000, -108_000]]


def test_the_books_check_a_large_colectivos_stored_totals(hailed):
    hailed(4000, 4000, 4000)
    assert differences() == []
    colectivo = Colectivo.objects.get()
    capital = colectivo.figures["capital"]
    Colectivo.objects.update(figures=colectivo.figures | {"capital": capital + 1})
    [found] = differences()
    assert (found.pk, found.expected, found.found) == (colectivo.pk, capital, capital + 1)
    assert found.problem == "No es la suma de sus aplicaciones (capital)."


def test_a_large_colectivo_is_added_up_on_request(client, clerk, hailed, settle):
    hailed(4000, 4000, 4000)
    settle()
    client.force_login(clerk)
    address = Claim.objects.first().application.colectivo.get_absolute_url()
    text = client.get(address).text
    assert "<dd>2+</dd>" in text
    assert 'href="?sumar=1"' in text
    assert "324.000 ptas" in client.get(address, {"sumar": 1}).text
