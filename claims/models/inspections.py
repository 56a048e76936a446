"""A parcel's inspections and photos."""

from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from claims.models.appraisals import KILOS, OPTIONAL
from claims.models.claims import Claim
from common.append_only import AppendOnly
from office.models import Entered
from policies.models import Parcel
from policies.models.walls import TomadorQuerySet

INSPECTED = (
    "inspected_on", "growth_stage", "stage_on", "crop_state", "expected_kg", "affected_ha",
    "damage_pct", "parcel_identified", "class_insured", "husbandry_met", "prevention_used",
    "salvage_measures", "remarks", "insured_agrees",
)  # fmt: skip


class Inspection(AppendOnly, Entered):
    """The first look at a parcel, and the initial estimate of general condition 13.

    It pays nothing. A correction or a later visit is a further one, and the latest stands.
    """

    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="inspections", verbose_name=_("claim")
    )
    parcel = models.ForeignKey(
        Parcel, models.PROTECT, related_name="inspections", db_index=False, verbose_name=_("parcel")
    )
    number = models.PositiveSmallIntegerField(_("number"))
    inspected_on = models.DateField(_("inspected on"))
    growth_stage = models.CharField(_("growth stage at the visit"), max_length=100, blank=True)
    stage_on = models.DateField(_("growth stage reached on"), **OPTIONAL)
    crop_state = models.CharField(_("health and care of the crop"), max_length=250, blank=True)
    expected_kg = models.DecimalField(_("expected production (kg)"), **KILOS, **OPTIONAL)
    affected_ha = models.DecimalField(
        _("affected area (ha)"), max_digits=10, decimal_places=4, **OPTIONAL
    )
    damage_pct = models.DecimalField(
        _("estimated damage on the affected area (per cent)"),
        max_digits=5,
        decimal_places=2,
        **OPTIONAL,
    )
    parcel_identified = models.BooleanField(_("the parcel is the one insured"), **OPTIONAL)
    class_insured = models.BooleanField(_("all production of the class is insured"), **OPTIONAL)
    husbandry_met = models.BooleanField(_("minimum growing conditions are met"), **OPTIONAL)
    prevention_used = models.BooleanField(_("preventive means were used"), **OPTIONAL)
    salvage_measures = models.TextField(_("salvage measures agreed"), blank=True)
    remarks = models.TextField(_("incidents and remarks"), blank=True)
    insured_agrees = models.BooleanField(_("the insured agrees"), **OPTIONAL)

    objects = TomadorQuerySet["Inspection"].as_manager()

    class Meta:
        verbose_name = _("immediate inspection")
        verbose_name_plural = _("immediate inspections")
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["parcel", "number"], name="inspection_numbered_once")
        ]

    def __str__(self) -> str:
        return f"{Claim.reference_of(self.claim_id)}-I{self.parcel.number}.{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("claims:inspection_pdf", args=[self.pk])


class Photo(Entered):
    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="photos", verbose_name=_("claim"))
    parcel = models.ForeignKey(
        Parcel, models.PROTECT, related_name="photos", db_index=False, verbose_name=_("parcel")
    )
    file = models.FileField(_("file"), upload_to="photos/%Y")
    thumbnail = models.FileField(_("thumbnail"), upload_to="photos/%Y")
    kind = models.CharField(_("kind"), max_length=4)
    digest = models.CharField("SHA-256", max_length=64)
    caption = models.CharField(_("caption"), max_length=200, blank=True)

    objects = TomadorQuerySet["Photo"].as_manager()

    class Meta:
        verbose_name = _("photo")
        verbose_name_plural = _("photos")
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["parcel", "digest"], name="photo_kept_once")]

    def __str__(self) -> str:
        return f"{Claim.reference_of(self.claim_id)}-F{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("claims:photo", args=[self.pk])
