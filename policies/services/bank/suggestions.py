"""What a doubtful credit may be for. Nothing here pays anything."""

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from common.text import fold
from policies.models import BankLine, Payment, Remesa
from policies.services.bank.certainty import Reason, hand_payments, quoted_remesas
from policies.services.bank.reading import quoted

MOST_SUGGESTED = 8
# Banks shorten or drop these, and they tell no payer from another.
_COMMON_WORDS = frozenset(
    ("cooperativa", "coop", "sdad", "soc", "sociedad", "limitada", "ltda", "del", "las", "los")
)


class Suggestion(NamedTuple):
    """A remesa that a credit may be for, and why."""

    remesa: Remesa
    why: str


class _Open(NamedTuple):
    pk: int
    currency: str
    amount: int
    nif: str
    name: frozenset[str]


def _words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[a-z0-9]{3,}", fold(text))) - _COMMON_WORDS


class OpenRemesas:
    """The remesas that await money, indexed by amount and by their tomador's words."""

    @cached_property
    def _index(self) -> dict[object, list[_Open]]:
        rows = Remesa.objects.filter(Q(owed__gt=0) | Q(state=Remesa.State.VOID, payments=None))
        index: dict[object, list[_Open]] = defaultdict(list)
        for pk, currency, outstanding, payable, nif, name in rows.values_list(
            "pk", "line__currency_code", "outstanding", "payable", "tomador__nif", "tomador__name"
        ):
            each = _Open(pk, currency, outstanding or payable, nif.lower(), _words(name))
            for key in (each.amount, each.nif, max(each.name, key=len, default="")):
                index[currency, key].append(each)
        return index

    def resembling(self, line: BankLine) -> list[tuple[int, Reason]]:
        """The likeliest first."""
        words, currency = _words(line.text), line.currency_code
        named = {
            each.pk
            for word in words
            for each in self._index.get((currency, word), ())
            if each.nif == word or each.name <= words
        }
        equal = {each.pk for each in self._index.get((currency, line.units), ())}
        ranks = (
            (named & equal, Reason.AMOUNT_AND_NAME),
            (equal - named, Reason.AMOUNT),
            (named - equal, Reason.NAME),
        )
        return [(pk, reason) for ids, reason in ranks for pk in sorted(ids)][:MOST_SUGGESTED]

    def reason_for(self, line: BankLine) -> Reason:
        """Why a credit that quotes no known remesa waits."""
        if quoted(line.text):
            return Reason.BAD_REFERENCE
        return next((reason for _pk, reason in self.resembling(line)), Reason.UNKNOWN)


def suggested_remesas(line: BankLine) -> list[Suggestion]:
    """The remesas that a credit quotes, then those whose amount or name agrees."""
    why = {
        Reason.AMOUNT_AND_NAME: _("the amount and the name agree"),
        Reason.AMOUNT: _("only the amount agrees"),
        Reason.NAME: _("only the name agrees"),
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
