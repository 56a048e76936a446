"""What is proposed for payment. The money itself moves in `payouts`."""

from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from claims.models.claims import Claim
from common.append_only import AppendOnly
from common.columns import money_column
from common.identifiers import format_iban
from common.money import Currency
from office.models import Entered, User
from policies.models import Refund, Tomador
from policies.models.walls import TomadorQuerySet
from tariffs.models import Line


class PaidTo(models.TextChoices):
    """In what capacity a part of an indemnity, or a refund, is paid."""

    PREMIUM = "premium", _("Premium owed")
    LENDER = "lender", _("Official lender")
    ASSIGNEE = "assignee", _("Assignee")
    BENEFICIARY = "beneficiary", _("Beneficiary")
    INSURED = "insured", pgettext_lazy("payee", "Insured")
    TOMADOR = "tomador", _("Tomador, for its members")
    REFUND = "refund", _("Premium refund")


class PayoutBatch(Entered):
    """Transfers in one currency, prepared by one person and approved by another."""

    class State(models.TextChoices):
        PREPARED = "prepared", _("Awaiting approval")
        APPROVED = "approved", pgettext_lazy("batch", "Approved")
        DISCARDED = "discarded", pgettext_lazy("batch", "Discarded")

    STATE_TONES: ClassVar[dict[str, str]] = {"prepared": "warning"}

    currency_code = models.CharField(
        _("currency"), max_length=3, choices=[("ESP", _("Pesetas")), ("EUR", _("Euros"))]
    )
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PREPARED)
    prepared_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("prepared by")
    )
    approved_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("approved by")
    )
    paid_on = models.DateField(_("payment day"), null=True, blank=True)
    transfer_count = models.PositiveIntegerField(_("transfers"), default=0)
    amount = money_column(_("amount"))
    netted = money_column(_("premium netted"))
    held = money_column(_("held when it was prepared"))
    left_out = money_column(_("left out on approval"))
    # What the approver checked in place of a second person, where the office has none.
    approved_alone = models.CharField(
        _("approved without a second person"), max_length=250, blank=True, default=""
    )

    class Meta:
        verbose_name = _("payout batch")
        verbose_name_plural = _("payout batches")
        constraints = [
            models.UniqueConstraint(
                fields=["currency_code"],
                condition=models.Q(state="prepared"),
                name="one_batch_awaits_approval",
            ),
            models.CheckConstraint(
                condition=~models.Q(approved_by=models.F("prepared_by")),
                name="batch_approved_by_another",
            ),
            models.CheckConstraint(
                condition=models.Q(
                    state="approved", approved_by__isnull=False, paid_on__isnull=False
                )
                | ~models.Q(state="approved") & models.Q(approved_by=None),
                name="approved_batch_has_approver",
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("claims:batch", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"OP-{self.pk:05d}"

    @property
    def currency(self) -> Currency:
        return Currency(self.currency_code)


class BatchFile(AppendOnly, Entered):
    """A batch's SEPA file or payment list, kept so that every download is the same."""

    class Kind(models.TextChoices):
        SEPA = "xml", _("SEPA file")
        PDF = "pdf", _("Payment list (PDF)")
        XLSX = "xlsx", _("Payment list (Excel)")

    batch = models.ForeignKey(
        PayoutBatch, models.PROTECT, related_name="files", verbose_name=_("payout batch")
    )
    kind = models.CharField(_("kind"), max_length=4, choices=Kind)
    file = models.FileField(_("file"), upload_to="payouts/%Y")
    sha256 = models.CharField("SHA-256", max_length=64)

    class Meta:
        verbose_name = _("file of a payout batch")
        verbose_name_plural = _("files of payout batches")
        constraints = [models.UniqueConstraint(fields=["batch", "kind"], name="file_made_once")]

    def __str__(self) -> str:
        return f"{self.batch}.{self.kind}"


class Transfer(models.Model):
    """One payment to one payee, with their name and account as they stood."""

    class State(models.TextChoices):
        PREPARED = "prepared", _("Awaiting approval")
        PAID = "paid", pgettext_lazy("transfer", "Paid")
        RETURNED = "returned", pgettext_lazy("transfer", "Returned")
        DROPPED = "dropped", pgettext_lazy("transfer", "Not ordered")

    STATE_TONES: ClassVar[dict[str, str]] = {"prepared": "warning"}
    ORDERED: ClassVar[tuple[str, ...]] = ("paid", "returned")

    batch = models.ForeignKey(
        PayoutBatch, models.PROTECT, related_name="transfers", verbose_name=_("payout batch")
    )
    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="transfers", verbose_name=_("tomador")
    )
    paid_to = models.CharField(_("paid as"), max_length=12, choices=PaidTo)
    name = models.CharField(_("payee"), max_length=150)
    nif = models.CharField(_("NIF"), max_length=9)
    iban = models.CharField(_("IBAN"), max_length=34, blank=True)
    search_text = models.TextField(editable=False)
    amount = money_column(_("amount"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PREPARED)
    returned_on = models.DateField(_("returned on"), null=True, blank=True)
    return_reason = models.CharField(_("reason"), max_length=250, blank=True)
    # Set by a return. Nothing more goes to this account until staff have looked at it.
    blocks_account = models.BooleanField(_("account awaits checking"), default=False)
    approver_involved = models.BooleanField(
        _("the approver had a hand in its account"), default=False
    )

    objects = TomadorQuerySet["Transfer"].as_manager()

    class Meta:
        verbose_name = _("transfer")
        verbose_name_plural = _("transfers")
        indexes = [
            models.Index(
                fields=["iban"], condition=models.Q(blocks_account=True), name="blocked_accounts"
            )
        ]
        constraints = [
            models.CheckConstraint(condition=models.Q(amount__gt=0), name="transfer_is_positive")
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("claims:transfer", args=[self.pk])

    @staticmethod
    def reference_of(pk: int) -> str:
        return f"T-{pk:07d}"

    @property
    def reference(self) -> str:
        return self.reference_of(self.pk)

    @property
    def currency(self) -> Currency:
        return self.batch.currency

    @property
    def iban_shown(self) -> str:
        return format_iban(self.iban)


class BatchItem(models.Model):
    """One claim's or refund's part in a transfer. Netted premium has no transfer."""

    batch = models.ForeignKey(
        PayoutBatch, models.PROTECT, related_name="items", verbose_name=_("payout batch")
    )
    transfer = models.ForeignKey(
        Transfer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="items",
        verbose_name=_("transfer"),
    )
    claim = models.ForeignKey(
        Claim,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="batch_items",
        verbose_name=_("claim"),
    )
    refund = models.ForeignKey(
        Refund,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="batch_items",
        verbose_name=_("premium refund"),
    )
    line = models.ForeignKey(
        Line, models.PROTECT, related_name="+", db_index=False, verbose_name=_("line")
    )
    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="+", db_index=False, verbose_name=_("tomador")
    )
    # The number that its payout will take, which the claim or refund can use only once.
    number = models.PositiveSmallIntegerField(_("number"))
    paid_to = models.CharField(_("paid as"), max_length=12, choices=PaidTo)
    indemnity = money_column(_("indemnity"))
    amount = money_column(_("amount"))
    left_out = models.BooleanField(_("left out on approval"), default=False)

    objects = TomadorQuerySet["BatchItem"].as_manager()

    class Meta:
        verbose_name = _("item of a payout batch")
        verbose_name_plural = _("items of payout batches")
        constraints = [
            models.CheckConstraint(
                condition=(models.Q(claim=None) ^ models.Q(refund=None)) & models.Q(amount__gt=0),
                name="item_pays_one_debt",
            )
        ]

    def __str__(self) -> str:
        return Claim.reference_of(self.claim_id) if self.claim_id else str(self.refund)

    @property
    def elsewhere(self) -> int | None:
        """The rest of the indemnity: paid before, netted, or due to another payee."""
        return self.indemnity - self.amount if self.claim_id else None
