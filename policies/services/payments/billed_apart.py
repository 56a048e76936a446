"""What was billed for an application outside its own remesa, while it stood as paid.

If that payment is reversed and the application voided, each part is undone where it was billed:
taking the whole receipt off its own remesa would refund money that never came. A cancelled
application is never voided, so its parts are gathered on its own remesa instead.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from django.db.models import Sum

from common.chunks import chunks
from office.models import User
from policies.models import Adjustment, Application, ReceiptShare, Refund, Remesa
from policies.models.declarations import AMOUNTS
from policies.services.declarations.lineage import replacements
from policies.services.remesas.billing import adjust, cancel_refund, set_off_premiums

_CANCELLATION = Adjustment.Reason.CANCELLATION
_CHANGES = (
    Adjustment.Reason.ENDORSEMENT,
    Adjustment.Reason.DEFINITIVE,
    Adjustment.Reason.SET_OFF,
    _CANCELLATION,
)
_MOVED = (*AMOUNTS, "retained")


def rebill_apart(
    remesa: Remesa, ids: Sequence[int], *, sign: int, reason: str, on: date, by: User | None
) -> Counter[str]:
    """Undo those parts (`sign` -1) or bill them again (1). Gives their part of the receipts."""
    sums = _rebill(remesa, ids, sign=sign, reason=reason, on=on, by=by)
    if sign < 0:
        set_off_premiums(ids, on=on, by=by)
    sums["payable"] -= sums.pop("retained", 0)
    return sums


def gather_cancelled(application: Application, *, on: date, by: User | None) -> None:
    """Net its refund against its own remesa, which then owes for it only what the pool keeps."""
    remesa = application.remesa
    assert remesa is not None
    sums = _rebill(remesa, [application.pk], sign=-1, reason=_CANCELLATION, on=on, by=by)
    if any(sums.values()):
        change = {name: sums[name] for name in _MOVED}
        adjust(remesa, change, reason=_CANCELLATION, on=on, by=by, application=application)


def _rebill(
    remesa: Remesa, ids: Sequence[int], *, sign: int, reason: str, on: date, by: User | None
) -> Counter[str]:
    sums: Counter[str] = Counter()
    for (remesa_id, application_id), part in _parts(remesa, ids).items():
        other = Remesa.objects.get(pk=remesa_id)
        change = {name: sign * part[name] for name in _MOVED}
        application = Application.objects.filter(pk=application_id or 0).first()
        set_off(other, change, reason=reason, on=on, by=by, application=application)
        sums.update(part)
    return sums


def set_off(
    remesa: Remesa,
    change: Mapping[str, int],
    *,
    reason: str,
    on: date,
    by: User | None,
    application: Application | None = None,
) -> None:
    """`adjust`, with a rise first taken from the remesa's refunds that are not yet paid."""
    if change["payable"] > 0:
        for refund in remesa.refunds.filter(state=Refund.State.DUE):
            cancel_refund(refund, on=on, by=by)
    adjust(remesa, change, reason=reason, on=on, by=by, application=application)


def _parts(remesa: Remesa, ids: Sequence[int]) -> dict[tuple[int, int | None], Counter[str]]:
    """By the remesa that billed each part, and its application if it is of one alone."""
    parts: dict[tuple[int, int | None], Counter[str]] = defaultdict(Counter)
    for chunk in chunks(ids):
        lineage = {*chunk, *replacements(chunk)}
        changes = Adjustment.objects.filter(application__in=lineage, reason__in=_CHANGES)
        for row in changes.exclude(remesa=remesa).values("remesa", "application", *_MOVED):
            parts[row.pop("remesa"), row.pop("application")].update(row)
        shares = ReceiptShare.objects.filter(application__in=lineage).values_list("receipt")
        for receipt_id, *amounts in shares.annotate(*map(Sum, ReceiptShare.AMOUNTS)):
            parts[receipt_id, None].update(dict(zip(ReceiptShare.AMOUNTS, amounts, strict=True)))
    return {key: part for key, part in parts.items() if any(part.values())}
