"""A claim's settlements."""

from datetime import date

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from claims.models.claims import Claim
from claims.models.runs import SettlementRun
from common.append_only import AppendOnly
from common.columns import StepsField, money_column, not_negative
from policies.models import Account
from policies.models.documents import Document
from policies.models.postings import Posting
from policies.models.walls import TomadorQuerySet


class Settlement(AppendOnly, Document):
    """A claim's indemnity as decided on one day. A later one pays, or recovers, the difference."""

    class Basis(models.TextChoices):
        APPRAISAL = "appraisal", _("It is worked out from the appraisal.")
        REJECTED = "rejected", _("Nothing is due, because every notice of loss was rejected.")
        WITHDRAWN = "withdrawn", _("Nothing is due, because every notice of loss was withdrawn.")
        NOT_IN_FORCE = "not_in_force", _("Nothing is due, because the insurance is not in force.")

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="settlements", db_index=False, verbose_name=_("claim")
    )
    number = models.PositiveSmallIntegerField(_("number"))
    indemnity = money_column(_("indemnity"))
    amount = money_column(_("difference with earlier settlements"))
    basis = models.CharField(
        _("basis of the settlement"), max_length=15, choices=Basis, default=Basis.APPRAISAL
    )
    steps = StepsField(_("steps of the indemnity"), default=list)
    # Each parcel's figures as they stood, so that a later correction cannot reword a statement.
    parcels = StepsField(_("parcels"), default=list)
    run = models.ForeignKey(
        SettlementRun,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="settlements",
        verbose_name=_("settlement run"),
    )

    objects = TomadorQuerySet["Settlement"].as_manager()

    class Meta:
        verbose_name = _("settlement")
        verbose_name_plural = _("settlements")
        constraints = [
            models.UniqueConstraint(fields=["claim", "number"], name="claim_settled_once"),
            not_negative("indemnity_not_negative", "indemnity"),
        ]

    def __str__(self) -> str:
        return f"{Claim.reference_of(self.claim_id)}/{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("claims:settlement", args=[self.pk])

    @property
    def earlier(self) -> int:
        """What had been settled before this one."""
        return self.indemnity - self.amount

    @staticmethod
    def postings_of(tomador_id: int, booked_on: date, amount: int) -> list[Posting]:
        sides = (Account.INDEMNITIES, Account.INDEMNITIES_DUE)
        return [Posting(tomador_id, booked_on, "indemnity", *sides, amount)]

    def postings(self) -> list[Posting]:
        return self.postings_of(self.tomador_id, self.booked_on, self.amount)
