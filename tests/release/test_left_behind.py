"""What a release queued or stored still runs and reads."""

import pickle

import pytest
import time_machine
from django.core.management import call_command

from config.celery import app
from office.models import Job
from policies.models import BankStatement, Upload
from tariffs.wording import explain
from tests.support.whole_office import NOON


@pytest.mark.django_db(transaction=True)
def test_a_queued_job_of_every_kind_runs(release, own_folders):
    call_command("restore", release.folder / "queued.zip", "--replace")
    app.loader.import_default_modules()
    queued = list(Job.objects.filter(state="queued").order_by("pk"))
    assert sorted({job.kind for job in queued}) == release["codes"]["job kind"]

    with time_machine.travel(NOON):
        for job in queued:
            app.tasks["office.run_job"](job.pk)
            job.refresh_from_db()

    assert [(job.kind, job.problems) for job in queued if job.state != "done"] == []
    # These keep their outcome on their own record, so their jobs are done even if it is refused.
    sheets = Upload.objects.order_by("-pk").values_list("state", flat=True)
    assert list(sheets[:2]) == ["ready", "imported"]
    assert not BankStatement.objects.filter(imported_at=None).exists()


def test_a_stored_step_of_every_shape_reads(release):
    for currency, stored in release["steps"].values():
        [step] = explain([stored], currency)
        code, amount, *_ = stored
        assert (step.code, str(step.amount)) == (code, str(amount))
        assert step.label and step.text


def test_a_cached_renewal_preview_reads(release):
    first, _second = pickle.loads((release.folder / "renewal.pickle").read_bytes())

    assert first.entry.insured.nif
    assert first.difference == first.after.payable - first.before.payable
