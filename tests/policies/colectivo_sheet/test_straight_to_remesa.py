from importlib import import_module

from django.db import transaction

from benchmarks.sheets import write_campaign
from common.chunks import chunks
from common.sheets import read_sheet
from office.models import AuditEntry
from office.services.audit import history
from policies.models import Application, LedgerEntry, Remesa
from policies.models.declarations import AMOUNTS
from policies.services.colectivo_sheet import import_colectivo
from policies.services.colectivo_sheet.upload import kind
from policies.services.declarations import declare
from tests.support import invented

APPLICATION = "policies.application"


def books():
    shared = ("state", "insured_count", *AMOUNTS)
    return [
        list(Application.objects.order_by("nif").values_list("nif", "receipt_steps", *shared)),
        list(Remesa.objects.values_list("booked_on", "application_count", "owed", *shared)),
        list(LedgerEntry.objects.order_by("leg").values_list("leg", "amount", "booked_on")),
        sorted(AuditEntry.objects.exclude(subject_type=APPLICATION).values_list("action")),
        {each.nif: logged_facts(each) for each in Application.objects.all()},
    ]


def logged_facts(application):
    """Entering and sending are one entry when they are one act, and else two."""
    facts = {name: value for each in history(application) for name, value in each.details.items()}
    assert facts.pop("remesa") == application.remesa.reference
    return facts


def test_sending_at_once_books_what_drafts_sent_later_would(
    sunflower, tomador, tmp_path, monkeypatch
):
    monkeypatch.setattr(chunks, "__defaults__", (10,))
    monkeypatch.setattr(import_module(declare.__module__), "_STORED_TOGETHER", 10)
    (path,) = write_campaign(tmp_path, 80).colectivo

    def upload(**options):
        sheet = read_sheet(path, kind.columns(sunflower))
        return import_colectivo(
            sheet=sheet, line=sunflower, tomador=tomador, today=invented.TODAY, by=None, **options
        )

    with transaction.atomic():
        upload()
        in_two_steps = upload(submit=True)["payable"], books()
        transaction.set_rollback(True)
    assert (upload(submit=True)["payable"], books()) == in_two_steps
    assert upload(submit=True)["sent"] == 0 and books() == in_two_steps[1]
