"""Premium payments, how they were applied or reversed, and their proofs."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.columns import money_column
from office.models import Entered
from policies.models.declarations import Application
from policies.models.documents import Document
from policies.models.ledger import Account
from policies.models.postings import Posting
from policies.models.remesas import Remesa
from policies.models.walls import TomadorQuerySet


class Payment(Document):
    """Money received. It waits on account until it is allocated or refunded.

    `booked_on` is the day on the slip or, for a transfer, the day the bank received the order.
    """

    class Method(models.TextChoices):
        SLIP = "slip", _("Bank slip")
        TRANSFER = "transfer", _("Bank transfer")
        INDEMNITY = "indemnity", _("Taken from an indemnity")

    class State(models.TextChoices):
        ON_ACCOUNT = "on_account", _("On account")
        APPLIED = "applied", pgettext_lazy("payment", "Applied")
        REFUNDED = "refunded", pgettext_lazy("payment", "Refunded")
        REVERSED = "reversed", pgettext_lazy("payment", "Reversed")

    STATE_TONES: ClassVar[dict[str, str]] = {
        "on_account": "warning", "applied": "success", "refunded": "info", "reversed": "neutral",
    }  # fmt: skip

    remesas = models.ManyToManyField(Remesa, related_name="payments", verbose_name=_("remesas"))
    method = models.CharField(_("means of payment"), max_length=10, choices=Method)
    amount = money_column(_("amount"))
    executed_on = models.DateField(_("transfer executed on"), null=True, blank=True)
    letter_on = models.DateField(_("registered letter or fax sent on"), null=True, blank=True)
    counts_on = models.DateField(_("payment day"))
    # The day that staff gave to its credit, by the key of each remesa that it did not come for.
    credit_days = models.JSONField(_("days given to its credit"), null=True, editable=False)
    note = models.CharField(_("note"), max_length=250, blank=True)
    # Names the form or bank movement that it came from, which can then make no second payment.
    key = models.CharField(max_length=100, blank=True, editable=False)
    # The application whose indemnity it was taken from.
    application = models.ForeignKey(
        Application,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="nettings",
        verbose_name=_("application"),
    )

    # These two follow from the documents; `standing.refresh_payment` keeps them.
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.ON_ACCOUNT)
    unapplied = money_column(_("on account"))

    objects = TomadorQuerySet["Payment"].as_manager()

    class Meta:
        verbose_name = _("premium payment")
        verbose_name_plural = _("premium payments")
        constraints = [
            models.UniqueConstraint(
                fields=["key"], condition=~models.Q(key=""), name="payment_recorded_once"
            ),
            models.CheckConstraint(
                condition=models.Q(
                    amount__gt=0, unapplied__gte=0, unapplied__lte=models.F("amount")
                ),
                name="payment_not_overspent",
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("policies:payment", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"CO-{self.pk:06d}"

    @property
    def credited(self) -> dict[int, date]:
        return {int(pk): date.fromisoformat(day) for pk, day in (self.credit_days or {}).items()}

    def day_for(self, remesas: Iterable[Remesa]) -> date:
        """Its payment day for these remesas: its own, or the one given to its credit."""
        given = self.credited
        return max([self.counts_on, *(given[each.pk] for each in remesas if each.pk in given)])

    def postings(self) -> list[Posting]:
        netted = self.method == self.Method.INDEMNITY
        source = Account.INDEMNITIES_DUE if netted else Account.BANK
        return [self.posting("payment", source, Account.ON_ACCOUNT, self.amount)]


class Clearing(Entered):
    """One occasion on which payments met a remesa, or some of its applications."""

    remesa = models.ForeignKey(
        Remesa, models.PROTECT, related_name="clearings", verbose_name=_("remesa")
    )
    paid_on = models.DateField(_("payment day"))
    chosen = models.BooleanField(_("for applications that staff chose"), default=False)
    undone = models.BooleanField(_("undone"), default=False)

    class Meta:
        verbose_name = _("clearing")
        verbose_name_plural = _("clearings")

    def __str__(self) -> str:
        return f"{self.remesa} · {self.paid_on}"


class Allocation(Document):
    """One payment's part in a clearing. A negative one puts the money back on account."""

    clearing = models.ForeignKey(
        Clearing, models.PROTECT, related_name="allocations", verbose_name=_("clearing")
    )
    payment = models.ForeignKey(
        Payment, models.PROTECT, related_name="allocations", verbose_name=_("premium payment")
    )
    amount = money_column(_("amount"))

    objects = TomadorQuerySet["Allocation"].as_manager()

    class Meta:
        verbose_name = _("allocation of a payment")
        verbose_name_plural = _("allocations of payments")

    def __str__(self) -> str:
        return f"{self.payment} → {self.clearing.remesa}"

    def postings(self) -> list[Posting]:
        return [self.posting("allocation", Account.ON_ACCOUNT, Account.RECEIVABLE, self.amount)]


class Reversal(Document):
    """Takes a mistaken payment off the books. What was already paid back is to be recovered."""

    payment = models.OneToOneField(
        Payment, models.PROTECT, related_name="reversal", verbose_name=_("premium payment")
    )
    amount = money_column(_("amount"))
    recoverable = money_column(_("sum to recover"))
    reason = models.CharField(_("reason"), max_length=250)

    objects = TomadorQuerySet["Reversal"].as_manager()

    class Meta:
        verbose_name = _("reversal of a payment")
        verbose_name_plural = _("reversals of payments")

    def __str__(self) -> str:
        return str(self.payment)

    def postings(self) -> list[Posting]:
        held = self.amount - self.recoverable
        netted = self.payment.method == Payment.Method.INDEMNITY
        source = Account.INDEMNITIES_DUE if netted else Account.BANK
        return [
            self.posting("reversal", Account.ON_ACCOUNT, source, held),
            self.posting("recoverable", Account.RECOVERABLE, Account.BANK, self.recoverable),
        ]


class Slip(Entered):
    """The bank's proof of a payment. It sets no date by itself."""

    TOMADOR: ClassVar[str] = "remesa__tomador"

    remesa = models.ForeignKey(
        Remesa, models.PROTECT, related_name="slips", verbose_name=_("remesa")
    )
    file = models.FileField(_("file"), upload_to="slips/%Y")
    name = models.CharField(_("name"), max_length=150)

    objects = TomadorQuerySet["Slip"].as_manager()

    class Meta:
        verbose_name = _("proof of payment")
        verbose_name_plural = _("proofs of payment")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("policies:slip", args=[self.pk])
