"""Who is owed what, as things stand. Preparing and approving both read it from here."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from django.db.models import (
    BooleanField,
    Exists,
    ExpressionWrapper,
    Max,
    OuterRef,
    Q,
    QuerySet,
)

from claims.models import Claim, PaidTo, Payout, Recovery
from claims.models.claims import CHANGED, OWED
from claims.services.payouts.accounts import AccountCheck, PayoutHold, Recipient, tomador_recipients
from claims.services.payouts.balances import sums
from claims.services.payouts.dues import dues
from claims.services.payouts.recoveries import unrecovered_reversals
from common.chunks import chunks
from common.money import Currency
from policies.models import Adjustment, Application, Refund, Remesa
from policies.services.remesas.balances import billed_on, premium_balances, standing_for

UNDER_REVIEW = CHANGED


class PayeeShare(NamedTuple):
    """What one payee is owed on one claim or refund. It is payable unless it has a `hold`."""

    claim_id: int | None
    refund_id: int | None
    line_id: int
    tomador_id: int
    number: int
    paid_to: str
    indemnity: int
    amount: int
    recipient: Recipient
    application_id: int | None
    hold: str


def owed_claims(currency: Currency) -> QuerySet[Claim]:
    return Claim.objects.filter(OWED, application__line__currency_code=currency)


def owed_refunds(currency: Currency) -> QuerySet[Refund]:
    return Refund.objects.filter(state=Refund.State.DUE, line__currency_code=currency)


def key_chunks(rows: QuerySet[Any], field: str = "pk") -> Iterator[set[int]]:
    """The field's values, in ascending chunks. A filter takes a set sooner than a list."""
    return map(set, chunks(sorted(set(rows.order_by().values_list(field, flat=True)))))


def all_shares(
    claims: QuerySet[Claim], refunds: QuerySet[Refund], check: AccountCheck
) -> Iterator[list[PayeeShare]]:
    """The payees' shares of these claims and then of these refunds, a chunk at a time."""
    for ids in key_chunks(claims):
        yield claim_shares(ids, check)
    for ids in key_chunks(refunds):
        yield refund_shares(ids, check)


def claim_shares(ids: Collection[int], check: AccountCheck) -> list[PayeeShare]:
    """What each payee of these claims is still owed, with whatever holds it."""
    claims = Claim.objects.filter(OWED, pk__in=ids).order_by("pk")
    rows = list(
        claims.values_list(
            "pk", "application", "application__line", "application__tomador", "settled",
            ExpressionWrapper(UNDER_REVIEW, BooleanField()),
        )
    )  # fmt: skip
    whole, numbers = dues({pk for pk, *_rest in rows}), _last_numbers("claim", ids)
    shares = []
    for pk, application, line, tomador, settled, changed in rows:
        # A batch pays a claim once in each capacity: a second such payee waits for the next.
        owed = {due.paid_to: due for due in whole[pk] if due.due > due.had}
        for paid_to, due in owed.items():
            amount, recipient = due.owed, due.recipient
            hold = "" if paid_to == PaidTo.PREMIUM else check.hold(recipient, amount)
            if application in check.in_doubt.applications:
                hold = PayoutHold.DEBIT
            if application in check.wrongly_settled:
                hold = PayoutHold.BOOKS
            debt = (pk, None, line, tomador, numbers.get(pk, 0) + 1, paid_to, settled, amount)
            shares.append(
                PayeeShare(*debt, recipient, application, PayoutHold.REVIEW if changed else hold)
            )
    return shares


def refund_shares(ids: Collection[int], check: AccountCheck) -> list[PayeeShare]:
    """What the tomador is owed on each of these refunds that is still due."""
    refunds = Refund.objects.filter(state=Refund.State.DUE, pk__in=ids).order_by("pk")
    rows = list(refunds.values_list("pk", "line", "tomador", "amount"))
    tomadores = tomador_recipients({tomador for _pk, _line, tomador, _amount in rows})
    numbers = _last_numbers("refund", ids)
    kept = sums(Recovery.objects.filter(refund__in=ids), "refund")
    holds = dict.fromkeys(_behind_a_difference(refunds), PayoutHold.DIFFERENCE)
    holds |= dict.fromkeys(_behind_a_recovery(refunds), PayoutHold.RECOVERY)
    holds |= dict.fromkeys(_unfunded(refunds), PayoutHold.UNPAID)
    shares = []
    for pk, line, tomador, whole in rows:
        amount, recipient = whole - kept[pk], tomadores[tomador]
        debt = (None, pk, line, tomador, numbers.get(pk, 0) + 1, PaidTo.REFUND.value, 0, amount)
        hold = holds.get(pk) or check.hold(recipient, amount)
        if pk in check.in_doubt.refunds:
            hold = PayoutHold.DEBIT
        shares.append(PayeeShare(*debt, recipient, None, hold))
    return shares


def _last_numbers(debt: str, ids: Collection[int]) -> dict[int, int]:
    earlier = Payout.objects.filter(**{f"{debt}__in": ids})
    return dict(earlier.values_list(debt).annotate(last=Max("number")))


def _behind_a_difference(refunds: QuerySet[Refund]) -> list[int]:
    """The refunds of an excess that was paid for applications which owe a further premium."""
    owing = Remesa.objects.filter(
        kind=Remesa.Kind.BALANCE,
        outstanding__gt=0,
        adjustments__application__remesa__payments=OuterRef("payment"),
    )
    excess = Q(Exists(owing), reason=Refund.Reason.EXCESS)
    # The bank sent it back after the tomador had made it good.
    came_back = Q(payment__reversal__isnull=False, payment__remesas__outstanding__gt=0)
    return list(refunds.filter(excess | came_back).values_list("pk", flat=True))


def _behind_a_recovery(refunds: QuerySet[Refund]) -> list[int]:
    """The refunds for applications whose earlier refund, of a reversed payment, is still out."""
    reversed_ = unrecovered_reversals().filter(tomador__in=refunds.values("tomador"))
    if not (payments := list(reversed_.values_list("payment", flat=True))):
        return []
    paid = Remesa.objects.filter(payments__in=payments)
    apart = Adjustment.objects.filter(remesa__in=paid).values("application")
    same = Application.objects.filter(Q(remesa__in=paid) | Q(pk__in=apart))
    remesas = Remesa.objects.filter(
        Q(pk__in=paid)
        | Q(pk__in=same.values("remesa"))
        | Q(pk__in=Adjustment.objects.filter(application__in=same).values("remesa"))
    )
    behind = refunds.filter(Q(remesa__in=remesas) | Q(payment__remesas__in=remesas))
    return list(behind.values_list("pk", flat=True))


def _unfunded(refunds: QuerySet[Refund]) -> set[int]:
    """The refunds of premium that is itself still owed, and has not been set off."""
    rows = list(refunds.exclude(remesa=None).values_list("pk", "remesa", "remesa__owed"))
    if not rows:
        return set()
    behind = standing_for(billed_on(Q(pk__in={remesa for _pk, remesa, _owed in rows})))
    owing = [each for each in premium_balances(behind).values() if each.to_set_off]
    remesas = {part.remesa_id for each in owing for part in each.parts if part.credit}
    return {pk for pk, remesa, owed in rows if owed > 0 or remesa in remesas}
