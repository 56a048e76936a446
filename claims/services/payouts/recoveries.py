"""Getting back an overpaid indemnity, or the refund of a payment that was later reversed."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Min, QuerySet, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Recovery
from claims.services.locks import lock_claims
from claims.services.payouts.balances import refresh_claims
from claims.services.payouts.dues import Due, dues
from common.errors import Refusal
from common.formats import format_date, format_units
from office.models import User
from office.services import audit
from policies.models import Refund, Reversal
from policies.services.locks import lock_tomador, require_revision
from policies.services.remesas.billing import issue
from policies.services.sums import total

Source = Claim | Reversal


def overpaid_claims() -> QuerySet[Claim]:
    return Claim.objects.filter(recoverable__gt=0)


def unrecovered_reversals() -> QuerySet[Any]:
    """The reversed payments with money still to recover, annotated as `left`."""
    left = F("recoverable") - Sum("recoveries__amount", default=0)
    return Reversal.objects.filter(recoverable__gt=0).annotate(left=left).filter(left__gt=0)


def left_to_recover(source: Source) -> int:
    if isinstance(source, Claim):
        return source.recoverable
    return source.recoverable - total(source.recoveries.all())


def overpaid_payees(claim: Claim) -> list[Due]:
    """Those who have had more of this indemnity than is their due."""
    return [due for due in dues([claim.pk])[claim.pk] if due.to_recover and due.recipient.nif]


@transaction.atomic
def record_recovery(
    *,
    source: Source,
    amount: Decimal,
    received_on: date,
    today: date,
    by: User | None,
    note: str = "",
    seen: int | None = None,
    payer: str = "",
) -> Recovery:
    """Book money that came back on an overpaid claim or a reversed payment.

    `seen` is what the form showed as left, so that sending it twice records it once. `payer` is
    the NIF of the payee who gave it back, needed only if several were overpaid.
    """
    _lock(source)
    left, units = left_to_recover(source), source.currency.to_units(amount)
    require_revision(left, seen)
    if not 0 < units <= left:
        text = _("Give an amount above zero and no more than the %(left)s left to recover.")
        raise Refusal(text % {"left": format_units(left, source.currency)}, "amount")
    if not (since := _owed_since(source)) <= received_on <= today:
        text = _("Give a day between %(day)s and today.") % {"day": format_date(since)}
        raise Refusal(text, "received_on")
    action = gettext_noop("%(amount)s recovered")
    whose = _payer(source, payer, units) if isinstance(source, Claim) else {}
    return _issue(source, action, units, on=received_on, by=by, note=note[:250], **whose)


def _payer(claim: Claim, nif: str, units: int) -> dict[str, str]:
    overpaid = overpaid_payees(claim)
    if not (overpaid or nif):
        return {}
    chosen = [due for due in overpaid if nif in ("", due.recipient.nif)]
    if len(chosen) != 1:
        raise Refusal(_("Choose which of the overpaid payees gave it back."), "payer")
    (due,) = chosen
    if units > due.to_recover:
        text = _("Give an amount above zero and no more than the %(left)s left to recover.")
        raise Refusal(text % {"left": format_units(due.to_recover, claim.currency)}, "amount")
    return {"paid_to": due.paid_to, "name": due.recipient.name, "nif": due.recipient.nif}


@transaction.atomic
def undo_recovery(*, recovery: Recovery, today: date, by: User | None) -> Recovery:
    """Cancel a recovery recorded by mistake, by booking its opposite."""
    source = recovery.claim or recovery.reversal
    assert source is not None
    _lock(source)
    if recovery.undoes_id or recovery.refund_id or source.recoveries.filter(undoes=recovery):
        raise Refusal(_("This recovery cannot be undone, or already has been."))
    action = gettext_noop("Recovery of %(amount)s undone")
    whose = {"paid_to": recovery.paid_to, "name": recovery.name, "nif": recovery.nif}
    return _issue(source, action, -recovery.amount, on=today, by=by, undoes=recovery, **whose)


def keep_refund(refund: Refund, reversal: Reversal, *, by: User | None) -> None:
    """Pay a refund by recovering that much less. No cash moves."""
    fields = {"reversal": reversal, "refund": refund, "amount": refund.amount}
    issue(Recovery, refund, on=refund.booked_on, by=by, **fields)
    refund.state = Refund.State.PAID
    refund.save(update_fields=["state"])


def _owner(source: Source) -> Any:
    return source.application if isinstance(source, Claim) else source


def _lock(source: Source) -> None:
    lock_tomador(_owner(source).tomador_id)
    if isinstance(source, Claim):
        lock_claims([source.pk])
        source.refresh_from_db()


def _owed_since(source: Source) -> date:
    if isinstance(source, Claim):
        return source.overpayments.aggregate(day=Min("booked_on"))["day"]
    return source.booked_on


def _issue(
    source: Source, action: str, amount: int, *, on: date, by: User | None, **fields: Any
) -> Recovery:
    fields["claim" if isinstance(source, Claim) else "reversal"] = source
    recovery = issue(Recovery, _owner(source), on=on, by=by, amount=amount, **fields)
    subject = source if isinstance(source, Claim) else source.payment
    audit.record(by, action, subject, amount=format_units(abs(amount), source.currency))
    if isinstance(source, Claim):
        refresh_claims([source.pk], on=on, by=by)
    return recovery
