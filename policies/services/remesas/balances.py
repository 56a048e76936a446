"""What each application owes or is owed in premium, over all the remesas that bill it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum

from common.chunks import chunks
from policies.models import Adjustment, Allocation, Application, ReceiptShare, Refund, Remesa
from policies.services.declarations.lineage import replacements
from policies.services.declarations.states import UNPAID
from tariffs import rules

State = Application.State
# By application and then by remesa.
_Sums = dict[int, Counter[int]]


class RemesaPart(NamedTuple):
    """Where one application stands on one remesa.

    `on_account` is its share of the part payments that wait there. `credit` is billed back to it
    and not yet refunded.
    """

    remesa_id: int
    unpaid: int
    on_account: int
    credit: int

    @property
    def lacking(self) -> int:
        return self.unpaid - self.on_account


class PremiumBalance(NamedTuple):
    """An application's premium. `netted` is the part of `paid` that came from its indemnity."""

    billed: int = 0
    netted: int = 0
    parts: tuple[RemesaPart, ...] = ()

    @property
    def balance(self) -> int:
        """What it owes or, below zero, is to be refunded."""
        return sum(part.lacking - part.credit for part in self.parts)

    @property
    def owed(self) -> int:
        return max(0, self.balance)

    @property
    def paid(self) -> int:
        """What has come for it, less what has gone back."""
        return self.billed - self.balance

    @property
    def to_set_off(self) -> int:
        """How much stands as a debt on one remesa and as a refund on another."""
        unpaid = sum(part.unpaid for part in self.parts)
        return min(unpaid, sum(part.credit for part in self.parts))


def premium_balances(application_ids: Iterable[int]) -> dict[int, PremiumBalance]:
    """Each application's premium balance. One that was replaced leaves its own to its successor."""
    found: dict[int, PremiumBalance] = {}
    for chunk in chunks(application_ids):
        found |= _balances(set(chunk))
    return found


def premium_owed(application_ids: Iterable[int]) -> dict[int, int]:
    """What an indemnity must make good, for each application in force that owes any premium."""
    owed: dict[int, int] = {}
    own = Q(application=OuterRef("pk"))
    doubtful = (
        Q(paid_on=None)
        | Exists(Adjustment.objects.filter(own, remesa__owed__gt=0))
        | Exists(ReceiptShare.objects.filter(own, receipt__owed__gt=0))
        | Q(granted_yield_kg_ha__isnull=False)
    )
    for chunk in map(set, chunks(application_ids)):
        in_force = Application.objects.filter(pk__in=chunk, state=State.IN_FORCE)
        balances = premium_balances(in_force.filter(doubtful).values_list("pk", flat=True))
        owed |= {pk: each.owed for pk, each in balances.items() if each.owed}
    return owed


def billed_on(remesas: Q, among: Collection[int] | None = None) -> set[int]:
    """The applications with a change, or a share of a single receipt, on such remesas."""
    chosen = Remesa.objects.filter(remesas)
    whose = Q(application__isnull=False) if among is None else Q(application__in=among)
    changes = Adjustment.objects.filter(whose, remesa__in=chosen)
    shares = ReceiptShare.objects.filter(whose, receipt__in=chosen)
    return {pk for rows in (changes, shares) for pk in rows.values_list("application", flat=True)}


def standing_for(ids: Collection[int]) -> set[int]:
    """These applications, each replaced one giving way to the declaration that now stands."""
    replaced = replacements(ids)
    return {max(replaced.get(pk, [pk])) for pk in ids}


class _Standing(NamedTuple):
    owed: int
    outstanding: int
    kind: str


def _balances(ids: set[int]) -> dict[int, PremiumBalance]:
    heirs = {pk: max(group) for pk, group in replacements(ids).items()}
    lineage = ids | heirs.keys()

    def summed(rows: QuerySet[Any], whose: str, remesa: str, field: str) -> _Sums:
        sums: _Sums = defaultdict(Counter)
        own = rows.filter(**{f"{whose}__in": lineage}).order_by().values_list(whose, remesa)
        for pk, remesa_id, amount in own.annotate(total=Sum(field)):
            sums[heirs.get(pk, pk)][remesa_id] += amount
        return sums

    changes = summed(Adjustment.objects.all(), "application", "remesa", "payable")
    kept = summed(Adjustment.objects.exclude(retained=0), "application", "remesa", "retained")
    shares = summed(ReceiptShare.objects.all(), "application", "receipt", "payable")
    netted = summed(Allocation.objects.all(), "payment__application", "clearing__remesa", "amount")
    rows = Application.objects.filter(pk__in=ids).exclude(state=State.REPLACED)
    applications = list(rows.values_list("pk", "state", "remesa", "payable", "paid_on"))
    remesas = _Remesas(
        {own for _pk, _state, own, *_rest in applications if own}.union(
            *changes.values(), *shares.values()
        )
    )
    found = dict.fromkeys(ids, PremiumBalance())
    for pk, state, own, payable, paid_on in applications:
        if own is None:
            continue
        is_void = state == State.VOID
        billed = (payable if state in (State.SENT, State.IN_FORCE) else 0) + kept[pk].total()
        apart = Counter({key: amount for key, amount in changes[pk].items() if key != own})
        # Voiding took its shares off their receipts.
        apart.update({} if is_void else shares[pk])
        parts = [remesas.part(pk, key, apart[key] - netted[pk][key]) for key in sorted(apart)]
        if not (paid_on or is_void):
            parts.insert(0, remesas.part(pk, own, billed - apart.total() - netted[pk][own]))
        live = tuple(part for part in parts if part.unpaid or part.credit)
        found[pk] = PremiumBalance(billed, netted[pk].total(), live)
    return found


class _Remesas:
    """What these remesas owe and are to refund, to be shared among their applications."""

    def __init__(self, ids: set[int]) -> None:
        self.standing: dict[int, _Standing] = {}
        self.refunds: Counter[int] = Counter()
        self._held: dict[int, dict[int, int]] = {}
        for chunk in chunks(ids):
            rows = Remesa.objects.filter(pk__in=chunk).values_list("pk", *_Standing._fields)
            self.standing |= {pk: _Standing(*values) for pk, *values in rows}
            due = Refund.objects.filter(remesa__in=chunk, state=Refund.State.DUE)
            self.refunds.update(dict(due.values_list("remesa").annotate(total=Sum("amount"))))

    def part(self, application_id: int, remesa_id: int, billed: int) -> RemesaPart:
        """`billed` is the application's charge there, less what its indemnity has paid of it."""
        remesa = self.standing[remesa_id]
        net = remesa.owed - self.refunds[remesa_id]
        if remesa.kind == Remesa.Kind.BALANCE:
            unpaid, held = max(0, net), max(0, remesa.owed) - remesa.outstanding
            return RemesaPart(remesa_id, unpaid, min(unpaid, held), max(0, -net))
        unpaid = max(0, min(billed, net))
        held = self._shares_of_held(remesa_id).get(application_id, 0) if unpaid else 0
        held = max(held, unpaid - remesa.outstanding)
        credit = (
            -billed if net > 0 and remesa.kind == Remesa.Kind.APPLICATIONS else -max(billed, net)
        )
        return RemesaPart(remesa_id, unpaid, min(unpaid, held), max(0, credit))

    def _shares_of_held(self, remesa_id: int) -> dict[int, int]:
        """A part payment names no member, so it counts for all who owe, by their premiums."""
        if remesa_id not in self._held:
            remesa = self.standing[remesa_id]
            held = remesa.owed - remesa.outstanding
            debts = _debtors(remesa_id, remesa.kind) if held else {}
            split = rules.largest_remainder(held, list(debts.values())) if debts else []
            self._held[remesa_id] = dict(zip(debts, split, strict=True))
        return self._held[remesa_id]


def _debtors(remesa_id: int, kind: str) -> dict[int, int]:
    rows: QuerySet[Any] = (
        ReceiptShare.objects.filter(receipt=remesa_id).annotate(debtor=F("application"))
        if kind == Remesa.Kind.SINGLE_RECEIPT
        else Application.objects.filter(UNPAID, remesa=remesa_id).annotate(debtor=F("pk"))
    )
    return dict(rows.filter(payable__gt=0).order_by("debtor").values_list("debtor", "payable"))
