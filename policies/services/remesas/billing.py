"""Writing the documents that bill and refund. The caller holds the tomador's lock."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import Any, TypeVar

from django.db.models import Q
from django.utils.translation import gettext_noop

from common.bulk import reserve_ids
from common.chunks import chunks
from common.formats import format_units
from office.models import User
from office.services import audit
from policies.models import Adjustment, Application, Payment, Refund, Remesa
from policies.models.declarations import AMOUNTS
from policies.models.documents import Document
from policies.services import ledger
from policies.services.declarations.lineage import replacements
from policies.services.declarations.pending_remesas import remesa_reference
from policies.services.declarations.states import BILLED, VOID
from policies.services.remesas.balances import (
    PremiumBalance,
    billed_on,
    premium_balances,
    standing_for,
)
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
    square(remesa, on=on, by=by)
    return adjustment


def square(remesa: Remesa, *, on: date, by: User | None) -> None:
    """Leave the remesa with a debt or with a refund to pay, never both."""
    refresh(remesa)
    if remesa.owed > 0 and (due := list(remesa.refunds.filter(state=Refund.State.DUE))):
        for refund in due:
            cancel_refund(refund, on=on, by=by)
        refresh(remesa)
    if remesa.owed < 0:
        raise_refund(remesa, -remesa.owed, reason=Refund.Reason.ADJUSTMENT, on=on, by=by)


def billed(application: Application) -> dict[str, int]:
    """What the books hold for it now: its receipt if it is sent or in force, else zeros."""
    return totals(Application.objects.filter(BILLED, pk=application.pk))


def charge_difference(
    application: Application, change: Mapping[str, int], *, reason: str, on: date, by: User | None
) -> Adjustment:
    """Book a change to one sent application: `difference(billed(after), billed(before))`.

    While it is unpaid, its own remesa takes the change. Afterwards a new remesa collects a rise,
    without suspending cover, or refunds a drop. Either is first set off against what the
    application still owes, or is still to be refunded.
    """
    stored = Application.objects.get(pk=application.pk)
    remesa = stored.remesa
    if remesa is None or stored.paid_on:
        remesa = issue_remesa(
            stored, on=on, by=by, kind=Remesa.Kind.BALANCE, colectivo_id=stored.colectivo_id
        )
    adjustment = issue(
        Adjustment, remesa, on=on, by=by, remesa=remesa, reason=reason, application=stored, **change
    )
    refresh(remesa)
    _set_off(premium_balances([stored.pk]), on=on, by=by)
    square(remesa, on=on, by=by)
    return adjustment


def set_off_premiums(application_ids: Collection[int], *, on: date, by: User | None) -> None:
    """Set each application's refunds that are not yet paid against the premium that it owes."""
    for chunk in map(set, chunks(application_ids)):
        whose = chunk | replacements(chunk).keys()
        refunded = billed_on(Q(refunds__state=Refund.State.DUE), whose)
        if not refunded:
            continue
        both = Remesa.objects.filter(
            owed__gt=0, refunds__state=Refund.State.DUE, adjustments__application__in=refunded
        )
        for remesa in both.distinct():
            square(remesa, on=on, by=by)
        _set_off(premium_balances(standing_for(refunded)), on=on, by=by)


def _set_off(balances: Mapping[int, PremiumBalance], *, on: date, by: User | None) -> None:
    """Move premium from the remesas where it is unpaid to those where it is to be refunded."""
    moves = {pk: _moves(balance) for pk, balance in balances.items() if balance.to_set_off}
    if not moves:
        return
    remesas = Remesa.objects.in_bulk({key for each in moves.values() for key in each})
    # Restoring bills again all but what was booked as the voiding.
    void = set(Application.objects.filter(VOID, pk__in=moves).values_list("pk", flat=True))
    adjustments = Adjustment.objects.bulk_create(
        Adjustment(
            tomador_id=remesas[key].tomador_id, line_id=remesas[key].line_id, remesa_id=key,
            application_id=pk, premium=amount, payable=amount, booked_on=on, entered_by=by,
            reason=Adjustment.Reason.VOIDED if pk in void else Adjustment.Reason.SET_OFF,
        )
        for pk, each in moves.items()
        for key, amount in each.items()
    )  # fmt: skip
    postings = defaultdict(list)
    for adjustment in adjustments:
        postings[adjustment.line_id].append((adjustment.pk, adjustment.postings()))
    for line_id, documents in postings.items():
        ledger.book_many(Adjustment, line_id, documents, by=by)
    for remesa in remesas.values():
        square(remesa, on=on, by=by)
    named = Application.objects.filter(pk__in=moves).values_list("pk", "nif")
    audit_each(by, gettext_noop("Premium to refund set off against premium owed"), named)


def _moves(balance: PremiumBalance) -> dict[int, int]:
    moves: Counter[int] = Counter()
    debts = credits = balance.to_set_off
    for part in balance.parts:
        cancelled, kept = min(debts, part.unpaid), min(credits, part.credit)
        moves[part.remesa_id] += kept - cancelled
        debts, credits = debts - cancelled, credits - kept
    return {key: amount for key, amount in moves.items() if amount}


def cancel_refund(refund: Refund, *, on: date, by: User | None) -> None:
    """Cancel a refund that is not yet paid, by booking its negative."""
    refund.state = Refund.State.CANCELLED
    refund.save(update_fields=["state"])
    issue(
        Refund, refund, on=on, by=by, payment_id=refund.payment_id, remesa_id=refund.remesa_id,
        amount=-refund.amount, reason=refund.reason, state=refund.state,
    )  # fmt: skip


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
