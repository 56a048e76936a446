"""Which of a batch's items still stand as they were prepared, and why the others do not."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, TextChoices
from django.utils.translation import gettext_lazy as _

from claims.models import Claim, PaidTo, PayoutBatch
from claims.models.claims import CHANGED
from claims.services.locks import lock_claims
from claims.services.payouts.accounts import AccountCheck, PayoutHold
from claims.services.payouts.controls import Involvement
from claims.services.payouts.preparing import ITEM_FIELDS
from claims.services.payouts.shares import PayeeShare, claim_shares, key_chunks, refund_shares


class Stale(TextChoices):
    """Why an item is left out, when no hold explains it."""

    SETTLED = "settled", _("The claim has been settled again.")
    PAYEE = "payee", _("The payee, or what is owed to them, has changed.")
    ACCOUNT = "account", _("The payee's account has changed.")
    REFUND = "refund", _("The refund is no longer due as it was prepared.")
    OWN = "own", _("You had a hand in the account.")


class CheckedItem(NamedTuple):
    """An item, with its share if that is still exactly what is owed, and to the same account."""

    pk: int
    transfer_id: Any
    claim_id: int | None
    name: str | None
    amount: int
    share: PayeeShare | None
    why: Stale | PayoutHold | None


def check_items(
    batch: PayoutBatch, part: Involvement, *, locking: bool = False
) -> Iterator[list[CheckedItem]]:
    """The batch's items as this approver would find them, a chunk at a time."""
    check = AccountCheck(batch.currency)
    barred = frozenset() if part.may_answer else part.transfers
    for debt, shares_of in (("claim", claim_shares), ("refund", refund_shares)):
        items = batch.items.exclude(**{debt: None})
        for ids in key_chunks(items, debt):
            if locking and debt == "claim":
                lock_claims(ids)
            owed = {_payee(share): share for share in shares_of(ids, check)}
            claims = _claims(ids) if debt == "claim" else {}
            rows = items.filter(**{f"{debt}__in": ids}).values_list(
                *ITEM_FIELDS, "transfer__name", "transfer__nif", "transfer__iban",
                "pk", "transfer_id", named=True,
            )  # fmt: skip
            yield [
                _checked(row, owed.get(_payee(row)), claims.get(row.claim_id), barred)
                for row in rows
            ]


def _payee(owed: Any) -> tuple[object, ...]:
    return owed.claim_id, owed.refund_id, owed.paid_to


def _claims(ids: set[int]) -> dict[int, Any]:
    claims = Claim.objects.filter(pk__in=ids).annotate(
        awaits=ExpressionWrapper(CHANGED, BooleanField())
    )
    return {row.pk: row for row in claims.values_list("pk", "settled", "awaits", named=True)}


def _checked(row: Any, share: PayeeShare | None, claim: Any, barred: frozenset[int]) -> CheckedItem:
    why = _why_stale(row, share, claim) or (Stale.OWN if row.transfer_id in barred else None)
    item = (row.pk, row.transfer_id, row.claim_id, row.transfer__name, row.amount)
    return CheckedItem(*item, None if why else share, why)


def _why_stale(row: Any, share: PayeeShare | None, claim: Any) -> Stale | PayoutHold | None:
    if claim and claim.awaits:
        return PayoutHold.REVIEW
    if claim and claim.settled != row.indemnity:
        return Stale.SETTLED
    if share is None or share[: len(ITEM_FIELDS)] != row[: len(ITEM_FIELDS)]:
        return Stale.PAYEE if claim else Stale.REFUND
    if share.hold:
        return PayoutHold(share.hold)
    if share.paid_to == PaidTo.PREMIUM:
        return None
    payee = share.recipient
    if (payee.name, payee.nif) != (row.transfer__name, row.transfer__nif):
        return Stale.PAYEE
    return None if payee.iban == row.transfer__iban else Stale.ACCOUNT
