"""Settlement runs, their chunks, and the claims that they list."""

from typing import ClassVar

from django.db import models
from django.db.models import Q, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from claims.models.claims import Claim
from common.columns import money_column
from common.money import Currency
from office.models import Entered
from policies.models.walls import TomadorQuerySet
from tariffs.models import Line

TOTALS = ("settled", "unchanged", "held", "set_aside", "amount")


class SettlementRun(Entered):
    """One pass over a line's due claims. A preview works out the same, and books nothing."""

    class State(models.TextChoices):
        RUNNING = "running", pgettext_lazy("run", "Running")
        STOPPED = "stopped", pgettext_lazy("run", "Stopped")
        FAILED = "failed", pgettext_lazy("run", "Halted by a fault")
        DONE = "done", pgettext_lazy("run", "Done")

    class Origin(models.TextChoices):
        SCREEN = "screen", pgettext_lazy("run", "By staff")
        COMMAND = "command", pgettext_lazy("run", "By command")
        NIGHTLY = "nightly", pgettext_lazy("run", "Nightly")
        CAMPAIGN_END = "campaign_end", pgettext_lazy("run", "End of the campaign")

    line = models.ForeignKey(
        Line, models.PROTECT, related_name="settlement_runs", verbose_name=_("line")
    )
    on = models.DateField(_("settlement day"))
    is_preview = models.BooleanField(_("only a preview"), default=False)
    origin = models.CharField(pgettext_lazy("run", "origin"), max_length=15, choices=Origin)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.RUNNING)
    seen_at = models.DateTimeField(_("last sign of life"), default=timezone.now)
    finished_at = models.DateTimeField(_("finished"), null=True, blank=True)

    class Meta:
        verbose_name = _("settlement run")
        verbose_name_plural = _("settlement runs")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["line", "on"],
                condition=Q(origin__in=("nightly", "campaign_end")),
                name="one_scheduled_run_a_day",
            ),
            models.UniqueConstraint(
                fields=["line"], condition=Q(origin="campaign_end"), name="campaign_ends_once"
            ),
        ]

    def __str__(self) -> str:
        return f"L-{self.pk:05d}"

    def get_absolute_url(self) -> str:
        return reverse("claims:run", args=[self.pk])

    @property
    def currency(self) -> Currency:
        return self.line.currency

    @property
    def is_running(self) -> bool:
        return self.state == self.State.RUNNING

    def totals(self) -> dict[str, int]:
        """The `TOTALS` so far, and how many claims are `done` of the `total`."""
        return self.chunks.aggregate(
            total=Sum("size", default=0),
            done=Sum("size", filter=Q(finished_at__isnull=False), default=0),
            **{name: Sum(name, default=0) for name in TOTALS},
        )


class RunChunk(models.Model):
    """Some of a run's claims.

    A worker holds this row's lock while it settles them, and finishes it in the same transaction.
    So the chunk of a worker that dies is free at once, with nothing of it saved.
    """

    run = models.ForeignKey(
        SettlementRun, models.CASCADE, related_name="chunks", verbose_name=_("settlement run")
    )
    claim_ids = models.JSONField(_("claims"))
    size = models.PositiveIntegerField(_("claims examined"))
    starts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    failures = models.PositiveSmallIntegerField(_("failed attempts"), default=0)
    finished_at = models.DateTimeField(_("finished"), null=True, blank=True)
    settled = models.PositiveIntegerField(_("claims settled"), default=0)
    unchanged = models.PositiveIntegerField(_("claims unchanged"), default=0)
    held = models.PositiveIntegerField(_("claims held back"), default=0)
    set_aside = models.PositiveIntegerField(_("claims set aside"), default=0)
    amount = money_column(_("amount"))

    class Meta:
        verbose_name = _("chunk of a settlement run")
        verbose_name_plural = _("chunks of settlement runs")

    def __str__(self) -> str:
        return f"{self.run} · {self.pk}"


class RunItem(models.Model):
    """What a run found of a claim that it did not settle. In a preview, that is every claim."""

    class Outcome(models.TextChoices):
        READY = "ready", pgettext_lazy("claim in a run", "Ready")
        UNCHANGED = "unchanged", pgettext_lazy("claim in a run", "No change")
        HELD = "held", pgettext_lazy("claim in a run", "Held back")
        SET_ASIDE = "set_aside", pgettext_lazy("claim in a run", "Set aside")

    TOMADOR: ClassVar[str] = "claim__application__tomador"
    STATE_TONES: ClassVar = {"ready": "success", "held": "warning", "set_aside": "danger"}

    run = models.ForeignKey(
        SettlementRun,
        models.CASCADE,
        related_name="items",
        db_index=False,
        verbose_name=_("settlement run"),
    )
    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="run_items", verbose_name=_("claim")
    )
    outcome = models.CharField(_("result"), max_length=10, choices=Outcome)
    amount = models.BigIntegerField(_("amount"), null=True, blank=True)
    # Codes of the conditions that hold it back, separated by spaces.
    holds = models.CharField(_("conditions not met"), max_length=250, blank=True)
    faults = models.JSONField(_("problems"), default=list, blank=True)

    objects = TomadorQuerySet["RunItem"].as_manager()

    class Meta:
        verbose_name = _("claim in a settlement run")
        verbose_name_plural = _("claims in settlement runs")
        constraints = [
            models.UniqueConstraint(fields=["run", "claim"], name="claim_listed_once_per_run")
        ]

    def __str__(self) -> str:
        return f"{self.run} · {Claim.reference_of(self.claim_id)}"
