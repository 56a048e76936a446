"""The signed acta of a parcel's appraisal."""

from decimal import Decimal
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from claims.models.appraisals import OPTIONAL, Appraisal
from common.append_only import AppendOnly
from office.models import Entered
from policies.models.walls import TomadorQuerySet


class Acta(AppendOnly, Entered):
    """An appraisal as it was signed. `content` holds all that is printed, so it never changes."""

    class Outcome(models.TextChoices):
        AGREED = "agreed", _("Signed in agreement")
        DISPUTED = "disputed", _("Signed in disagreement")
        FINAL = "final", _("Final acta of the experts")

    STATE_TONES: ClassVar[dict[str, str]] = {"final": "success"}
    TOMADOR: ClassVar[str] = "appraisal__claim__application__tomador"
    ADJUSTER: ClassVar[str] = "appraisal__claim__adjuster"

    appraisal = models.ForeignKey(
        Appraisal, models.PROTECT, related_name="actas", db_index=False, verbose_name=_("appraisal")
    )
    revision = models.PositiveIntegerField(_("revision"))
    outcome = models.CharField(_("outcome"), max_length=10, choices=Outcome)
    # Empty where a sheet vouched for the signature.
    signed_on = models.DateField(_("signed on"), **OPTIONAL)
    signer = models.CharField(_("signed by"), max_length=150, blank=True)
    objections = models.TextField(_("points of disagreement"), blank=True)
    content = models.JSONField(_("content"))

    objects = TomadorQuerySet["Acta"].as_manager()

    class Meta:
        verbose_name = _("acta")
        verbose_name_plural = _("actas")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["appraisal", "revision", "outcome"], name="acta_signed_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.content['claim']}-A{self.content['parcel']['number']}.{self.revision}"

    def get_absolute_url(self) -> str:
        return reverse("claims:acta", args=[self.pk])

    @property
    def amount(self) -> Decimal | None:
        return None if self.content["amount"] is None else Decimal(self.content["amount"])
