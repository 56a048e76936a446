from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.columns import money_column, not_negative
from common.money import Currency
from office.models import Entered, User
from policies.models import Application
from policies.models.walls import TomadorQuerySet

# The claims that are due for settlement. A change to the application raises its claim's revision.
CHANGED = models.Q(revision__gt=models.F("settled_revision"))
SETTLED = ~CHANGED
IS_SETTLED = models.ExpressionWrapper(SETTLED, models.BooleanField())
# What one payee has had too much is no payment to another.
UNPAID = models.F("settled") - models.F("paid") + models.F("recoverable")
OWED = models.Q(settled__gt=models.F("paid") - models.F("recoverable"))


class Claim(Entered):
    """All the losses of one application, which are paid as one indemnity.

    Whoever changes a notice, an appraisal or a harvest locks this row first, and raises
    `revision`. Settlement takes the same lock, so it never pays on stale figures.
    """

    TOMADOR: ClassVar[str] = "application__tomador"
    ADJUSTER: ClassVar[str] = "adjuster"

    application = models.OneToOneField(
        Application, models.PROTECT, related_name="claim", verbose_name=_("application")
    )
    adjuster = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="claims",
        verbose_name=_("adjuster"),
    )
    reopened_on = models.DateField(_("last reopened on"), null=True, blank=True)
    forfeited = models.CharField(_("ground of forfeit"), max_length=40, blank=True)
    revision = models.PositiveIntegerField(_("revision"), default=1)
    # The revisions of the claim and of its application that were last settled.
    settled_revision = models.PositiveIntegerField(default=0, editable=False)
    settled_application_revision = models.PositiveIntegerField(default=0, editable=False)
    settled = money_column(_("settled so far"))
    # These four follow from the documents; `payouts.balances.refresh_claims` keeps them.
    paid = money_column(_("paid so far"))
    recoverable = money_column(_("sum to recover"))
    paid_on = models.DateField(_("paid in full on"), null=True, blank=True)
    days_to_pay = models.PositiveIntegerField(
        _("days from notice to payment"), null=True, blank=True
    )

    objects = TomadorQuerySet["Claim"].as_manager()

    class Meta:
        verbose_name = _("claim")
        verbose_name_plural = _("claims")
        indexes = [
            models.Index(fields=["id"], condition=CHANGED, name="claim_changed"),
            models.Index(fields=["id"], condition=OWED, name="claim_owed"),
            models.Index(
                fields=["id"], condition=models.Q(recoverable__gt=0), name="claim_overpaid"
            ),
        ]
        constraints = [not_negative("settled_not_negative", "settled")]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("claims:claim", args=[self.pk])

    @staticmethod
    def reference_of(pk: int) -> str:
        return f"E-{pk:06d}"

    @property
    def reference(self) -> str:
        return self.reference_of(self.pk)

    @property
    def currency(self) -> Currency:
        return self.application.currency

    @property
    def unpaid(self) -> int:
        """`UNPAID`, for a claim in hand: what its payees are still owed."""
        return self.settled - self.paid + self.recoverable

    @property
    def is_settled(self) -> bool:
        """`SETTLED`, for a claim in hand: nothing has changed since its last settlement."""
        return self.revision <= self.settled_revision
