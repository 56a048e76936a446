"""The signed acta of a parcel's appraisal, and the serving of one that is not signed."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from claims.models.appraisals import OPTIONAL, Appraisal
from claims.models.claims import Claim
from common.append_only import AppendOnly
from office.models import Entered
from policies.models.walls import TomadorQuerySet

# Order PRE/632/2003, 4.1.2.
TERM_TO_ANSWER = timedelta(hours=48)


class Acta(AppendOnly, Entered):
    """An appraisal as it was signed. `content` holds all that is printed, so it never changes."""

    class Outcome(models.TextChoices):
        AGREED = "agreed", _("Signed in agreement")
        DISPUTED = "disputed", _("Signed in disagreement")
        FINAL = "final", _("Final acta of the experts")
        TACIT = "tacit", _("Accepted by silence")

    STATE_TONES: ClassVar[dict[str, str]] = {"final": "success", "tacit": "success"}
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


class ServedActa(Entered):
    """An acta that the insured would not sign, served on them. `content` is what it said.

    With no appraisal, it is of a cooperative's valuation of its costs.
    """

    class Means(models.TextChoices):
        BUROFAX = "burofax", _("Burofax or telegram")
        LETTER = "letter", _("Registered letter with proof of delivery")
        HAND = "hand", _("By hand, with a receipt or witnesses")
        OTHER = "other", _("Another means that leaves proof")

    class State(models.TextChoices):
        WAITING = "waiting", _("Awaiting an answer")
        ACCEPTED = "accepted", _("Accepted by silence")
        ANSWERED = "answered", _("Answered by the insured")
        VOID = "void", _("Without effect")

    TOMADOR: ClassVar[str] = "claim__application__tomador"
    ADJUSTER: ClassVar[str] = "claim__adjuster"

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="served_actas", verbose_name=_("claim")
    )
    appraisal = models.ForeignKey(
        Appraisal, models.PROTECT, related_name="served", verbose_name=_("appraisal"), **OPTIONAL
    )
    revision = models.PositiveIntegerField(_("revision"), **OPTIONAL)
    served_at = models.DateTimeField(_("served on"))
    means = models.CharField(_("how it was served"), max_length=10, choices=Means)
    proof = models.CharField(_("proof of delivery"), max_length=200, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    ended_on = models.DateField(_("closed on"), **OPTIONAL)
    content = models.JSONField(_("content"))

    objects = TomadorQuerySet["ServedActa"].as_manager()

    class Meta:
        verbose_name = _("served acta")
        verbose_name_plural = _("served actas")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["appraisal"], condition=models.Q(state="waiting"), name="acta_served_once"
            ),
            models.UniqueConstraint(
                fields=["claim"],
                condition=models.Q(state="waiting", appraisal=None),
                name="costs_acta_served_once",
            ),
        ]

    def __str__(self) -> str:
        claim = Claim.reference_of(self.claim_id)
        if self.appraisal_id is None:
            return claim
        return f"{claim}-A{self.content['parcel']['number']}.{self.revision}"

    @property
    def answer_by(self) -> datetime:
        # In UTC, since adding to a local time loses an hour when the clocks change.
        return self.served_at.astimezone(UTC) + TERM_TO_ANSWER
