"""The base of every record that posts to the ledger."""

from collections.abc import Iterable, Mapping

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.money import Currency
from office.models import Entered
from policies.models.ledger import Account
from policies.models.parties import Tomador
from policies.models.postings import Posting
from tariffs.models import Line

# Each part of a receipt, with the account it is debited to and the one it is credited to.
_RECEIPT_LEGS = {
    "premium": (Account.RECEIVABLE, Account.PREMIUMS),
    "surcharges": (Account.RECEIVABLE, Account.SURCHARGES),
    "bonuses": (Account.BONUSES, Account.RECEIVABLE),
    "subsidy": (Account.STATE_SUBSIDY, Account.RECEIVABLE),
    "regional_subsidy": (Account.REGIONAL_SUBSIDY, Account.RECEIVABLE),
}


class Document(Entered):
    """Something that moves money between a tomador and the pool, in one line's currency."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="+", verbose_name=_("line"))
    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="+", verbose_name=_("tomador")
    )
    booked_on = models.DateField(_("date"))

    class Meta:
        abstract = True

    @property
    def currency(self) -> Currency:
        return self.line.currency

    def postings(self) -> Iterable[Posting]:
        """The entries that stand for this document, from its own fields alone."""
        return ()

    def posting(self, leg: str, debit: str, credit: str, amount: int) -> Posting:
        return Posting(self.tomador_id, self.booked_on, leg, debit, credit, amount)

    def receipt_postings(self, amounts: Mapping[str, int]) -> list[Posting]:
        """A receipt, or a change to one: it leaves what is payable on the tomador's account."""
        return [self.posting(leg, *sides, amounts[leg]) for leg, sides in _RECEIPT_LEGS.items()]
