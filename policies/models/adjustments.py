"""Changes to what was billed, and refunds of premium."""

from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.columns import money_column
from policies.models.declarations import Application
from policies.models.documents import Document
from policies.models.ledger import Account
from policies.models.payments import Payment
from policies.models.postings import Posting
from policies.models.receipts import ReceiptColumns
from policies.models.remesas import Remesa
from policies.models.walls import TomadorQuerySet


class Adjustment(ReceiptColumns, Document):
    """A change, up or down, in what was billed. The difference is charged to `remesa`."""

    class Reason(models.TextChoices):
        VOIDED = "voided", _("Not paid in time")
        RESTORED = "restored", _("Voiding undone")
        ENDED = "ended", _("Ended as never paid")
        WITHDRAWN = "withdrawn", _("Remesa withdrawn")
        SINGLE_RECEIPT = "single_receipt", _("Single receipt")
        ENDORSEMENT = "endorsement", _("Endorsement")
        CANCELLATION = "cancellation", _("Cancellation")
        DEFINITIVE = "definitive", _("Definitive declaration")
        SET_OFF = "set_off", _("Set off against another remesa")

    remesa = models.ForeignKey(
        Remesa, models.PROTECT, related_name="adjustments", verbose_name=_("remesa")
    )
    # Set when the change is to one application alone.
    application = models.ForeignKey(
        Application,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="adjustments",
        verbose_name=_("application"),
    )
    reason = models.CharField(_("reason"), max_length=15, choices=Reason)
    # Kept on a cancellation or a capital reduction. It counts in `payable`, but is not premium.
    retained = money_column(_("kept out of a refund"))

    objects = TomadorQuerySet["Adjustment"].as_manager()

    class Meta:
        verbose_name = _("adjustment of a receipt")
        verbose_name_plural = _("adjustments of receipts")

    def __str__(self) -> str:
        return f"{self.remesa} · {self.get_reason_display()}"

    def postings(self) -> list[Posting]:
        kept = self.posting("retained", Account.RECEIVABLE, Account.RETAINED, self.retained)
        return [*self.receipt_postings(vars(self)), kept]


class ReceiptShare(models.Model):
    """What a single receipt changed in one paid application. Its adjustment books their sum."""

    # Only these depend on the count of insured.
    AMOUNTS: ClassVar[tuple[str, ...]] = ("bonuses", "subsidy", "regional_subsidy", "payable")

    receipt = models.ForeignKey(
        Remesa, models.PROTECT, related_name="+", db_index=False, verbose_name=_("remesa")
    )
    application = models.ForeignKey(
        Application, models.PROTECT, related_name="+", db_index=False, verbose_name=_("application")
    )
    bonuses = money_column(_("bonuses"))
    subsidy = money_column(_("State subsidy"))
    regional_subsidy = money_column(_("regional subsidy"))
    payable = money_column(_("payable"))

    class Meta:
        verbose_name = _("part of a single receipt")
        verbose_name_plural = _("parts of single receipts")
        constraints = [
            models.UniqueConstraint(fields=["application", "receipt"], name="one_share_a_receipt")
        ]

    def __str__(self) -> str:
        return f"{self.receipt} · {Application.reference_of(self.application_id)}"


class Refund(Document):
    """Premium owed back: out of a payment on account, or of a remesa that was overpaid.

    One that is cancelled is followed by its negative, and both are in the state `cancelled`.
    """

    class Reason(models.TextChoices):
        LATE = "late", _("Late payment")
        EXCESS = "excess", _("Paid in excess")
        ADJUSTMENT = "adjustment", _("Premium lowered")

    class State(models.TextChoices):
        DUE = "due", _("To be refunded")
        PAID = "paid", pgettext_lazy("refund", "Refunded")
        CANCELLED = "cancelled", pgettext_lazy("refund", "Cancelled")

    STATE_TONES: ClassVar[dict[str, str]] = {
        "due": "warning", "paid": "success", "cancelled": "neutral",
    }  # fmt: skip

    payment = models.ForeignKey(
        Payment,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="refunds",
        verbose_name=_("premium payment"),
    )
    remesa = models.ForeignKey(
        Remesa,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="refunds",
        verbose_name=_("remesa"),
    )
    reason = models.CharField(_("reason"), max_length=15, choices=Reason)
    amount = money_column(_("amount"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DUE)

    objects = TomadorQuerySet["Refund"].as_manager()

    class Meta:
        verbose_name = _("premium refund")
        verbose_name_plural = _("premium refunds")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(payment=None) ^ models.Q(remesa=None),
                name="refund_has_one_source",
            ),
            models.CheckConstraint(
                condition=models.Q(amount__gt=0) | models.Q(state="cancelled"),
                name="refund_is_positive",
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        source = self.payment or self.remesa
        assert source is not None
        return source.get_absolute_url()

    @property
    def reference(self) -> str:
        return f"EX-{self.pk:06d}"

    def postings(self) -> list[Posting]:
        source = Account.ON_ACCOUNT if self.payment_id else Account.RECEIVABLE
        return [self.posting("refund", source, Account.REFUNDS_DUE, self.amount)]
