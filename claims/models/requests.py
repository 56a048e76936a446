"""Requests for documents from the insured."""

from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from claims.models.claims import Claim
from office.models import Entered
from policies.models.walls import TomadorQuerySet


class DocumentRequest(Entered):
    """Something that the insured must supply. Each kind is a deadline of the line's terms."""

    class Kind(models.TextChoices):
        AREA_PROOF = "area_proof", _("Proof of the area")
        DOCUMENTS = "documents", _("Documents requested")
        NOTICE_DOCUMENTS = "notice_documents", _("Documents that follow the notice")

    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="requests", verbose_name=_("claim")
    )
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    wanted = models.TextField(_("what is asked for"), blank=True)
    requested_on = models.DateField(_("requested on"))
    # Empty where the line sets no term.
    due_on = models.DateField(_("to be supplied by"), null=True, blank=True)
    supplied_on = models.DateField(_("supplied on"), null=True, blank=True)
    withdrawn_on = models.DateField(_("withdrawn on"), null=True, blank=True)

    objects = TomadorQuerySet["DocumentRequest"].as_manager()

    class Meta:
        verbose_name = _("request for documents")
        verbose_name_plural = _("requests for documents")
        ordering = ["requested_on", "pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(supplied_on__gte=models.F("requested_on")),
                name="supply_follows_request",
            )
        ]

    def __str__(self) -> str:
        return f"{Claim.reference_of(self.claim_id)} · {self.get_kind_display()}"
