"""Summaries of what is owed, and of who is held and why."""

from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum
from django.urls import reverse

from claims.models import Claim, PaidTo, PayoutBatch, Recovery
from claims.models.claims import UNPAID
from claims.services.payouts.accounts import (
    LARGEST_EURO_TRANSFER,
    AccountCheck,
    PayoutHold,
    tomador_recipients,
)
from claims.services.payouts.shares import (
    UNDER_REVIEW,
    PayeeShare,
    claim_shares,
    owed_claims,
    owed_refunds,
    refund_shares,
)
from common.chunks import chunks
from common.money import Currency
from policies.models import Payee
from policies.services.sums import total

_ANY_CLAIM = Q()


class OwedTotal(NamedTuple):
    """The indemnities and refunds owed in one currency, and any batch awaiting approval."""

    currency: Currency
    claims: int
    indemnities: int
    refunds: int
    awaiting: PayoutBatch | None

    @property
    def amount(self) -> int:
        return self.indemnities + self.refunds


@dataclass
class HeldPayee:
    """All that one reason holds back from one payee."""

    currency: Currency
    name: str
    nif: str
    role: str
    hold: PayoutHold
    mend_url: str
    amount: int = 0
    debts: int = 0


def owed_totals(among: Q = _ANY_CLAIM) -> list[OwedTotal]:
    """Total what is owed, for each currency with a debt or a batch awaiting approval."""
    prepared = PayoutBatch.objects.filter(state=PayoutBatch.State.PREPARED)
    awaiting = {batch.currency: batch for batch in prepared}
    found = []
    for currency in Currency:
        claims = (
            owed_claims(currency)
            .filter(among)
            .aggregate(count=Count("pk"), amount=Sum(UNPAID, default=0))
        )
        due = owed_refunds(currency)
        refunds = total(due) - total(Recovery.objects.filter(refund__in=due))
        found.append(
            OwedTotal(currency, claims["count"], claims["amount"], refunds, awaiting.get(currency))
        )
    return [owed for owed in found if owed.amount or owed.awaiting]


def held_payees(among: Q = _ANY_CLAIM) -> list[HeldPayee]:
    """The payees who cannot be paid yet, largest sum first. `among` narrows the claims."""
    found: dict[object, HeldPayee] = {}
    for currency in Currency:
        check = AccountCheck(currency)
        claims = _suspects(owed_claims(currency).filter(among), check)
        refunds = list(owed_refunds(currency).values_list("pk", flat=True))
        for shares_of, ids in ((claim_shares, claims), (refund_shares, refunds)):
            for chunk in chunks(ids, 2000):
                for share in shares_of(chunk, check):
                    if share.hold:
                        _add(found, share, currency, check)
    return sorted(found.values(), key=lambda held: -held.amount)


def mend_url(share: PayeeShare, check: AccountCheck) -> str:
    """The staff's page where the hold is lifted."""
    if share.hold == PayoutHold.PENDING:
        return reverse("policies:ibans")
    if share.hold == PayoutHold.DEBIT:
        debits = check.in_doubt.refunds if share.refund_id else check.in_doubt.applications
        debit = debits[share.refund_id or share.application_id or 0]
        return reverse("policies:bank_line", args=[debit])
    if share.hold == PayoutHold.BOOKS:
        return reverse("claims:entitlement", args=[share.application_id])
    if share.hold == PayoutHold.UNPAID:
        return reverse("claims:set_off", args=[share.tomador_id])
    if share.hold == PayoutHold.DIFFERENCE:
        return reverse("policies:account_statement", args=[share.tomador_id])
    if share.hold == PayoutHold.RECOVERY:
        return reverse("claims:to_recover")
    if share.hold == PayoutHold.RETURNED:
        return reverse("claims:transfer", args=[check.returned_transfer(share.recipient)])
    if share.claim_id and share.hold in (PayoutHold.REVIEW, PayoutHold.TOO_LARGE):
        return reverse("claims:claim", args=[share.claim_id])
    if share.paid_to in Payee.Kind.values:
        return reverse("policies:edit_payee", args=[share.application_id, share.paid_to])
    return reverse("policies:edit_tomador", args=[share.tomador_id])


def _suspects(owed: QuerySet[Claim], check: AccountCheck) -> list[int]:
    """The claims that may be held, so that the many that cannot are not worked out."""
    special = (
        UNDER_REVIEW
        | Q(settled__gt=LARGEST_EURO_TRANSFER)
        | Exists(Payee.objects.filter(application=OuterRef("application")))
    )
    claims = set(owed.filter(special).values_list("pk", flat=True))
    for ids in chunks({*check.in_doubt.applications, *check.wrongly_settled}):
        claims.update(owed.filter(application__in=ids).values_list("pk", flat=True))
    for ids in chunks(list(owed.values_list("application__tomador", flat=True).distinct())):
        held = [pk for pk, recipient in tomador_recipients(ids).items() if check.hold(recipient)]
        claims.update(owed.filter(application__tomador__in=held).values_list("pk", flat=True))
    return sorted(claims)


def _add(
    found: dict[object, HeldPayee], share: PayeeShare, currency: Currency, check: AccountCheck
) -> None:
    apart = (
        share.hold in (PayoutHold.REVIEW, PayoutHold.BOOKS, PayoutHold.TOO_LARGE)
        or share.paid_to in Payee.Kind.values
    )
    key = (currency, share.tomador_id, share.paid_to, share.hold, apart and share.claim_id)
    if key not in found:
        name, role = share.recipient.name, str(PaidTo(share.paid_to).label)
        if apart and share.claim_id:
            role += f" · {Claim.reference_of(share.claim_id)}"
        url = mend_url(share, check)
        found[key] = HeldPayee(
            currency, name, share.recipient.nif, role, PayoutHold(share.hold), url
        )
    found[key].amount += share.amount
    found[key].debts += 1
