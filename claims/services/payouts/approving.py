"""Approving a batch: the one step that pays."""

from collections import Counter, defaultdict
from datetime import date

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import (
    BatchFile,
    BatchItem,
    Claim,
    Payout,
    PayoutBatch,
    Settlement,
    Transfer,
)
from claims.services.payouts import controls
from claims.services.payouts.balances import refresh_claims
from claims.services.payouts.files import batch_file
from claims.services.payouts.preparing import lock_undecided
from claims.services.payouts.sepa import ordering_party
from claims.services.payouts.shares import PayeeShare
from claims.services.payouts.standing import check_items
from common.bulk import insert_rows, reserve_ids, update_rows
from common.chunks import Progress
from common.errors import Refusal
from common.formats import format_date, format_units, units_formatter
from common.memory import seldom_collecting
from common.money import Currency
from common.statistics import joining_by_key, refresh_statistics
from office.models import User
from office.services import audit
from policies.models import Refund
from policies.services import ledger
from policies.services.locks import lock_tomadores
from policies.services.payments.netting import net_premium

_PAID = gettext_noop("%(amount)s paid to %(name)s, by %(transfer)s")
_PAYOUT_FIELDS = (
    "id", "transfer_id", "claim_id", "refund_id", "line_id", "tomador_id", "number", "paid_to",
    "amount", "booked_on", "entered_by_id",
)  # fmt: skip


def why_not_approve(batch: PayoutBatch, user: User) -> str:
    """Why this user may not approve the batch; empty if they may."""
    return controls.why_not(batch, user)


@transaction.atomic
@seldom_collecting()
@joining_by_key()
def approve_batch(
    *,
    batch: PayoutBatch,
    paid_on: date,
    today: date,
    by: User,
    alone: str = "",
    progress: Progress = lambda done, total: None,
) -> PayoutBatch:
    """Pay what still stands as it was prepared. The rest is left for a later batch.

    So is what goes to an account that the approver had a hand in, unless nobody else could approve
    it: then `alone` must say how they checked it.
    """
    lock_undecided(batch)
    if batch.currency is Currency.EUR:
        ordering_party()
    refresh_statistics(BatchItem, Transfer)
    # Accounts, payees, refunds and settlements all change under their tomador's lock.
    lock_tomadores(batch.items.values_list("tomador", flat=True).distinct())
    part = controls.require_approver(batch, by, alone)
    update_rows(Transfer, ["approver_involved"], [(pk, True) for pk in part.transfers])
    batch.approved_alone = alone.strip()[:250] if part.needs_reason else ""
    require_payment_day(batch, paid_on, today)
    transferred: Counter[int] = Counter()
    batch.netted, done, total = 0, 0, batch.items.count()
    for checked in check_items(batch, part, locking=True):
        stale = [item for item in checked if not item.share]
        update_rows(BatchItem, ["left_out"], [(item.pk, True) for item in stale])
        batch.left_out += sum(item.amount for item in stale)
        standing = [(item.transfer_id, item.share) for item in checked if item.share]
        for transfer_id, share in standing:
            if transfer_id:
                transferred[transfer_id] += share.amount
        _pay(batch, standing, on=paid_on, by=by)
        progress(done := done + len(checked), total)
    if not (transferred or batch.netted):
        raise Refusal(_("Everything in this batch has changed since it was prepared. Discard it."))
    _conclude(batch, transferred, on=paid_on, by=by)
    if batch.approved_alone:
        controls.tell_of_lone_approval(batch, by)
    if batch.currency is Currency.EUR and transferred:
        batch_file(batch, BatchFile.Kind.SEPA)
    return batch


def require_payment_day(batch: PayoutBatch, paid_on: date, today: date) -> None:
    """Refuse a payment day in the future, or before all of the batch was owed."""
    if paid_on > today:
        raise Refusal(_("That day has not come yet."), "paid_on")
    claims, refunds = batch.items.values("claim"), batch.items.values("refund")
    settlements = Settlement.objects.filter(claim__in=claims, entered_at__lte=batch.entered_at)
    days = [
        settlements.aggregate(day=Max("booked_on")),
        Refund.objects.filter(pk__in=refunds).aggregate(day=Max("booked_on")),
        Payout.objects.filter(claim__in=claims).aggregate(day=Max("returned__booked_on")),
        Payout.objects.filter(refund__in=refunds).aggregate(day=Max("returned__booked_on")),
    ]
    earliest = max((found["day"] for found in days if found["day"]), default=paid_on)
    if paid_on < earliest:
        text = _("Part of this batch was not owed until %(day)s.")
        raise Refusal(text % {"day": format_date(earliest)}, "paid_on")


def _pay(batch: PayoutBatch, items: list[tuple[int, PayeeShare]], *, on: date, by: User) -> None:
    for transfer_id, share in items:
        if not transfer_id and share.application_id:
            batch.netted += net_premium(
                application_id=share.application_id, indemnity=share.amount, on=on, by=by
            )
    transferred = [(transfer_id, share) for transfer_id, share in items if transfer_id]
    _book(transferred, batch.currency, on=on, by=by)
    refunds = [share.refund_id for _transfer, share in items if share.refund_id]
    Refund.objects.filter(pk__in=refunds).update(state=Refund.State.PAID)
    refresh_claims({share.claim_id for _transfer, share in items if share.claim_id}, on=on, by=by)


def _book(items: list[tuple[int, PayeeShare]], currency: Currency, *, on: date, by: User) -> None:
    rows, postings, entries = [], defaultdict(list), []
    money = units_formatter(currency)
    for pk, (transfer_id, share) in zip(reserve_ids(Payout, len(items)), items, strict=True):
        rows.append((pk, transfer_id, *share[:6], share.amount, on, by.pk))
        own = Payout.postings_of(share.tomador_id, on, share.paid_to, share.amount)
        postings[share.line_id].append((pk, own))
        if share.claim_id:
            details = {
                "amount": money(share.amount),
                "name": share.recipient.name,
                "transfer": Transfer.reference_of(transfer_id),
            }
            entries.append((share.claim_id, Claim.reference_of(share.claim_id), details))
    insert_rows(Payout, _PAYOUT_FIELDS, rows)
    for line_id, documents in postings.items():
        ledger.book_many(Payout, line_id, documents, by=by)
    audit.record_many(by, _PAID, Claim, entries)


def _conclude(batch: PayoutBatch, transferred: Counter[int], *, on: date, by: User) -> None:
    paid = ((pk, amount, Transfer.State.PAID.value) for pk, amount in transferred.items())
    update_rows(Transfer, ("amount", "state"), paid)
    batch.transfers.filter(state=Transfer.State.PREPARED).update(state=Transfer.State.DROPPED)
    batch.state, batch.approved_by, batch.paid_on = PayoutBatch.State.APPROVED, by, on
    batch.transfer_count, batch.amount = len(transferred), transferred.total()
    batch.save()
    action = gettext_noop("Batch approved, for %(amount)s, with %(day)s as the payment day")
    amount = format_units(batch.amount, batch.currency)
    audit.record(by, action, batch, amount=amount, day=format_date(on))
