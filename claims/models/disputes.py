"""A dispute over an appraisal, its experts and their reports."""

from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from claims.models.actas import Acta
from claims.models.appraisals import OPTIONAL, Appraisal
from claims.models.claims import Claim
from common.append_only import AppendOnly
from office.models import Entered
from policies.models.walls import TomadorQuerySet


class Side(models.TextChoices):
    """Whose expert it is: the insured's, the Agrupación's, or the third."""

    INSURED = "insured", _("The insured's expert")
    POOL = "pool", _("The Agrupación's expert")
    THIRD = "third", _("The third expert")


class Dispute(Entered):
    """The experts' procedure of general condition 15, over one appraisal.

    With no appraisal and no acta, it is over a cooperative's valuation of its costs.
    """

    class Outcome(models.TextChoices):
        AMICABLE = "amicable", _("The insured accepted the appraisal")
        DEFAULT = "default", _("One side named no expert, and is bound by the other's report")
        AGREEMENT = "agreement", _("The two experts agreed")
        MAJORITY = "majority", _("The three experts decided by majority")
        ANNULLED = "annulled", _("The Agrupación reopened or withdrew the appraisal")

    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="disputes", verbose_name=_("claim")
    )
    appraisal = models.ForeignKey(
        Appraisal, models.PROTECT, related_name="disputes", verbose_name=_("appraisal"), **OPTIONAL
    )
    acta = models.OneToOneField(
        Acta, models.PROTECT, related_name="+", verbose_name=_("acta"), **OPTIONAL
    )
    opened_on = models.DateField(_("disagreement stated on"))
    demanded_of = models.CharField(_("expert demanded"), max_length=10, choices=Side, blank=True)
    demanded_on = models.DateField(_("demand made on"), **OPTIONAL)
    name_by = models.DateField(_("last day to name the expert"), null=True, blank=True)
    lapsed_on = models.DateField(_("term lapsed with no expert on"), **OPTIONAL)
    closed_on = models.DateField(_("closed on"), **OPTIONAL)
    outcome = models.CharField(_("outcome"), max_length=10, choices=Outcome, blank=True)

    objects = TomadorQuerySet["Dispute"].as_manager()

    class Meta:
        verbose_name = _("disputed appraisal")
        verbose_name_plural = _("disputed appraisals")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["appraisal"], condition=models.Q(closed_on=None), name="one_open_dispute"
            ),
            models.UniqueConstraint(
                fields=["claim"],
                condition=models.Q(closed_on=None, appraisal=None),
                name="one_open_dispute_of_costs",
            ),
            models.CheckConstraint(
                condition=models.Q(closed_on=None, outcome="")
                | (models.Q(closed_on__isnull=False) & ~models.Q(outcome="")),
                name="closed_dispute_has_outcome",
            ),
        ]

    def __str__(self) -> str:
        return f"{Claim.reference_of(self.claim_id)}-T{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("claims:dispute", args=[self.pk])

    @property
    def parcel_appraisal(self) -> Appraisal:
        """For the experts' reports, which only a dispute over a parcel has."""
        assert self.appraisal is not None
        return self.appraisal


class Expert(Entered):
    """The expert that one side named in a dispute. One who is replaced stays on record."""

    dispute = models.ForeignKey(
        Dispute,
        models.PROTECT,
        related_name="experts",
        db_index=False,
        verbose_name=_("disputed appraisal"),
    )
    side = models.CharField(_("side"), max_length=10, choices=Side)
    name = models.CharField(_("name"), max_length=150)
    named_on = models.DateField(_("named on"))
    court = models.CharField(_("court that named them"), max_length=150, blank=True)
    fee = models.PositiveBigIntegerField(_("fees"), **OPTIONAL)
    withdrawn_on = models.DateField(_("withdrawn on"), **OPTIONAL)
    withdrawal_reason = models.TextField(_("reason"), blank=True, default="")
    # By key, since a report's own row never changes.
    withdrawn_reports = models.JSONField(_("reports withdrawn"), default=list, editable=False)

    class Meta:
        verbose_name = _("expert")
        verbose_name_plural = _("experts")
        ordering = ["side"]
        constraints = [
            models.UniqueConstraint(
                fields=["dispute", "side"],
                condition=models.Q(withdrawn_on=None),
                name="one_acting_expert_a_side",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def standing_reports(self) -> list["ExpertReport"]:
        return [each for each in self.reports.all() if each.pk not in self.withdrawn_reports]


class ExpertReport(AppendOnly, Entered):
    """The figures that an expert holds. A later report replaces it, and both are kept."""

    expert = models.ForeignKey(
        Expert, models.PROTECT, related_name="reports", verbose_name=_("expert")
    )
    reported_on = models.DateField(_("date of the report"))
    findings = models.JSONField(_("figures"))
    # What the figures gave on the day. Empty while a farm has parcels left to appraise.
    indemnity = models.BigIntegerField(_("indemnity"), null=True, blank=True)

    class Meta:
        verbose_name = _("expert's report")
        verbose_name_plural = _("experts' reports")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.expert)
