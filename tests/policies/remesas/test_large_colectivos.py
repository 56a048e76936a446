"""With the limits lowered to two, three members take the paths of a very large colectivo."""

import uuid
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from common import counting
from office.models import Job
from office.services import jobs
from policies.models import Application, Colectivo, Payment, Remesa, Slip
from policies.services.declarations import discard_draft
from policies.services.declarations.colectivo_totals import figures_of, with_figures
from policies.services.payments.reversals import reverse_payment
from policies.services.remesas.sending import withdraw_remesa
from policies.tasks import large_remesas  # noqa: F401
from policies.views.declarations.lists import ApplicationList
from tests.support.invented import TODAY, entry, neighbour

LISTED = ("members", "drafts", "capital", "payable")


@pytest.fixture(autouse=True)
def few_are_many(monkeypatch):
    monkeypatch.setattr(counting, "MANY", 2)
    monkeypatch.setattr(counting, "GLANCE", 2)


@pytest.fixture
def colectivo(enrol):
    return enrol(neighbour(0), neighbour(1), neighbour(2)).colectivo


def kept():
    """The stored totals, once they are seen to be those of the applications."""
    stored = Colectivo.objects.get()
    assert stored.figures == figures_of(Colectivo(pk=stored.pk))
    return {state: row["count"] for state, row in stored.figures["by_state"].items()}


def listed():
    return with_figures(Colectivo.objects.all()).values_list(*LISTED).get()


def test_stored_totals_follow_every_change(colectivo, send, pay):
    assert kept() == {"draft": 3}
    remesa = send(entry(0), entry(1))
    assert kept() == {"draft": 1, "sent": 2}
    payment = pay(remesa)
    assert kept() == {"draft": 1, "in_force": 2}
    reverse_payment(payment=payment, reason="Devuelto", today=TODAY, by=None)
    assert kept() == {"draft": 1, "sent": 2}
    withdraw_remesa(remesa=remesa, today=TODAY, by=None)
    assert kept() == {"draft": 3}
    assert listed() == (3, 3, 900_000, 14_310)
    discard_draft(application=Application.objects.first(), by=None)
    assert Colectivo.objects.get().figures is None
    assert listed() == (2, 2, 600_000, 9_540)


def test_a_long_list_is_counted_a_little_past_each_page(client, staff, colectivo, monkeypatch):
    monkeypatch.setattr(ApplicationList, "per_page", 1)
    client.force_login(staff)
    address = reverse("policies:applications")
    assert "1 a 1 de más de 2" in client.get(address).text
    assert "2 a 2 de 3" in client.get(address, {"page": 2}).text
    assert "3 a 3 de 3" in client.get(address, {"page": 99}).text


def run_twice():
    """A double click leaves two jobs."""
    queued = list(Job.objects.filter(state="queued").order_by("pk"))
    for job in queued:
        jobs.run(job.pk)
        job.refresh_from_db()
    assert [job.state for job in queued] == ["done", "failed"]
    return queued[0]


def test_sending_and_paying_are_jobs_that_act_once(client, staff, colectivo, balanced_books):
    client.force_login(staff)
    for _click in range(2):
        client.post(
            reverse("policies:send_colectivo", args=[colectivo.pk]),
            {"payable": 14_310, "attested": "on"},
        )
    assert not Remesa.objects.exists()
    assert run_twice().next_url == (remesa := Remesa.objects.get()).get_absolute_url()

    address = reverse("policies:record_payment", args=[remesa.pk])
    form = {"paid_on": "05/05/1993", "method": "slip", "key": uuid.uuid4()}
    assert client.post(address, form | {"paid_on": "05/05/2099"}).context["form"].errors
    slip = SimpleUploadedFile("resguardo.pdf", b"%PDF-1.4 invented slip")
    assert client.post(address, form | {"slip": slip}).url.startswith("/tareas/")
    client.post(address, form)
    assert not Payment.objects.exists()
    run_twice()
    assert (Payment.objects.get().booked_on, Slip.objects.count()) == (date(1993, 5, 5), 1)
    assert kept() == {"in_force": 3}
