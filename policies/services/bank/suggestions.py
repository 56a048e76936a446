"""What a doubtful credit may be for. Nothing here pays anything."""

from bisect import bisect_left
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from policies.models import BankLine, Payment, Remesa
from policies.services.bank import likeness
from policies.services.bank.certainty import Reason, hand_payments, quoted_remesas
from policies.services.bank.reading import quoted

MOST_SUGGESTED = 8
# Room is kept after these for remesas of the very amount.
_MOST_NAMED = 5
_NEAR_PCT = 5


class Suggestion(NamedTuple):
    """A remesa that a credit may be for, and why."""

    remesa: Remesa
    why: str


class _Open(NamedTuple):
    amount: int
    pk: int
    reference: str
    nif: str
    name: tuple[str, ...]


class OpenRemesas:
    """The remesas that await money, indexed by what a credit may say of them."""

    @cached_property
    def _by_amount(self) -> dict[str, list[_Open]]:
        rows = Remesa.objects.filter(Q(owed__gt=0) | Q(state=Remesa.State.VOID, payments=None))
        found = defaultdict(list)
        for pk, reference, currency, outstanding, payable, nif, name in rows.values_list(
            "pk", "reference", "line__currency_code", "outstanding", "payable",
            "tomador__nif", "tomador__name",
        ):  # fmt: skip
            words = likeness.words_of(name)
            found[currency].append(_Open(outstanding or payable, pk, reference, nif.lower(), words))
        return {currency: sorted(set(remesas)) for currency, remesas in found.items()}

    @cached_property
    def _index(self) -> dict[tuple[str, str], list[_Open]]:
        index = defaultdict(list)
        for currency, remesas in self._by_amount.items():
            for each in remesas:
                for key in (each.reference, each.nif, *likeness.name_keys(each.name)):
                    index[currency, key].append(each)
        return index

    def resembling(self, line: BankLine) -> list[tuple[int, Reason]]:
        """The likeliest first."""
        named = self._named(line)
        found = dict(named[:_MOST_NAMED])
        near = self._near(line)
        equal = [(each.pk, Reason.AMOUNT) for each in near if each.amount == line.units]
        known = dict(named)
        for pk, reason in (*equal, *named, *((each.pk, Reason.NEAR_AMOUNT) for each in near)):
            found.setdefault(pk, known.get(pk, reason))
        return list(found.items())[:MOST_SUGGESTED]

    def _named(self, line: BankLine) -> list[tuple[int, Reason]]:
        """By reference, then NIF, then the most of the name, then the nearest amount."""
        references, nifs = likeness.references_meant(line.text), likeness.nifs_in(line.text)
        words, ranked = likeness.words_of(line.text), []
        keys = references | nifs | likeness.text_keys(words)
        for each in {one for key in keys for one in self._index.get((line.currency_code, key), ())}:
            is_meant, off = each.reference in references, abs(each.amount - (line.units or 0))
            signs = (is_meant, each.nif in nifs, likeness.letters_shared(each.name, words))
            if any(signs):
                reason = Reason.NAME if off else Reason.AMOUNT_AND_NAME
                ranked.append((signs, -off, -each.pk, Reason.BAD_REFERENCE if is_meant else reason))
        return [(-pk, reason) for _signs, _off, pk, reason in sorted(ranked, reverse=True)]

    def _near(self, line: BankLine) -> list[_Open]:
        remesas, amount = self._by_amount.get(line.currency_code, []), line.units or 0
        at = bisect_left(remesas, amount, key=lambda each: each.amount)
        around = remesas[max(0, at - MOST_SUGGESTED) : at + MOST_SUGGESTED]
        near = [o for o in around if 100 * abs(o.amount - amount) <= _NEAR_PCT * o.amount]
        return sorted(near, key=lambda each: abs(each.amount - amount))

    def reason_for(self, line: BankLine) -> Reason:
        """Why a credit that quotes no known remesa waits."""
        if quoted(line.text):
            return Reason.BAD_REFERENCE
        return next((reason for _pk, reason in self.resembling(line)), Reason.UNKNOWN)


def suggested_remesas(line: BankLine) -> list[Suggestion]:
    """The remesas that a credit quotes, then those that it resembles."""
    why = {
        Reason.AMOUNT_AND_NAME: _("the amount and the name agree"),
        Reason.AMOUNT: _("only the amount agrees"),
        Reason.NAME: _("only the name agrees"),
        Reason.BAD_REFERENCE: _("its reference is quoted, but for a zero"),
        Reason.NEAR_AMOUNT: _("only the amount is close"),
    }
    own = [remesa for remesa in quoted_remesas(line) if remesa.currency == line.currency_code]
    alike = dict(OpenRemesas().resembling(line))
    remesas = Remesa.objects.select_related("line", "tomador").in_bulk(alike)
    return [Suggestion(remesa, _("its reference is quoted")) for remesa in own] + [
        Suggestion(remesas[pk], why[reason])
        for pk, reason in alike.items()
        if remesas[pk] not in own
    ]


def suggested_payments(line: BankLine, amount: int) -> list[Payment]:
    """The payments that a credit may be the money of.

    Those recorded by hand for the remesas quoted; with none quoted, those of this amount.
    """
    free = hand_payments(line).select_related("line", "tomador")
    if remesas := quoted_remesas(line):
        return list(free.filter(remesas__in=remesas, amount__lte=amount).distinct())
    equal = sorted(free.filter(amount=amount), key=lambda p: abs(p.booked_on - line.booked_on))
    return equal[:MOST_SUGGESTED]
