"""Money that left the pool, came back, or is to be recovered."""

from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from claims.models.batches import PaidTo, Transfer
from claims.models.claims import Claim
from common.append_only import AppendOnly
from common.columns import money_column
from policies.models import Account, Refund, Reversal
from policies.models.documents import Document
from policies.models.postings import PREMIUM_RECOVERED, Posting
from policies.models.walls import TomadorQuerySet


def _debt(paid_to: str) -> Account:
    return Account.REFUNDS_DUE if paid_to == PaidTo.REFUND else Account.INDEMNITIES_DUE


class Payout(AppendOnly, Document):
    """One claim's or refund's part in an approved transfer."""

    transfer = models.ForeignKey(
        Transfer, models.PROTECT, related_name="payouts", verbose_name=_("transfer")
    )
    claim = models.ForeignKey(
        Claim,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="payouts",
        db_index=False,
        verbose_name=_("claim"),
    )
    refund = models.ForeignKey(
        Refund,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="payouts",
        db_index=False,
        verbose_name=_("premium refund"),
    )
    number = models.PositiveSmallIntegerField(_("number"))
    paid_to = models.CharField(_("paid as"), max_length=12, choices=PaidTo)
    amount = money_column(_("amount"))
    # Set when no money left: the return was a mistake, and this puts its payout back.
    undoes = models.ForeignKey(
        "PayoutReturn",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="undone_by",
        db_index=False,
        verbose_name=_("return undone"),
    )

    objects = TomadorQuerySet["Payout"].as_manager()

    class Meta:
        verbose_name = _("payment by the Agrupación")
        verbose_name_plural = _("payments by the Agrupación")
        constraints = [
            models.UniqueConstraint(fields=["claim", "number", "paid_to"], name="claim_paid_once"),
            models.UniqueConstraint(fields=["refund", "number"], name="refund_paid_once"),
            models.UniqueConstraint(
                fields=["undoes"],
                condition=models.Q(undoes__isnull=False),
                name="return_undone_once",
            ),
            models.CheckConstraint(
                condition=(models.Q(claim=None) ^ models.Q(refund=None)) & models.Q(amount__gt=0),
                name="payout_pays_one_debt",
            ),
        ]

    def __str__(self) -> str:
        return Transfer.reference_of(self.transfer_id)

    @staticmethod
    def postings_of(tomador_id: int, on: date, paid_to: str, amount: int) -> list[Posting]:
        return [Posting(tomador_id, on, "payout", _debt(paid_to), Account.BANK, amount)]

    def postings(self) -> list[Posting]:
        return self.postings_of(self.tomador_id, self.booked_on, self.paid_to, self.amount)


class PayoutReturn(AppendOnly, Document):
    """A payout that the bank sent back, and so is owed again."""

    payout = models.OneToOneField(
        Payout,
        models.PROTECT,
        related_name="returned",
        verbose_name=_("payment by the Agrupación"),
    )
    paid_to = models.CharField(_("paid as"), max_length=12, choices=PaidTo)
    amount = money_column(_("amount"))

    objects = TomadorQuerySet["PayoutReturn"].as_manager()

    class Meta:
        verbose_name = _("returned transfer")
        verbose_name_plural = _("returned transfers")

    def __str__(self) -> str:
        return str(self.payout)

    def postings(self) -> list[Posting]:
        return [self.posting("return", Account.BANK, _debt(self.paid_to), self.amount)]


class Overpayment(AppendOnly, Document):
    """A rise in what was paid on a claim beyond its indemnity. A negative one is a fall."""

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="overpayments", verbose_name=_("claim")
    )
    amount = money_column(_("amount"))

    objects = TomadorQuerySet["Overpayment"].as_manager()

    class Meta:
        verbose_name = _("overpayment")
        verbose_name_plural = _("overpayments")

    def __str__(self) -> str:
        return Claim.reference_of(self.claim_id)

    def postings(self) -> list[Posting]:
        sides = (Account.RECOVERABLE, Account.INDEMNITIES_DUE)
        return [self.posting("overpayment", *sides, self.amount)]


class Recovery(AppendOnly, Document):
    """Money got back: an overpaid indemnity, or the refund of a payment later reversed.

    One entered by mistake is followed by its negative.
    """

    claim = models.ForeignKey(
        Claim,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="recoveries",
        verbose_name=_("claim"),
    )
    reversal = models.ForeignKey(
        Reversal,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="recoveries",
        verbose_name=_("reversal of a payment"),
    )
    # Set when nobody paid anything in: the pool keeps this refund, such as one that came back.
    refund = models.ForeignKey(
        Refund,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="recoveries",
        verbose_name=_("premium refund"),
    )
    undoes = models.OneToOneField(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="undone",
        verbose_name=_("recovery undone"),
    )
    amount = money_column(_("amount"))
    # Who gave back an indemnity. Empty where the record does not say.
    paid_to = models.CharField(_("paid as"), max_length=12, choices=PaidTo, blank=True, default="")
    name = models.CharField(_("payee"), max_length=150, blank=True, default="")
    nif = models.CharField(_("NIF"), max_length=9, blank=True, default="")
    note = models.CharField(_("note"), max_length=250, blank=True)

    objects = TomadorQuerySet["Recovery"].as_manager()

    class Meta:
        verbose_name = _("sum recovered")
        verbose_name_plural = _("sums recovered")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(claim=None) ^ models.Q(reversal=None),
                name="recovery_has_one_source",
            )
        ]

    def __str__(self) -> str:
        return f"RC-{self.pk:06d}"

    def postings(self) -> list[Posting]:
        leg = PREMIUM_RECOVERED if self.reversal_id else "recovered"
        source = Account.REFUNDS_DUE if self.refund_id else Account.BANK
        return [self.posting(leg, source, Account.RECOVERABLE, self.amount)]
