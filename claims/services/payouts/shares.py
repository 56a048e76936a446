"""Who is owed what, as things stand. Preparing and approving both read it from here."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import (
    BooleanField,
    Exists,
    ExpressionWrapper,
    F,
    Max,
    OuterRef,
    Q,
    QuerySet,
    Sum,
)

from claims.models import Claim, PaidTo, Payout, Recovery
from claims.models.claims import CHANGED
from claims.services.payouts.accounts import AccountCheck, PayoutHold, Recipient, tomador_recipients
from claims.services.payouts.balances import standing_payouts, sums
from common.chunks import chunks
from common.money import Currency
from policies.models import Payee, Payment, Refund, Remesa
from policies.services.payments.deferral import deferred_owed
from tariffs import rules

OWED = Q(settled__gt=F("paid"))
UNDER_REVIEW = CHANGED
# A premium that was lowered may be one whose payment turned out never to have come.
_UNFUNDED = Q(reason=Refund.Reason.ADJUSTMENT, payment=None) & Exists(
    Remesa.objects.filter(
        tomador=OuterRef("tomador"), line=OuterRef("line"), owed__gt=0, clearings__undone=True
    )
)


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
    """Split what each claim is owed among its payees.

    Deferred premium, then the lender, then whoever is entitled to the rest.
    """
    claims = Claim.objects.filter(OWED, pk__in=ids).order_by("pk")
    rows = list(
        claims.values_list(
            "pk", "application", "application__line", "application__tomador",
            "application__colectivo", "settled", "paid",
            ExpressionWrapper(UNDER_REVIEW, BooleanField()),
        )
    )  # fmt: skip
    applications = {row[1] for row in rows}
    tomadores = tomador_recipients({row[3] for row in rows})
    premiums, numbers = deferred_owed(applications), _last_numbers("claim", ids)
    payees, loans = _payees(applications), _loans_left(applications)
    shares = []
    for pk, application, line, tomador, colectivo, settled, paid, changed in rows:
        named = payees.get(application, {})
        split = rules.split_payees(
            Decimal(settled - paid),
            premium_owed=Decimal(premiums.get(application, 0)),
            loan_outstanding=Decimal(loans.get(application, 0)),
            has_assignee=PaidTo.ASSIGNEE in named,
            has_beneficiary=PaidTo.BENEFICIARY in named,
        )
        rest_to = split.rest_to.value
        if colectivo and rest_to == PaidTo.INSURED:
            rest_to = PaidTo.TOMADOR.value
        for paid_to, amount, recipient in (
            (PaidTo.PREMIUM.value, int(split.premium_withheld), Recipient()),
            (PaidTo.LENDER.value, int(split.lender), named.get(PaidTo.LENDER, Recipient())),
            (rest_to, int(split.rest), named.get(rest_to, tomadores[tomador])),
        ):
            if not amount:
                continue
            hold = "" if paid_to == PaidTo.PREMIUM else check.hold(recipient, amount)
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
    unfunded = set(refunds.filter(_UNFUNDED).values_list("pk", flat=True))
    shares = []
    for pk, line, tomador, whole in rows:
        amount, recipient = whole - kept[pk], tomadores[tomador]
        debt = (None, pk, line, tomador, numbers.get(pk, 0) + 1, PaidTo.REFUND.value, 0, amount)
        hold = PayoutHold.UNPAID if pk in unfunded else check.hold(recipient, amount)
        shares.append(PayeeShare(*debt, recipient, None, hold))
    return shares


def _last_numbers(debt: str, ids: Collection[int]) -> dict[int, int]:
    earlier = Payout.objects.filter(**{f"{debt}__in": ids})
    return dict(earlier.values_list(debt).annotate(last=Max("number")))


def _payees(applications: Collection[int]) -> dict[int, dict[str, Recipient]]:
    found: dict[int, dict[str, Recipient]] = defaultdict(dict)
    payees = Payee.objects.filter(application__in=applications)
    for application, kind, *details in payees.values_list(
        "application", "kind", *Recipient._fields
    ):
        found[application][kind] = Recipient(*details)
    return found


def _loans_left(applications: Collection[int]) -> dict[int, int]:
    """Each loan, less what this claim has already paid to that lender."""
    lenders = Payee.objects.filter(application__in=applications, kind=Payee.Kind.LENDER)
    loans = list(
        lenders.values_list("application", "nif", "outstanding", "application__claim__paid")
    )
    if not (ids := [application for application, *_rest in loans]):
        return {}
    payouts = standing_payouts().filter(claim__application__in=ids, paid_to=PaidTo.LENDER)
    rows = payouts.values_list("claim__application", "transfer__nif").annotate(total=Sum("amount"))
    given = Counter({(application, nif): total for application, nif, total in rows})
    netted = sums(Payment.objects.filter(application__in=ids), "application")
    # A recovery comes off the last payee first, and off the lender only beyond that.
    return {
        pk: outstanding - max(0, min(given[pk, nif], paid - netted[pk]))
        for pk, nif, outstanding, paid in loans
    }
