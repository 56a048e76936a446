"""What a release leaves when it is stopped: queued jobs, stored steps and a cached preview."""

import io
import pickle
from unittest import mock

from django.core.files.base import ContentFile
from django.core.management import call_command
from django.db import transaction

from claims.models import PayoutBatch
from claims.services.dashboard.freshness import ask_for_rebuild
from claims.services.payouts import jobs as payout_jobs
from claims.tasks import books, closing
from common.money import Currency
from office.models import User
from office.services import jobs
from policies.models import Colectivo, Remesa, Tomador
from policies.services import printing, uploads
from policies.services.bank import importing
from policies.services.declarations import impact, renewal_jobs
from policies.services.documents.printouts import RemesaList
from policies.services.payments import large_remesas
from policies.services.remesas import sending_job
from policies.services.remesas.sending import send_remesa
from tariffs.models import Line, LineVersion
from tariffs.rules import dump_steps
from tariffs.wording import steps
from tests.release.commands import write_cases
from tests.support.norma43 import movement, n43_file, period
from tests.support.sheet_commands import COLECTIVO
from tests.support.whole_office import TODAY


def example_steps(folder):
    """One stored step of each shape that the example cases give, with its currency."""
    with mock.patch.object(steps, "_explain", wraps=steps._explain) as explained:
        call_command("calculate", write_cases(folder), stdout=io.StringIO())
    shapes = {}
    for (step, currency), _ in explained.call_args_list:
        shape = " ".join([step.code, *sorted(dict(step.facts))])
        shapes.setdefault(shape, [currency.value, *dump_steps([step])])
    return shapes


def _renewal():
    source = Colectivo.objects.get(line__code="girasol-demo-2026", tomador=_clerks_tomador())
    return {"source": source, "line": Line.objects.get(code="girasol-demo-2027")}


def _clerks_tomador():
    return Tomador.objects.get(clerks__user__username="cooperativa")


def cached_preview():
    """The start of a renewal's preview, as its cache keeps it."""
    renewal_jobs.keep_preview(**_renewal(), today=TODAY)
    return pickle.dumps(renewal_jobs.kept_preview(**_renewal())[:2])


def queue_every_kind():
    """In the stored office, at its NOON. Run in this order, each job has work to do."""
    staff, manager = (User.objects.get(username=name) for name in ("personal", "gerencia"))
    with (
        mock.patch.object(uploads, "AT_ONCE_BYTES", 0),
        mock.patch.object(importing, "AT_ONCE_PAYMENTS", -1),
        mock.patch.object(payout_jobs, "MOST_WHILE_WAITING", -1),
    ):
        _queue_remesas(staff)
        _queue_files(staff)
        batch = PayoutBatch.objects.get(state="prepared")
        payout_jobs.start_approving(batch=batch, paid_on=TODAY, today=TODAY, by=manager)
        scope = {"line_id": None, "tomador_id": None, "indemnities": True, "refunds": True}
        payout_jobs.start_preparing(currency=Currency(batch.currency), by=staff, **scope)
    for kind in (renewal_jobs.PREVIEW_JOB, renewal_jobs.RENEW_JOB):
        renewal_jobs.start(kind, **_renewal(), by=staff, title="Renewal")
    impact.start_measuring(draft=LineVersion.objects.latest("pk"), by=staff)
    cereals = Line.objects.get(code="cereales-invierno-1986")
    ask_for_rebuild(cereals)
    books.ask_for_check(by=staff)
    closing.ask_to_close(line=cereals, number=1, today=TODAY, by=manager)


def _queue_remesas(by):
    colectivo, awaiting = _renewal()["source"], Remesa.objects.get(state="awaiting")
    drafts = colectivo.applications.filter(state="draft").exclude(signed_on=None)
    ids = list(drafts.values_list("pk", flat=True))
    with transaction.atomic():
        payable = send_remesa(
            tomador=colectivo.tomador, line=colectivo.line, application_ids=ids, today=TODAY, by=by
        ).payable
        transaction.set_rollback(True)
    sending_job.queue_sending(colectivo=colectivo, ids=ids, seen_payable=payable, by=by)
    # The excess is the refund that the payout batch will take.
    large_remesas.queue_payment(
        remesas=[awaiting], paid_on=TODAY, executed_on=TODAY, letter_on=None, transfer=True,
        amount=awaiting.owed + 500, refund_excess=True, note="", key="queued", today=TODAY, by=by,
    )  # fmt: skip
    printing.order_printing(printout=RemesaList(awaiting), by=by)


def _queue_files(by):
    acting = {"today": TODAY, "by": by}
    rows = b"\n".join(COLECTIVO.read_bytes().split(b"\n")[:3])
    place = {"line": Line.objects.get(code="girasol-1993"), "tomador": _clerks_tomador()}
    first, _second = (
        uploads.receive(kind="colectivo", file=ContentFile(rows, "socios.csv"), **place, **acting)
        for _ in range(2)
    )
    jobs.run(first.job_id)
    uploads.confirm(upload=first, revision=first.revision, **acting)
    data = n43_file(period([movement("56.78", TODAY, concept="OTRO INGRESO")], currency="EUR"))
    importing.confirm(statement=importing.receive(data=data, name="junio.n43", by=by), **acting)
