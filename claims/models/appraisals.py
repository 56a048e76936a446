"""A parcel's appraisal, and the losses that it found."""

from typing import Any, ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from claims.models.claims import Claim
from claims.models.notices import Notice
from common.columns import money_column, not_negative
from office.models import Entered
from policies.models import Parcel
from policies.models.imported import Imported
from policies.models.walls import TomadorQuerySet

KILOS: dict[str, Any] = {"max_digits": 15, "decimal_places": 4}
OPTIONAL: dict[str, Any] = {"null": True, "blank": True}

MONEY_FIGURES = ("compensations", "deductions", "replanting", "samples_value")
# With the money, the columns that the rules take under the same names.
PLAIN_FIGURES = (
    "expected_kg", "affected_ha", "stage_on", "due_rate", "husbandry_pct", "false_cadastre",
    "forfeited", "final_kg", "excluded_kg", "corrected_kg",
)  # fmt: skip
CHECKS = (
    "parcel_identified", "class_insured", "husbandry_met", "prevention_used", "salvage_applied",
)  # fmt: skip
FIGURES = (
    *MONEY_FIGURES, *PLAIN_FIGURES, *CHECKS, "appraised_on", "forfeits_application", "samples",
    "remarks",
)  # fmt: skip


class Appraisal(Imported, Entered):
    """What the adjuster found on one parcel. Its harvest dates are the parcel's own."""

    class Agreement(models.TextChoices):
        PENDING = "pending", _("Awaiting the insured's signature")
        AGREED = "agreed", _("Agreed")
        DISPUTED = "disputed", _("Disputed")
        FINAL = "final", _("Final")
        # Its figures are blank, and it counts as no appraisal. The row stays for its actas.
        WITHDRAWN = "withdrawn", pgettext_lazy("appraisal", "Withdrawn")

    class Samples(models.TextChoices):
        SUFFICIENT = "sufficient", _("Left as required")
        INSUFFICIENT = "insufficient", _("Under 5 per cent, or unevenly spread")
        MISSING = "missing", _("Harvested with none left")

    STATE_TONES: ClassVar[dict[str, str]] = {"disputed": "danger", "final": "success"}
    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="appraisals", verbose_name=_("claim")
    )
    parcel = models.OneToOneField(
        Parcel, models.PROTECT, related_name="appraisal", verbose_name=_("parcel")
    )
    appraised_on = models.DateField(_("appraised on"), **OPTIONAL)
    agreement = models.CharField(
        _("agreement"), max_length=10, choices=Agreement, default=Agreement.PENDING
    )
    # Raised whenever the findings change: the insured's answer is to one revision.
    revision = models.PositiveIntegerField(_("revision"), default=1)
    # Once a later loss is added: the notices whose figures were agreed or final, by which of those.
    bound = models.JSONField(_("figures already signed"), null=True, editable=False)

    expected_kg = models.DecimalField(_("expected production (kg)"), **KILOS, **OPTIONAL)
    affected_ha = models.DecimalField(
        _("affected area (ha)"), max_digits=10, decimal_places=4, **OPTIONAL
    )
    stage_on = models.DateField(_("growth stage reached on"), **OPTIONAL)
    compensations = money_column(_("compensations"))
    deductions = money_column(_("deductions"))
    due_rate = models.DecimalField(_("rate due"), max_digits=5, decimal_places=2, **OPTIONAL)
    husbandry_pct = models.DecimalField(
        _("cut for poor husbandry (per cent)"), max_digits=5, decimal_places=2, default=0
    )
    replanting = money_column(_("agreed replanting costs"))
    samples_value = money_column(_("value of the witness samples"))
    false_cadastre = models.BooleanField(_("false cadastral data"), default=False)
    forfeited = models.CharField(_("ground of forfeit"), max_length=40, blank=True)
    forfeits_application = models.BooleanField(
        _("the forfeit strikes the whole application"), default=False
    )

    final_kg = models.DecimalField(_("final production (kg)"), **KILOS, **OPTIONAL)
    excluded_kg = models.DecimalField(_("lost to excluded causes (kg)"), **KILOS, default=0)
    corrected_kg = models.DecimalField(_("corrected production (kg)"), **KILOS, **OPTIONAL)

    # The checks of general condition 16. Empty: not checked, or not applicable.
    parcel_identified = models.BooleanField(_("the parcel is the one insured"), **OPTIONAL)
    class_insured = models.BooleanField(_("all production of the class is insured"), **OPTIONAL)
    husbandry_met = models.BooleanField(_("minimum growing conditions are met"), **OPTIONAL)
    prevention_used = models.BooleanField(_("preventive means were used"), **OPTIONAL)
    salvage_applied = models.BooleanField(_("agreed salvage measures were taken"), **OPTIONAL)
    samples = models.CharField(
        _("state of the witness samples"), max_length=12, choices=Samples, blank=True
    )
    remarks = models.TextField(_("incidents and remarks"), blank=True)

    objects = TomadorQuerySet["Appraisal"].as_manager()

    class Meta:
        verbose_name = _("appraisal")
        verbose_name_plural = _("appraisals")
        indexes = [
            models.Index(
                fields=["claim"],
                condition=models.Q(agreement="disputed"),
                name="appraisal_disputed",
            )
        ]
        constraints = [
            not_negative(
                "appraisal_amounts_not_negative",
                "compensations",
                "deductions",
                "replanting",
                "samples_value",
            )
        ]

    def __str__(self) -> str:
        return f"{Claim.reference_of(self.claim_id)} · {self.parcel}"

    def get_absolute_url(self) -> str:
        return reverse("claims:parcel_file", args=[self.claim_id, self.parcel.number])


class Loss(models.Model):
    """The kilos that one notice's event destroyed, on the parcel or on one part of it."""

    notice = models.ForeignKey(
        Notice, models.PROTECT, related_name="losses", db_index=False, verbose_name=_("notice")
    )
    part = models.CharField(_("part"), max_length=40, blank=True)
    affected_ha = models.DecimalField(
        _("affected area (ha)"), max_digits=10, decimal_places=4, **OPTIONAL
    )
    lost_kg = models.DecimalField(_("loss (kg)"), **KILOS)

    class Meta:
        verbose_name = _("appraised loss")
        verbose_name_plural = _("appraised losses")
        constraints = [
            models.UniqueConstraint(fields=["notice", "part"], name="part_appraised_once"),
            not_negative("loss_not_negative", "lost_kg"),
        ]

    def __str__(self) -> str:
        return f"{self.notice} {self.part}".strip()
