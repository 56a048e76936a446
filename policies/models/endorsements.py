"""Endorsements, and the requests that lead to them."""

from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.columns import money_column
from office.models import Entered, User
from policies.models.adjustments import Adjustment
from policies.models.declarations import Application
from policies.models.walls import TomadorQuerySet


class Endorsement(Entered):
    """A change to a sent application, with its declaration and receipt before and after."""

    class Kind(models.TextChoices):
        CORRECTION = "correction", _("Calculation error")
        REDUCTION = "reduction", _("Capital reduction")
        SUBSTITUTION = "substitution", _("Crop substituted or wholly replanted")
        HIGHER_YIELD = "higher_yield", _("Higher maximum yield")
        WITHDRAWAL = "withdrawal", _("Withdrawal after a refused yield")

    class Approval(models.TextChoices):
        """Of one that raises an appraised indemnity."""

        WAITING = "waiting", pgettext_lazy("rise", "Awaiting a manager")
        APPROVED = "approved", pgettext_lazy("rise", "Approved")
        REFUSED = "refused", pgettext_lazy("rise", "Refused, and put back")
        UNDONE = "undone", pgettext_lazy("rise", "Undone by a later endorsement")

    TOMADOR: ClassVar[str] = "application__tomador"

    application = models.ForeignKey(
        Application, models.PROTECT, related_name="endorsements", verbose_name=_("application")
    )
    number = models.PositiveSmallIntegerField(_("number"))
    kind = models.CharField(_("kind"), max_length=15, choices=Kind)
    made_on = models.DateField(_("date"))
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    before = models.JSONField(_("earlier version"))
    after = models.JSONField(_("new version"))
    # What it adds to the tomador's debt or, below zero, takes off it.
    difference = money_column(_("difference to pay"))
    retained = money_column(_("expenses kept"))
    adjustment = models.OneToOneField(
        Adjustment,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="endorsement",
        verbose_name=_("adjustment of a receipt"),
    )
    successor = models.OneToOneField(
        Application,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="origin",
        verbose_name=_("new declaration"),
    )
    substituted = models.JSONField(_("parcels substituted"), default=list, blank=True)
    approval = models.CharField(
        _("manager's approval"), max_length=8, choices=Approval, blank=True, default=""
    )

    objects = TomadorQuerySet["Endorsement"].as_manager()

    class Meta:
        verbose_name = _("endorsement")
        verbose_name_plural = _("endorsements")
        indexes = [
            models.Index(
                fields=["application"], condition=models.Q(approval="waiting"), name="rise_waiting"
            )
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["application", "number"], name="endorsement_numbered_once"
            )
        ]

    def __str__(self) -> str:
        return f"{Application.reference_of(self.application_id)}/{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("policies:endorsement", args=[self.pk])


class ChangeRequest(Entered):
    """The insured's request for less capital, or for a higher maximum yield, and its answer."""

    class Kind(models.TextChoices):
        REDUCTION = "reduction", _("Capital reduction")
        HIGHER_YIELD = "higher_yield", _("Higher maximum yield")

    class State(models.TextChoices):
        PENDING = "pending", pgettext_lazy("change request", "Awaiting an answer")
        GRANTED = "granted", pgettext_lazy("change request", "Granted")
        REFUSED = "refused", pgettext_lazy("change request", "Refused")
        WITHDRAWN = "withdrawn", pgettext_lazy("change request", "Refused; the insured withdrew")

    STATE_TONES: ClassVar[dict[str, str]] = {"granted": "success", "refused": "danger"}
    TOMADOR: ClassVar[str] = "application__tomador"

    application = models.ForeignKey(
        Application, models.PROTECT, related_name="change_requests", verbose_name=_("application")
    )
    kind = models.CharField(_("kind"), max_length=15, choices=Kind)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PENDING)
    received_on = models.DateField(_("request received on"))
    grounds = models.CharField(_("grounds of the request"), max_length=500)
    occurred_on = models.DateField(_("date of the damage"), null=True, blank=True)
    # For each parcel that changes: its number, the yield declared and the yield asked for.
    yields = models.JSONField(_("yields asked for"))
    answer_due_on = models.DateField(_("answer due by"), null=True, blank=True)

    decided_on = models.DateField(_("answer given on"), null=True, blank=True)
    decided_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("answered by")
    )
    answer = models.CharField(_("reason for refusing"), max_length=500, blank=True)
    withdraw_until = models.DateField(_("may withdraw until"), null=True, blank=True)
    endorsement = models.OneToOneField(
        Endorsement,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="request",
        verbose_name=_("endorsement"),
    )

    objects = TomadorQuerySet["ChangeRequest"].as_manager()

    class Meta:
        verbose_name = _("request for a change")
        verbose_name_plural = _("requests for changes")
        constraints = [
            models.UniqueConstraint(
                fields=["application"],
                condition=models.Q(state="pending"),
                name="one_pending_change_request",
            ),
            models.CheckConstraint(
                condition=models.Q(state="pending") ^ models.Q(decided_on__isnull=False),
                name="answered_request_is_dated",
            ),
        ]

    def __str__(self) -> str:
        return f"SO-{self.pk:06d}"

    def get_absolute_url(self) -> str:
        return reverse("policies:change_request", args=[self.pk])

    @property
    def answered_late(self) -> bool:
        return bool(self.decided_on and self.answer_due_on and self.decided_on > self.answer_due_on)
