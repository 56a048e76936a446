"""Writing the documents that bill and refund. The caller holds the tomador's lock."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, TypeVar

from django.utils.translation import gettext_noop

from common.bulk import reserve_ids
from common.formats import format_units
from office.models import User
from office.services import audit
from policies.models import Adjustment, Application, Payment, Refund, Remesa
from policies.models.declarations import AMOUNTS
from policies.models.documents import Document
from policies.services import ledger
from policies.services.declarations.pending_remesas import remesa_reference
from policies.services.declarations.states import BILLED
from policies.services.remesas.debts import refresh, refresh_payment
from policies.services.sums import totals

D = TypeVar("D", bound=Document)


def issue(model: type[D], owner: Any, *, on: date, by: User | None, **fields: Any) -> D:
    """Save and book a document for the tomador and line of `owner`."""
    document = model(
        tomador_id=owner.tomador_id, line=owner.line, booked_on=on, entered_by=by, **fields
    )
    document.save(force_insert=True)
    ledger.book(document, by=by)
    return document


def issue_remesa(
    owner: Any, *, on: date, by: User | None, pk: int | None = None, **fields: Any
) -> Remesa:
    """Save and book a remesa, with its payment reference."""
    pk = pk or reserve_ids(Remesa, 1)[0]
    return issue(Remesa, owner, on=on, by=by, pk=pk, reference=remesa_reference(pk), **fields)


def difference(after: Mapping[str, int], before: Mapping[str, int]) -> dict[str, int]:
    """The change in each of a receipt's amounts."""
    return {name: after.get(name, 0) - before.get(name, 0) for name in AMOUNTS}


def adjust(
    remesa: Remesa,
    change: Mapping[str, int],
    *,
    reason: str,
    on: date,
    by: User | None,
    application: Application | None = None,
) -> Adjustment:
    """Charge a change to the remesa, and raise a refund if that leaves it overpaid."""
    adjustment = issue(
        Adjustment, remesa, on=on, by=by,
        remesa=remesa, reason=reason, application=application, **change,
    )  # fmt: skip
    refresh(remesa)
    if remesa.owed < 0:
        raise_refund(remesa, -remesa.owed, reason=Refund.Reason.ADJUSTMENT, on=on, by=by)
    return adjustment


def billed(application: Application) -> dict[str, int]:
    """What the books hold for it now: its receipt if it is sent or in force, else zeros."""
    return totals(Application.objects.filter(BILLED, pk=application.pk))


def charge_difference(
    application: Application, change: Mapping[str, int], *, reason: str, on: date, by: User | None
) -> Adjustment:
    """Book a change to one sent application: `difference(billed(after), billed(before))`.

    While it is unpaid, its own remesa takes the change. Afterwards a new remesa collects a rise,
    without suspending cover, or refunds a drop.
    """
    stored = Application.objects.get(pk=application.pk)
    remesa = stored.remesa
    if remesa is None or stored.paid_on:
        remesa = issue_remesa(
            stored, on=on, by=by, kind=Remesa.Kind.BALANCE, colectivo_id=stored.colectivo_id
        )
    return adjust(remesa, change, reason=reason, on=on, by=by, application=stored)


def raise_refund(
    source: Payment | Remesa, amount: int, *, reason: str, on: date, by: User | None
) -> Refund:
    """Book a refund that is due out of a payment, or of an overpaid remesa."""
    link = {"payment" if isinstance(source, Payment) else "remesa": source}
    refund = issue(Refund, source, on=on, by=by, amount=amount, reason=reason, **link)
    if isinstance(source, Payment):
        refresh_payment(source)
    else:
        refresh(source)
    action = gettext_noop("Refund %(refund)s of %(amount)s raised")
    audit.record(
        by, action, source, refund=str(refund), amount=format_units(amount, refund.currency)
    )
    return refund


def audit_each(
    by: User | None, action: str, applications: Iterable[tuple[int, str]], **details: object
) -> None:
    """Write an audit entry for each application, given as its key and NIF."""
    subjects = ((pk, f"{Application.reference_of(pk)} {nif}", details) for pk, nif in applications)
    audit.record_many(by, action, Application, subjects)
