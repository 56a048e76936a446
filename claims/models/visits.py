"""The adjuster's appointments."""

from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from claims.models.claims import Claim
from common.formats import format_date
from office.models import Entered
from policies.models.walls import TomadorQuerySet


class Visit(Entered):
    """An appointment to see a claim's parcels, and the warning that the insured had of it."""

    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="visits", verbose_name=_("claim"))
    starts_at = models.DateTimeField(_("day and time of the visit"))
    warned_at = models.DateTimeField(_("the insured was told"))
    sooner_agreed = models.BooleanField(_("the insured agreed to shorter warning"), default=False)
    meeting_place = models.CharField(_("meeting place"), max_length=200, blank=True)
    cancelled_at = models.DateTimeField(_("visit called off"), null=True, blank=True)

    objects = TomadorQuerySet["Visit"].as_manager()

    class Meta:
        verbose_name = _("visit")
        verbose_name_plural = _("visits")
        ordering = ["starts_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["claim", "starts_at"],
                condition=models.Q(cancelled_at__isnull=True),
                name="visit_scheduled_once",
            ),
            models.CheckConstraint(
                condition=models.Q(starts_at__gte=models.F("warned_at")),
                name="visit_follows_warning",
            ),
        ]

    def __str__(self) -> str:
        return f"{Claim.reference_of(self.claim_id)} · {format_date(self.starts_at)}"
