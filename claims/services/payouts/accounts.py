"""Where each payee's money goes, and what stops it."""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

from django.db.models import F, TextChoices
from django.utils.translation import gettext_lazy as _

from claims.models import Transfer
from common.identifiers import clean_iban
from common.money import Currency
from common.wiring import wired
from policies.models import Insured, Tomador
from policies.services.bank.holds import InDoubt, in_doubt

# The European Economic Area. A transfer beyond it needs the payee's bank and postal address.
REACHED_BY_IBAN_ALONE = frozenset({
    "AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU", "IE",
    "IS", "IT", "LI", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK",
})  # fmt: skip
# 999,999,999.99 euros, the most that a SEPA transfer may carry.
LARGEST_EURO_TRANSFER = 99_999_999_999


class PayoutHold(TextChoices):
    """Why a payee who is owed money cannot be paid yet."""

    REVIEW = "review", _("The claim has changed since it was settled, and awaits a new settlement.")
    BOOKS = "books", _("The check of the books found the claim wrongly settled.")
    UNPAID = "unpaid", _("The premium that it would refund is still owed, and must be set off.")
    DIFFERENCE = "difference", _("It waits until a difference in the same premium is collected.")
    RECOVERY = "recovery", _("It waits until an earlier refund of the same premium is recovered.")
    DEBIT = "debit", _("The bank may have taken back the premium that it rests on.")
    PENDING = "pending", _("A change of IBAN awaits confirmation.")
    MISSING = "missing", _("There is no IBAN.")
    WRONG = "wrong", _("The IBAN is not valid.")
    FOREIGN = "foreign", _("The account is outside the European Economic Area.")
    RETURNED = "returned", _("A payment came back, and the account has not been checked since.")
    TOO_LARGE = "too_large", _("The amount is more than a SEPA transfer can carry.")


class Recipient(NamedTuple):
    """The name, NIF and bank account that a payment goes to."""

    name: str = ""
    nif: str = ""
    iban: str = ""
    pending_iban: str = ""


def tomador_recipients(ids: Collection[int]) -> dict[int, Recipient]:
    """Where each of these tomadores is paid, by key.

    An individual policyholder's account may have been given on either of their two records.
    """
    rows = Tomador.objects.filter(pk__in=ids).values_list("pk", *Recipient._fields)
    found = {pk: Recipient(*details) for pk, *details in rows}
    twins = Insured.objects.filter(
        tomador__in=ids, tomador__kind=Tomador.Kind.INDIVIDUAL, nif=F("tomador__nif")
    )
    for pk, iban, pending in twins.values_list("tomador", "iban", "pending_iban"):
        own = found[pk]
        found[pk] = own._replace(iban=own.iban or iban, pending_iban=own.pending_iban or pending)
    return found


class AccountCheck:
    """Says what holds a payee, judging each account once."""

    def __init__(self, currency: Currency) -> None:
        self.needs_iban = currency is Currency.EUR
        returned = Transfer.objects.filter(blocks_account=True).values_list("pk", "iban", "nif")
        # A payment with no account, such as a cheque, blocks its payee instead.
        self._returned = {iban or nif: pk for pk, iban, nif in returned}
        self._judged: dict[Recipient, str] = {}

    @cached_property
    def in_doubt(self) -> InDoubt:
        return in_doubt()

    @cached_property
    def wrongly_settled(self) -> set[int]:
        """Applications' keys."""
        return {pk for find in wired("WRONGLY_SETTLED") for pk in find()}

    def returned_transfer(self, recipient: Recipient) -> int | None:
        return self._returned.get(recipient.iban or recipient.nif)

    def hold(self, recipient: Recipient, amount: int = 0) -> str:
        if self.needs_iban and amount > LARGEST_EURO_TRANSFER:
            return PayoutHold.TOO_LARGE
        if recipient not in self._judged:
            self._judged[recipient] = self._judge(recipient)
        return self._judged[recipient]

    def _judge(self, recipient: Recipient) -> str:
        if recipient.pending_iban:
            return PayoutHold.PENDING
        if self.returned_transfer(recipient):
            return PayoutHold.RETURNED
        if not recipient.iban:
            return PayoutHold.MISSING if self.needs_iban else ""
        if not _is_valid(recipient.iban):
            return PayoutHold.WRONG
        if self.needs_iban and recipient.iban[:2] not in REACHED_BY_IBAN_ALONE:
            return PayoutHold.FOREIGN
        return ""


def _is_valid(iban: str) -> bool:
    try:
        return clean_iban(iban) == iban
    except ValueError:
        return False
