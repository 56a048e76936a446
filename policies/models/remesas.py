"""The remesa: what a tomador is billed and pays."""

from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.columns import money_column
from policies.models.declarations import Colectivo
from policies.models.documents import Document
from policies.models.postings import Posting
from policies.models.receipts import ReceiptColumns
from policies.models.walls import TomadorQuerySet


class Remesa(ReceiptColumns, Document):
    """Applications sent and paid together. An individual policy is a remesa of one.

    A balance has no applications and no amounts of its own: it collects adjustments to
    applications that were already paid.
    """

    class Kind(models.TextChoices):
        APPLICATIONS = "applications", _("Applications")
        SINGLE_RECEIPT = "single_receipt", _("Single receipt")
        BALANCE = "balance", _("Premium difference")

    class State(models.TextChoices):
        AWAITING = "awaiting", _("Awaiting payment")
        SHORT = "short", _("Paid in part")
        DEFERRED = "deferred", _("Payment deferred")
        PAID = "paid", pgettext_lazy("remesa", "Paid")
        VOID = "void", pgettext_lazy("remesa", "Void")
        WITHDRAWN = "withdrawn", pgettext_lazy("remesa", "Withdrawn")
        SETTLED = "settled", _("Nothing to pay")

    STATE_TONES: ClassVar[dict[str, str]] = {
        "awaiting": "warning", "short": "danger", "deferred": "info", "paid": "success",
        "void": "danger", "withdrawn": "neutral", "settled": "success",
    }  # fmt: skip

    reference = models.CharField(_("reference"), max_length=25, unique=True)
    colectivo = models.ForeignKey(
        Colectivo,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="remesas",
        verbose_name=_("colectivo"),
    )
    kind = models.CharField(_("kind"), max_length=15, choices=Kind, default=Kind.APPLICATIONS)
    application_count = models.PositiveIntegerField(_("applications"), default=0)
    insured_count = models.PositiveIntegerField(_("insured when priced"), null=True, blank=True)

    # These three follow from the documents; `standing.refresh` keeps them.
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.AWAITING)
    owed = money_column(_("owed"))
    # What is owed, less the money that waits on account for it.
    outstanding = money_column(_("still to pay"))

    objects = TomadorQuerySet["Remesa"].as_manager()

    class Meta:
        verbose_name = _("remesa")
        verbose_name_plural = _("remesas")

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("policies:remesa", args=[self.pk])

    def postings(self) -> list[Posting]:
        return self.receipt_postings(vars(self))
