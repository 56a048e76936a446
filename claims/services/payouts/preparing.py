"""Preparing a batch, and discarding it. Neither moves money."""

from dataclasses import dataclass

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import BatchItem, Claim, PaidTo, PayoutBatch, Transfer
from claims.services.payouts.accounts import LARGEST_EURO_TRANSFER, AccountCheck
from claims.services.payouts.sepa import ordering_party
from claims.services.payouts.shares import PayeeShare, all_shares, owed_claims, owed_refunds
from common.bulk import insert_rows, reserve_ids
from common.chunks import Progress
from common.errors import Refusal
from common.formats import format_units
from common.memory import seldom_collecting
from common.money import Currency
from common.statistics import joining_by_key, refresh_statistics
from office.models import User
from office.services import audit
from policies.models import Refund, Tomador

# A share's first fields, which its item stores under the same names.
ITEM_FIELDS = PayeeShare._fields[: PayeeShare._fields.index("recipient")]
_TRANSFER_FIELDS = (
    "id", "batch_id", "amount", "tomador_id", "paid_to", "name", "nif", "iban", "search_text",
)  # fmt: skip
_THIRD_PARTIES = (PaidTo.LENDER, PaidTo.ASSIGNEE, PaidTo.BENEFICIARY)


def chosen_debts(
    currency: Currency,
    *,
    line_id: int | None = None,
    tomador_id: int | None = None,
    indemnities: bool = True,
    refunds: bool = True,
) -> tuple[QuerySet[Claim], QuerySet[Refund]]:
    """The owed claims and refunds that match what was chosen for a batch."""
    claims = owed_claims(currency) if indemnities else Claim.objects.none()
    due = owed_refunds(currency) if refunds else Refund.objects.none()
    if line_id:
        claims, due = claims.filter(application__line=line_id), due.filter(line=line_id)
    if tomador_id:
        claims, due = claims.filter(application__tomador=tomador_id), due.filter(tomador=tomador_id)
    return claims, due


@transaction.atomic
@seldom_collecting()
@joining_by_key()
def prepare_batch(
    *,
    currency: Currency,
    by: User,
    line_id: int | None = None,
    tomador_id: int | None = None,
    indemnities: bool = True,
    refunds: bool = True,
    progress: Progress = lambda done, total: None,
) -> PayoutBatch:
    """Propose all that is owed and not held. It locks nothing: approval reads it all again."""
    if not by.works_for_pool:
        raise Refusal(_("Only staff prepare or discard a payout batch."))
    if currency is Currency.EUR:
        ordering_party()
    batch = _open_batch(currency, by)
    refresh_statistics(Claim)
    claims, due = chosen_debts(
        currency, line_id=line_id, tomador_id=tomador_id, indemnities=indemnities, refunds=refunds
    )
    transfers, done, total = _Transfers(batch), 0, claims.count() + due.count()
    for shares in all_shares(claims, due, AccountCheck(currency)):
        payable = [share for share in shares if not share.hold]
        batch.held += sum(share.amount for share in shares if share.hold)
        batch.netted += sum(share.amount for share in payable if share.paid_to == PaidTo.PREMIUM)
        rows = [
            (batch.pk, transfer, *share[: len(ITEM_FIELDS)])
            for share, transfer in zip(payable, transfers.place(payable), strict=True)
        ]
        insert_rows(BatchItem, ("batch_id", "transfer_id", *ITEM_FIELDS), rows)
        done += len({(share.claim_id, share.refund_id) for share in shares})
        progress(done, total)
    transfers.save()
    if not (batch.amount or batch.netted):
        raise Refusal(
            _("All that is owed is held. The list of payouts owed says why.")
            if batch.held
            else _("Nothing is owed that matches what you chose.")
        )
    batch.save()
    action = gettext_noop("Batch prepared, for %(amount)s")
    audit.record(by, action, batch, amount=format_units(batch.amount, currency))
    return batch


@transaction.atomic
def discard_batch(*, batch: PayoutBatch, by: User) -> None:
    """Drop a prepared batch. Its debts stay owed."""
    if not by.works_for_pool:
        raise Refusal(_("Only staff prepare or discard a payout batch."))
    lock_undecided(batch)
    batch.state = PayoutBatch.State.DISCARDED
    batch.save(update_fields=["state"])
    batch.transfers.update(state=Transfer.State.DROPPED)
    audit.record(by, gettext_noop("Batch discarded"), batch)


def lock_undecided(batch: PayoutBatch) -> None:
    """Lock and reload a batch, refusing one that is already approved or discarded."""
    batch.refresh_from_db(from_queryset=PayoutBatch.objects.select_for_update(no_key=True))
    if batch.state != PayoutBatch.State.PREPARED:
        raise Refusal(_("This batch has already been approved or discarded."))


def _open_batch(currency: Currency, by: User) -> PayoutBatch:
    try:
        with transaction.atomic():
            return PayoutBatch.objects.create(
                currency_code=currency.value, prepared_by=by, entered_by=by
            )
    except IntegrityError:
        raise Refusal(
            _("A batch in this currency awaits approval. It must be approved or discarded first.")
        ) from None


@dataclass(slots=True)
class _Gathered:
    first: PayeeShare
    amount: int = 0
    pk: int = 0


class _Transfers:
    """One transfer for each tomador. A third party gets one for each claim, to tell them apart."""

    def __init__(self, batch: PayoutBatch) -> None:
        self.batch = batch
        self.all: list[_Gathered] = []
        self._open: dict[object, _Gathered] = {}

    def place(self, shares: list[PayeeShare]) -> list[int | None]:
        """The key of each share's transfer."""
        known = len(self.all)
        placed = [None if s.paid_to == PaidTo.PREMIUM else self._add(s) for s in shares]
        new = self.all[known:]
        for transfer, pk in zip(new, reserve_ids(Transfer, len(new)), strict=True):
            transfer.pk = pk
        return [transfer.pk if transfer else None for transfer in placed]

    def _add(self, share: PayeeShare) -> _Gathered:
        claim = share.claim_id if share.paid_to in _THIRD_PARTIES else None
        key = (share.tomador_id, share.paid_to, share.recipient, claim)
        transfer = self._open.get(key)
        if transfer is None or transfer.amount + share.amount > LARGEST_EURO_TRANSFER:
            transfer = self._open[key] = _Gathered(share)
            self.all.append(transfer)
        transfer.amount += share.amount
        return transfer

    def save(self) -> None:
        insert_rows(Transfer, _TRANSFER_FIELDS, map(self._row, self.all))
        self.batch.transfer_count = len(self.all)
        self.batch.amount = sum(transfer.amount for transfer in self.all)

    def _row(self, transfer: _Gathered) -> tuple[object, ...]:
        share = transfer.first
        name, nif, iban, _pending = share.recipient
        text = Tomador.searchable(f"{nif} {iban} {Transfer.reference_of(transfer.pk)}", name)
        own = (transfer.pk, self.batch.pk, transfer.amount)
        return (*own, share.tomador_id, share.paid_to, name, nif, iban, text)
