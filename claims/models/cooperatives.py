"""A cooperative's own claim for its fixed costs (order of 28 December 1998)."""

from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from claims.models.appraisals import OPTIONAL, Appraisal
from claims.models.claims import Claim
from claims.models.notices import Notice
from common.append_only import AppendOnly
from common.columns import money_column, not_negative
from office.models import Entered
from policies.models import CooperativeMember
from policies.models.cooperatives import COSTS, KILOS, CostColumns
from policies.models.imported import Imported
from policies.models.walls import TomadorQuerySet


class LossEstimate(models.Model):
    """What the cooperative's notice says that its members lost (condition 11)."""

    notice = models.OneToOneField(
        Notice, models.PROTECT, related_name="estimate", verbose_name=_("notice")
    )
    lost_kg = models.DecimalField(_("members' estimated losses (kg)"), **KILOS)

    class Meta:
        verbose_name = _("estimate of members' losses")
        verbose_name_plural = _("estimates of members' losses")

    def __str__(self) -> str:
        return Notice.reference_of(self.notice_id)


class MemberResult(Imported):
    """What the actas of a member's own policy say. Without one, the declared kilos stand."""

    member = models.OneToOneField(
        CooperativeMember,
        models.PROTECT,
        related_name="result",
        verbose_name=_("member of a cooperative"),
    )
    expected_kg = models.DecimalField(_("expected production (kg)"), **KILOS, **OPTIONAL)
    final_kg = models.DecimalField(_("final production (kg)"), **KILOS, **OPTIONAL)
    indemnifiable = models.BooleanField(_("indemnifiable in their own policy"), default=False)

    class Meta:
        verbose_name = _("member's appraised harvest")
        verbose_name_plural = _("members' appraised harvests")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(indemnifiable=False) | models.Q(final_kg__isnull=False),
                name="indemnifiable_has_final_kg",
            )
        ]

    def __str__(self) -> str:
        return str(self.member)


class CostsAppraisal(CostColumns, Entered):
    """The real fixed costs, and whether the cooperative accepts the whole valuation."""

    STATE_TONES: ClassVar[dict[str, str]] = {
        "pending": "warning", "agreed": "success", "disputed": "danger", "final": "success",
    }  # fmt: skip
    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.OneToOneField(
        Claim, models.PROTECT, related_name="costs_appraisal", verbose_name=_("claim")
    )
    appraised_on = models.DateField(_("appraised on"))
    deductions = money_column(_("deductions"))
    remarks = models.TextField(_("incidents and remarks"), blank=True)
    agreement = models.CharField(
        _("agreement"), max_length=10, choices=Appraisal.Agreement, default="pending"
    )
    # Once a later loss is added: whether the earlier figures were agreed or final.
    bound = models.CharField(_("figures already signed"), max_length=10, blank=True, default="")

    objects = TomadorQuerySet["CostsAppraisal"].as_manager()

    class Meta:
        verbose_name = _("appraisal of fixed costs")
        verbose_name_plural = _("appraisals of fixed costs")
        constraints = [not_negative("real_costs_not_negative", *COSTS, "deductions")]

    def __str__(self) -> str:
        return Claim.reference_of(self.claim_id)

    def get_absolute_url(self) -> str:
        return reverse("claims:costs_appraisal", args=[self.claim_id])


class CostsActa(AppendOnly, Entered):
    """The valuation as it was signed. `content` holds its figures, so it never changes."""

    STATE_TONES: ClassVar[dict[str, str]] = CostsAppraisal.STATE_TONES
    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="costs_actas", db_index=False, verbose_name=_("claim")
    )
    number = models.PositiveSmallIntegerField(_("number"))
    agreement = models.CharField(_("agreement"), max_length=10, choices=Appraisal.Agreement)
    signed_on = models.DateField(_("signed on"))
    signer = models.CharField(_("who signs"), max_length=250)
    reasons = models.TextField(_("reasons"), blank=True)
    content = models.JSONField(_("figures of the acta"))

    objects = TomadorQuerySet["CostsActa"].as_manager()

    class Meta:
        verbose_name = _("acta of fixed costs")
        verbose_name_plural = _("actas of fixed costs")
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["claim", "number"], name="costs_acta_numbered_once")
        ]

    def __str__(self) -> str:
        return f"{Claim.reference_of(self.claim_id)}-A{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("claims:costs_acta", args=[self.claim_id, self.number])
