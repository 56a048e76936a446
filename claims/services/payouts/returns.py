"""Transfers that the bank sends back, and returns recorded by mistake."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Payout, PayoutReturn, Recovery, Transfer
from claims.models.claims import UNPAID
from claims.services.locks import lock_claims
from claims.services.payouts.balances import refresh_claims, standing_payouts
from claims.services.payouts.recoveries import left_to_recover
from common.chunks import chunks
from common.errors import Refusal
from common.formats import format_date
from office.models import User
from office.services import audit
from policies.models import Refund, Reversal
from policies.models.documents import Document
from policies.services import ledger
from policies.services.locks import lock_tomador
from policies.services.parties.account_steps import Step, record_steps
from policies.services.payments.cancelled_refunds import book_as_paid
from policies.services.remesas.billing import issue
from policies.services.sums import total

# A claim's key or a refund's.
_Debt = tuple[int | None, int | None]

_RETURNED = gettext_noop("Transfer %(transfer)s returned on %(day)s: %(reason)s")
_UNDONE = gettext_noop("The return of transfer %(transfer)s was a mistake: %(reason)s")


@transaction.atomic
def return_transfer(
    *, transfer: Transfer, returned_on: date, reason: str, today: date, by: User | None
) -> None:
    """Record that the bank sent a transfer back.

    All that it paid is owed again, and its account is not used until it has been checked.
    """
    lock_tomador(transfer.tomador_id)
    transfer.refresh_from_db()
    paid_on = transfer.batch.paid_on
    if transfer.state != Transfer.State.PAID or paid_on is None:
        raise Refusal(_("This transfer was never ordered, or its return is already recorded."))
    if not paid_on <= returned_on <= today:
        text = _("Give a day between %(day)s and today.") % {"day": format_date(paid_on)}
        raise Refusal(text, "returned_on")
    if not (reason := reason.strip()[:250]):
        raise Refusal(_("Give the bank's reason."), "reason")
    transfer.state, transfer.blocks_account = Transfer.State.RETURNED, True
    transfer.returned_on, transfer.return_reason = returned_on, reason
    transfer.save()
    told = {"transfer": transfer.reference, "day": format_date(returned_on), "reason": reason}
    refunds = list(Refund.objects.filter(payouts__in=standing_payouts().filter(transfer=transfer)))
    for payouts in chunks(
        list(standing_payouts().filter(transfer=transfer).order_by("claim", "pk"))
    ):
        claims = [payout.claim_id for payout in payouts if payout.claim_id]
        lock_claims(claims)
        _book_returns(payouts, on=returned_on, by=by)
        refresh_claims(claims, on=returned_on, by=by)
        subjects = [(pk, Claim.reference_of(pk), told) for pk in claims]
        audit.record_many(by, _RETURNED, Claim, subjects)
    for refund in refunds:
        _reopen(refund, on=returned_on, by=by)
    for subject in (transfer, transfer.batch):
        audit.record(by, _RETURNED, subject, **told)


@transaction.atomic
def undo_return(*, transfer: Transfer, reason: str, by: User | None) -> None:
    """Undo a return that was recorded by mistake.

    The money never came back: each payout is booked anew, on the day of its return.

    It takes its debt's next number, so a batch prepared meanwhile cannot pay that debt too.
    """
    lock_tomador(transfer.tomador_id)
    transfer.refresh_from_db()
    if (on := transfer.returned_on) is None:
        raise Refusal(_("This transfer has no return to undo."))
    if not (reason := reason.strip()[:250]):
        raise Refusal(_("Give the reason."), "reason")
    told = {"transfer": transfer.reference, "reason": reason}
    standing = PayoutReturn.objects.filter(payout__transfer=transfer, undone_by=None)
    for returns in chunks(list(standing.select_related("payout").order_by("payout__claim", "pk"))):
        payouts = [each.payout for each in returns]
        claims = [payout.claim_id for payout in payouts if payout.claim_id]
        lock_claims(claims)
        _refuse_if_paid_again(payouts)
        refunds = {
            payout.pk: _close_again(payout.refund, payout.amount, on=on, by=by)
            for payout in payouts
            if payout.refund
        }
        _book_anew(returns, refunds, on=on, by=by)
        refresh_claims(claims, on=on, by=by)
        audit.record_many(by, _UNDONE, Claim, [(pk, Claim.reference_of(pk), told) for pk in claims])
    transfer.state, transfer.blocks_account = Transfer.State.PAID, False
    transfer.returned_on, transfer.return_reason = None, ""
    transfer.save()
    for subject in (transfer, transfer.batch):
        audit.record(by, _UNDONE, subject, **told)


@transaction.atomic
def release_account(*, transfer: Transfer, note: str, by: User | None) -> None:
    """Let the account of a returned transfer be used again, once staff have checked it."""
    lock_tomador(transfer.tomador_id)
    if not (note := note.strip()[:250]):
        raise Refusal(_("Say what was checked."), "note")
    blocking = Transfer.objects.filter(blocks_account=True, iban=transfer.iban)
    if not transfer.iban:
        blocking = blocking.filter(nif=transfer.nif)
    if not (released := list(blocking)):
        raise Refusal(_("This account does not await checking."))
    blocking.filter(pk__in=[each.pk for each in released]).update(blocks_account=False)
    record_steps(Step.RELEASED, [(transfer.iban or transfer.nif, transfer.nif)], by)
    for each in released:
        audit.record(by, gettext_noop("Account checked and released: %(note)s"), each, note=note)


def _book_returns(payouts: list[Payout], *, on: date, by: User | None) -> None:
    returns = PayoutReturn.objects.bulk_create(
        PayoutReturn(
            payout=payout, line_id=payout.line_id, tomador_id=payout.tomador_id,
            paid_to=payout.paid_to, amount=payout.amount, booked_on=on, entered_by=by,
        )
        for payout in payouts
    )  # fmt: skip
    _book(PayoutReturn, returns, by=by)


def _book_anew(
    returns: list[PayoutReturn], refunds: dict[int, Refund], *, on: date, by: User | None
) -> None:
    """`refunds` has the refund that each returned payout is now to pay."""
    old = [each.payout for each in returns]
    last = _last_numbers(old, Payout.objects.all())
    payouts = Payout.objects.bulk_create(
        Payout(
            undoes=back, transfer_id=was.transfer_id, claim_id=was.claim_id,
            refund=refunds.get(was.pk), number=last[_debt(was)] + 1,
            line_id=was.line_id, tomador_id=was.tomador_id, paid_to=was.paid_to,
            amount=was.amount, booked_on=on, entered_by=by,
        )
        for back, was in zip(returns, old, strict=True)
    )  # fmt: skip
    _book(Payout, payouts, by=by)


def _book(model: type[Document], documents: Sequence[Document], *, by: User | None) -> None:
    by_line = defaultdict(list)
    for each in documents:
        by_line[each.line_id].append((each.pk, each.postings()))
    for line_id, postings in by_line.items():
        ledger.book_many(model, line_id, postings, by=by)


def _last_numbers(payouts: list[Payout], among: QuerySet[Payout]) -> dict[_Debt, int]:
    """The highest number that each of these payouts' debts has taken `among` those."""
    claims, refunds = zip(*map(_debt, payouts), strict=True)
    own = among.filter(Q(claim__in=claims) | Q(refund__in=refunds))
    rows = own.values_list("claim", "refund").annotate(last=Max("number"))
    return {(claim, refund): last for claim, refund, last in rows}


def _debt(payout: Payout) -> _Debt:
    return payout.claim_id, payout.refund_id


def _refuse_if_paid_again(payouts: list[Payout]) -> None:
    """A later payout stands in the way unless the claim owes enough for both."""
    last = _last_numbers(payouts, standing_payouts())
    claims = Claim.objects.filter(pk__in=[payout.claim_id for payout in payouts])
    owed = dict(claims.values_list("pk", UNPAID))
    for payout in payouts:
        number = last.get(_debt(payout), 0)
        if number > payout.number and payout.amount > owed.get(payout.claim_id, 0):
            later = standing_payouts().filter(claim=payout.claim, refund=payout.refund)
            text = _(
                "What it paid has been paid again, by %(transfer)s. If both arrived, have the "
                "payee give one back: the return then stands."
            )
            raise Refusal(text % {"transfer": later.latest("number")})


def _reopen(refund: Refund, *, on: date, by: User | None) -> None:
    """If its payment has since been reversed, what came back goes toward the sum to recover."""
    owed = refund.amount - total(refund.recoveries.all())
    reversal = Reversal.objects.filter(payment__refunds=refund).first()
    if kept := min(owed, left_to_recover(reversal)) if reversal else 0:
        issue(Recovery, refund, on=on, by=by, reversal=reversal, refund=refund, amount=kept)
    refund.state = Refund.State.CANCELLED if kept == owed else Refund.State.DUE
    refund.save(update_fields=["state"])


def _close_again(refund: Refund, amount: int, *, on: date, by: User | None) -> Refund:
    """Undo `_reopen`: what the pool kept of this refund is to be recovered once more.

    Gives the refund, or the one in its place if it has been cancelled since.
    """
    refund.refresh_from_db()
    owed = refund.amount - total(refund.recoveries.all())
    if refund.state == Refund.State.CANCELLED and owed == amount == refund.amount:
        return book_as_paid(refund, on=on, by=by)
    if owed > amount or (owed and refund.state != Refund.State.DUE):
        text = _("Refund %(refund)s has been cancelled or changed since the return.")
        raise Refusal(text % {"refund": refund})
    if kept := amount - owed:
        reversal = Reversal.objects.get(payment__refunds=refund)
        issue(Recovery, refund, on=on, by=by, reversal=reversal, refund=refund, amount=-kept)
    refund.state = Refund.State.PAID
    refund.save(update_fields=["state"])
    return refund
