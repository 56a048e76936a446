"""The single receipt of general condition 6: the whole colectivo at its final count."""

from collections.abc import Sequence
from datetime import date
from operator import sub

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.bulk import insert_rows
from common.chunks import chunks
from common.errors import Problem, refuse_any
from common.formats import format_date
from office.models import User
from office.services import audit
from policies.models import Adjustment, Application, Colectivo, ReceiptShare, Remesa
from policies.services.declarations.open_lines import fresh_terms, last_closing_day
from policies.services.declarations.pricing import count_insured, reprice
from policies.services.declarations.states import DEFERRED, LAPSED, SENT, running
from policies.services.locks import lock_tomador
from policies.services.remesas.billing import adjust, audit_each, difference, issue_remesa
from policies.services.sums import totals
from tariffs.models import Line


def last_close(line_id: int) -> date | None:
    """The day subscription ends in the last of the line's provinces."""
    return last_closing_day(fresh_terms(line_id))


def valid_applications(colectivo: Colectivo) -> QuerySet[Application]:
    """The colectivo's applications in force."""
    return colectivo.applications.filter(state=Application.State.IN_FORCE)


def blocks_to_single_receipt(colectivo: Colectivo, today: date) -> list[Problem]:
    """Why the single receipt cannot be issued now; empty if it can.

    What is unpaid is left out. It can be issued again only if the count has moved since.
    """
    valid, close = valid_applications(colectivo), last_close(colectivo.line_id)
    if close and today <= close:
        return [Problem(_("Subscription is open until %(day)s.") % {"day": format_date(close)})]
    if not valid.exists():
        return [Problem(_("The colectivo has no application in force."))]
    if colectivo.closed_on and not valid.exclude(insured_count=count_insured(valid)).exists():
        return [Problem(_("The single receipt has already been issued."))]
    return []


@transaction.atomic
def issue_single_receipt(*, colectivo: Colectivo, today: date, by: User | None) -> Remesa:
    """Reprice the colectivo's applications in force at its final count.

    Gives the remesa that collects or refunds the balance. Cover is not touched.
    """
    lock_tomador(colectivo.tomador_id)
    colectivo.refresh_from_db()
    refuse_any(blocks_to_single_receipt(colectivo, today))
    valid = valid_applications(colectivo)
    count = count_insured(valid)
    receipt = issue_remesa(
        colectivo, on=today, by=by, kind=Remesa.Kind.SINGLE_RECEIPT,
        colectivo=colectivo, insured_count=count, application_count=valid.count(),
    )  # fmt: skip
    # A premium that is still deferred changes on its own remesa, where it will be paid.
    deferred = valid.filter(DEFERRED)
    groups = {
        remesa: deferred.filter(remesa=remesa)
        for remesa in Remesa.objects.filter(pk__in=deferred.values("remesa"))
    } | {receipt: valid.exclude(paid_on=None)}
    for remesa, group in groups.items():
        before = totals(group)
        stale = list(group.exclude(insured_count=count).values_list("pk", "nif"))
        for chunk in chunks(pk for pk, _nif in stale):
            was = _amounts(chunk)
            reprice(chunk, insured_count=count)
            if remesa == receipt:
                _keep_shares(receipt, was, _amounts(chunk))
        action = gettext_noop("Priced at the final count of %(count)s insured")
        audit_each(by, action, stale, count=count)
        change = difference(totals(group), before)
        adjust(remesa, change, reason=Adjustment.Reason.SINGLE_RECEIPT, on=today, by=by)
    colectivo.closed_on = today
    colectivo.save(update_fields=["closed_on"])
    action = gettext_noop("Single receipt %(receipt)s issued, for %(count)s insured")
    for subject in (colectivo, receipt):
        audit.record(by, action, subject, receipt=receipt.reference, count=count)
    return receipt


def _amounts(ids: Sequence[int]) -> dict[int, list[int]]:
    rows = Application.objects.filter(pk__in=ids).values_list("pk", *ReceiptShare.AMOUNTS)
    return {pk: amounts for pk, *amounts in rows}


def _keep_shares(receipt: Remesa, was: dict[int, list[int]], now: dict[int, list[int]]) -> None:
    rows = ((receipt.pk, pk, *map(sub, now[pk], was[pk])) for pk in now if now[pk] != was[pk])
    insert_rows(ReceiptShare, ("receipt_id", "application_id", *ReceiptShare.AMOUNTS), rows)


def awaiting_single_receipt(today: date) -> QuerySet[Colectivo]:
    """Colectivos with cover whose subscription has closed."""
    still_open = Colectivo.objects.filter(closed_on=None)
    lines = Line.objects.filter(pk__in=still_open.values("line")).values_list("pk", flat=True)
    closed = [pk for pk in lines if (close := last_close(pk)) and close < today]
    in_force = Application.objects.filter(
        colectivo=OuterRef("pk"), state=Application.State.IN_FORCE
    )
    return still_open.filter(Exists(in_force), line__in=closed).order_by("pk")


def issue_due_receipts(*, today: date) -> int:
    """Issue the single receipts that are due, and count them.

    The daily sweep. Where a payment may yet turn up and move the count, staff decide.
    """
    doubtful = Application.objects.filter(SENT | LAPSED, colectivo=OuterRef("pk"))
    issued = 0
    for colectivo in awaiting_single_receipt(today).filter(running(today), ~Exists(doubtful)):
        with transaction.atomic():
            lock_tomador(colectivo.tomador_id)
            colectivo.refresh_from_db()
            unpaid = colectivo.applications.filter(SENT).exists()
            if not (unpaid or blocks_to_single_receipt(colectivo, today)):
                issue_single_receipt(colectivo=colectivo, today=today, by=None)
                issued += 1
    return issued
