"""Each payee's whole due on a claim, set against what they have had (general conditions 6, 19)."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, Sum

from claims.models import Claim, PaidTo, Payout, Recovery
from claims.services.payouts.accounts import Recipient, tomador_recipients
from policies.models import Payee
from policies.services.declarations.lineage import families
from policies.services.payments.netting import standing_nettings
from policies.services.remesas.balances import premium_owed
from tariffs import rules

# A party is known by their NIF. The tomador is the same party even if theirs is corrected.
_TOMADOR = ""
_THROUGH_TOMADOR = (PaidTo.TOMADOR, PaidTo.INSURED)
_NOBODY = Recipient()


class Due(NamedTuple):
    """One payee's whole part of an indemnity, and what they have had and not given back."""

    paid_to: str
    recipient: Recipient
    due: int
    had: int

    @property
    def owed(self) -> int:
        return max(0, self.due - self.had)

    @property
    def to_recover(self) -> int:
        return max(0, self.had - self.due)


@dataclass(slots=True)
class _Account:
    """What a claim's dues are worked out from. `had` and `known` are by party."""

    application_id: int
    indemnity: int
    holder_role: str
    holder: Recipient
    payees: dict[str, Recipient] = field(default_factory=dict)
    had: dict[str, int] = field(default_factory=dict)
    known: dict[str, tuple[str, Recipient]] = field(default_factory=dict)
    loan: int = 0
    netted: int = 0
    premium: int = 0
    lender_due: int = 0

    def party(self, paid_to: str, recipient: Recipient) -> str:
        if paid_to in _THROUGH_TOMADOR or recipient.nif == self.holder.nif:
            return _TOMADOR
        named = self.payees.get(paid_to)
        # The same account in the same capacity: only the NIF was mistyped.
        same = named and recipient.iban and named.iban == recipient.iban
        return named.nif if named and same else recipient.nif

    def add(self, party: str, amount: int) -> None:
        self.had[party] = self.had.get(party, 0) + amount

    @property
    def lender_had(self) -> int:
        return self.had.get(self.party(PaidTo.LENDER, self.payees[PaidTo.LENDER]), 0)


def dues(
    claim_ids: Collection[int], indemnities: Mapping[int, int] | None = None
) -> dict[int, list[Due]]:
    """Share each claim's whole indemnity: premium, lender, then whoever is entitled to the rest.

    Those who were paid and are due nothing come last. `indemnities` stand in for the settled
    ones, by claim. Give it a chunk of claims at a time.
    """
    accounts = _accounts(Q(pk__in=claim_ids))
    borrowers = {each.application_id for each in accounts.values() if PaidTo.LENDER in each.payees}
    related = families(borrowers)
    if others := related.keys() - {each.application_id for each in accounts.values()}:
        accounts |= _accounts(Q(application__in=others))
    for pk in accounts.keys() & (indemnities or {}).keys():
        accounts[pk].indemnity = (indemnities or {})[pk]
    _add_payments(accounts)
    _set_premiums(accounts.values())
    loans = defaultdict(list)
    for _pk, account in sorted(accounts.items()):
        if lender := account.payees.get(PaidTo.LENDER):
            policy = min(related.get(account.application_id, [account.application_id]))
            loans[policy, lender.nif].append(account)
    for sharing in loans.values():
        _share_loan(sharing)
    return {pk: _dues(accounts[pk]) for pk in claim_ids if pk in accounts}


def _accounts(which: Q) -> dict[int, _Account]:
    rows = list(
        Claim.objects.filter(which).values_list(
            "pk", "application", "settled", "application__tomador", "application__colectivo"
        )
    )
    holders = tomador_recipients({tomador for *_own, tomador, _colectivo in rows})
    through, alone = PaidTo.TOMADOR.value, PaidTo.INSURED.value
    accounts = {
        pk: _Account(application, settled, through if colectivo else alone, holders[tomador])
        for pk, application, settled, tomador, colectivo in rows
    }
    by_application = {account.application_id: account for account in accounts.values()}
    payees = Payee.objects.filter(application__in=set(by_application))
    for application, kind, loan, *details in payees.values_list(
        "application", "kind", "outstanding", *Recipient._fields
    ):
        by_application[application].payees[kind] = Recipient(*details)
        if kind == PaidTo.LENDER:
            by_application[application].loan = loan
    return accounts


def _add_payments(accounts: dict[int, _Account]) -> None:
    payouts = Payout.objects.filter(claim__in=set(accounts)).order_by("pk")
    for pk, paid_to, amount, returned, *details in payouts.values_list(
        "claim", "paid_to", "amount", "returned",
        "transfer__name", "transfer__nif", "transfer__iban",
    ):  # fmt: skip
        account, recipient = accounts[pk], Recipient(*details)
        party = account.party(paid_to, recipient)
        account.known[party] = (paid_to, recipient)
        account.add(party, 0 if returned else amount)
    paid = {pk for pk, account in accounts.items() if account.known}
    recoveries = Recovery.objects.filter(claim__in=paid).values_list("claim", "paid_to", "nif")
    unnamed: Counter[int] = Counter()
    for pk, paid_to, nif, amount in recoveries.annotate(total=Sum("amount")):
        party = accounts[pk].party(paid_to, Recipient(nif=nif))
        if paid_to and party in accounts[pk].known:
            accounts[pk].add(party, -amount)
        else:
            unnamed[pk] += amount
    for pk, amount in unnamed.items():
        _take_unnamed(accounts[pk], amount)


def _take_unnamed(account: _Account, amount: int) -> None:
    """A recovery that names nobody comes off the last payee first, and off the lender last."""
    latest_first = reversed(account.known)
    order = sorted(latest_first, key=lambda key: account.known[key][0] == PaidTo.LENDER)
    for party in order:
        taken = max(0, min(amount, account.had[party]))
        account.add(party, -taken)
        amount -= taken
    account.add(order[0], -amount)


def _set_premiums(accounts: Collection[_Account]) -> None:
    """Premium is taken only from money that has not left: beyond that it stays on its remesa."""
    ids = {account.application_id for account in accounts}
    # Nettings are few, so a range of keys finds them sooner than a long list.
    span = (min(ids, default=0), max(ids, default=0))
    nettings = standing_nettings().filter(application__pk__range=span).values_list("application")
    owed, netted = premium_owed(ids), dict(nettings.annotate(total=Sum("amount")))
    for account in accounts:
        if account.application_id not in owed and account.application_id not in netted:
            continue
        account.netted = netted.get(account.application_id, 0)
        unpaid = max(0, account.indemnity - account.netted - sum(account.had.values()))
        more = min(owed.get(account.application_id, 0), unpaid)
        account.premium = min(account.indemnity, account.netted) + more


def _share_loan(accounts: list[_Account]) -> None:
    """Share one loan among the claims of a policy and its substitutes, moving the least money.

    First what the lender has had, then what nobody has had, and only then what others have had.
    """
    limits = [
        (each.lender_had, each.indemnity - each.premium - sum(each.had.values()) + each.lender_had)
        for each in accounts
    ]
    wholes = [each.indemnity for each in accounts]
    for round_ in (*zip(*limits, strict=True), wholes):
        for account, limit in zip(accounts, round_, strict=True):
            left = account.loan - sum(each.lender_due for each in accounts)
            room = min(limit, account.indemnity - account.premium) - account.lender_due
            account.lender_due += max(0, min(left, room))


def _dues(account: _Account) -> list[Due]:
    if not (account.payees or account.had or account.premium or account.netted):
        whole = Due(account.holder_role, account.holder, account.indemnity, 0)
        return [whole] if whole.due else []
    split = rules.split_payees(
        Decimal(account.indemnity),
        premium_owed=Decimal(account.premium),
        loan_outstanding=Decimal(account.lender_due),
        has_assignee=PaidTo.ASSIGNEE in account.payees,
        has_beneficiary=PaidTo.BENEFICIARY in account.payees,
    )
    rest_to = split.rest_to.value if split.rest_to.value in account.payees else account.holder_role
    found = [Due(PaidTo.PREMIUM.value, _NOBODY, int(split.premium_withheld), account.netted)]
    entitled = [(rest_to, account.payees.get(rest_to, account.holder), int(split.rest))]
    if lender := account.payees.get(PaidTo.LENDER):
        entitled.insert(0, (PaidTo.LENDER.value, lender, int(split.lender)))
    parties = [account.party(paid_to, recipient) for paid_to, recipient, _due in entitled]
    left = dict(account.had)
    for paid_to, recipient, due in entitled:
        party = parties.pop(0)
        had = left.pop(party, 0)
        if party in parties and had > due:
            had, left[party] = due, had - due
        found.append(Due(paid_to, recipient, due, had))
    for party, had in left.items():
        paid_to, recipient = account.known[party]
        found.append(Due(paid_to, account.holder if party == _TOMADOR else recipient, 0, had))
    return [each for each in found if each.due or each.had]
