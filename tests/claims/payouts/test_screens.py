from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse

from claims.models import Claim, PayoutBatch, Transfer
from claims.services.payouts import jobs
from office.models import Job
from office.services import audit
from policies.services import printing
from policies.services.parties.ibans import decide_iban, request_iban
from tests.support import invented
from tests.support.fixtures.payouts import account, add_payee
from tests.support.pdf import pdf_pages


def url(name, *arguments):
    return reverse(f"claims:{name}", args=arguments)


def text(client, address):
    response = client.get(address)
    assert response.status_code == 200
    return response.content.decode()


@pytest.mark.parametrize("as_job", [False, True])
def test_from_owed_to_paid_returned_and_recovered(
    client, hailed, settle, correct, staff, manager, monkeypatch, as_job, eager_tasks,
    django_capture_on_commit_callbacks, payouts_balance,
):  # fmt: skip
    monkeypatch.setattr(jobs, "MOST_WHILE_WAITING", 0 if as_job else 10)
    first, second = hailed(4000, 2000)
    add_payee(second, "assignee", 7)
    settle()

    def post(address, **data):
        with django_capture_on_commit_callbacks(execute=True):
            assert client.post(address, data).status_code == 302

    client.force_login(staff)
    assert "162.000" in text(client, "/") and "108.000" in text(client, url("owed"))
    post(url("prepare_batch"), currency="ESP", indemnities="on")
    batch = PayoutBatch.objects.get()
    assert client.post(url("approve_batch", batch.pk)).status_code == 403
    assert client.get(url("batch_file", batch.pk, "pdf")).status_code == 404
    client.force_login(manager)
    assert batch.get_absolute_url() in text(client, "/")
    post(url("approve_batch", batch.pk), paid_on="20/11/1993")
    assert Job.objects.filter(state="done", kind__endswith="payouts").count() == 2 * as_job
    assert "Entidad Inventada 7" in text(client, batch.get_absolute_url())
    assert b"".join(client.get(url("batch_file", batch.pk, "pdf"))).startswith(b"%PDF")
    assert batch.reference in text(client, url("batches"))

    assigned = batch.transfers.get(paid_to="assignee")
    assert assigned.reference in text(client, second.get_absolute_url())
    post(url("return_transfer", assigned.pk), returned_on="25/11/1993", reason="Cuenta cerrada")
    assert assigned.get_absolute_url() in text(client, url("held"))
    post(url("release_account", assigned.pk), note="Reabierta")
    assert assigned.get_absolute_url() not in text(client, url("held"))
    post(url("undo_return", assigned.pk), reason="Era otra transferencia")
    assert "Era otra transferencia" in text(client, assigned.get_absolute_url())
    assert text(client, second.get_absolute_url()).count(assigned.get_absolute_url()) == 1

    correct(first, 2000)
    settle()
    assert url("recover_claim", first.pk) in text(client, url("to_recover"))
    post(url("recover_claim", first.pk), amount="4.000", received_on="01/12/1993", seen=54_000)
    assert Claim.objects.get(pk=first.pk).recoverable == 50_000
    assert url("undo_recovery", first.recoveries.get().pk) in text(client, url("to_recover"))


def test_a_large_office_keeps_the_held_list_until_its_reader_changes_something(
    client, hailed, settle, staff, tomador, monkeypatch
):
    monkeypatch.setattr("common.counting.MANY", 0)
    hailed(4000)
    settle()
    request_iban(holder=tomador, iban=account(1), by=None)
    client.force_login(staff)
    assert "108.000" in text(client, url("held"))
    decide_iban(holder=tomador, iban=account(1), confirmed=True, by=None)
    assert "108.000" in text(client, url("held"))
    audit.record(staff, "Batch discarded", tomador)
    assert "108.000" not in text(client, url("held"))


def test_a_clerk_sees_only_their_own_ordered_transfers(
    client, hailed, settle, prepare, approve, clerk, tomador, other_tomador
):
    (claim,) = hailed(4000)
    hailed(2000, tomador=other_tomador, first=10)
    settle()
    batch = prepare()
    own, other = (Transfer.objects.get(tomador=each) for each in (tomador, other_tomador))
    client.force_login(clerk)
    assert client.get(own.get_absolute_url()).status_code == 404
    approve(batch)

    listed = text(client, url("transfers"))
    assert own.reference in listed and other.reference not in listed
    for page in (tomador, claim.settlements.get()):
        assert own.reference in text(client, page.get_absolute_url())
    assert invented.nif(0) in text(client, own.get_absolute_url())
    export = b"".join(client.get(url("breakdown", own.pk), {"export": "csv"})).decode()
    assert invented.nif(0) in export and invented.nif(10) not in export
    assert b"".join(client.get(url("transfer_pdf", own.pk))).startswith(b"%PDF")
    for name in ("transfer", "breakdown", "transfer_pdf"):
        assert client.get(url(name, other.pk), {"export": "csv"}).status_code == 404
    for address in (
        url("batch", batch.pk),
        url("batch_file", batch.pk, "xlsx"),
        url("batch_transfers", batch.pk),
        url("return_transfer", own.pk),
        url("held"),
        url("to_recover"),
    ):
        assert client.get(address).status_code == 403


def test_a_long_breakdown_is_printed_by_a_worker_in_volumes(
    client, clerk, hailed, settle, pay_out, monkeypatch, eager_tasks,
    django_capture_on_commit_callbacks,
):  # fmt: skip
    monkeypatch.setattr(printing, "AT_ONCE_PAGES", -1)
    monkeypatch.setattr(printing, "VOLUME", 1)
    monkeypatch.setattr(printing, "ROWS_A_PAGE", 2)
    hailed(4000, 4000, 4000)
    settle()
    pay_out()
    client.force_login(clerk)
    with django_capture_on_commit_callbacks(execute=True):
        client.post(url("transfer_pdf", Transfer.objects.get().pk))
    job = Job.objects.get(kind=printing.PRINT_JOB)
    download = client.get(reverse("policies:printed_file", args=[job.pk]))
    archive = ZipFile(BytesIO(b"".join(download)))
    first, second = (pdf_pages(archive.read(name))[0] for name in archive.namelist())
    assert "324.000" in first and "216.000" in first
    assert "324.000" in second and "216.000" not in second
