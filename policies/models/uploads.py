"""Uploaded sheets, and the columns remembered for the next one."""

import uuid
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from office.models import Entered, Job
from policies.models.parties import Tomador
from policies.models.walls import TomadorQuerySet
from tariffs.models import Line


def stored_name(_upload: models.Model, _given: str) -> str:
    return f"sheets/{uuid.uuid4().hex}"


class Upload(Entered):
    """A sheet on its way in. One with no tomador is for staff alone."""

    class State(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        REFUSED = "refused", _("Has errors")
        READY = "ready", _("Ready to import")
        IMPORTING = "importing", _("Being imported")
        IMPORTED = "imported", _("Imported")

    STATE_TONES: ClassVar[dict[str, str]] = {
        "checking": "info",
        "refused": "danger",
        "ready": "warning",
        "importing": "info",
        "imported": "success",
    }

    kind = models.CharField(_("kind"), max_length=20)
    line = models.ForeignKey(Line, models.PROTECT, related_name="+", verbose_name=_("line"))
    tomador = models.ForeignKey(
        Tomador, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("tomador")
    )
    file = models.FileField(_("file"), upload_to=stored_name)
    file_name = models.CharField(_("file name"), max_length=150)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.CHECKING)
    # Each new check raises it, so that a confirmation applies only to the preview that was seen.
    revision = models.PositiveIntegerField(_("revision"), default=1)
    job = models.ForeignKey(
        Job, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("job")
    )
    # Whether whoever confirmed it gave the statement that its kind asks for.
    attested = models.BooleanField(_("crop stated to be undamaged"), default=False)
    mapping = models.JSONField(_("corrected columns"), default=dict, blank=True)
    headings = models.JSONField(_("columns as understood"), default=list, blank=True)
    header_row = models.PositiveIntegerField(_("row of the header"), default=0)
    row_count = models.PositiveIntegerField(_("rows"), default=0)
    summary = models.JSONField(_("result"), default=dict, blank=True)
    problems = models.JSONField(_("problems"), default=list, blank=True)
    # The first of the problems' cells, as they read, to be mended on screen.
    faulty_cells = models.JSONField(_("faulty cells"), default=list, blank=True)
    mends = models.JSONField(_("mended cells"), default=list, blank=True)
    sound_only = models.BooleanField(_("only its sound part"), default=False)
    # The rows that the last check left out for that. `problems` then says why.
    left_out = models.JSONField(_("rows left out"), default=list, blank=True)

    objects = TomadorQuerySet["Upload"].as_manager()

    class Meta:
        verbose_name = _("uploaded sheet")
        verbose_name_plural = _("uploaded sheets")

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("policies:upload", args=[self.pk])

    @property
    def is_working(self) -> bool:
        waiting = self.state in (self.State.CHECKING, self.State.IMPORTING)
        return waiting and self.job is not None and not self.job.is_finished


class RememberedColumns(models.Model):
    """How a tomador, or else the Agrupación, corrected the columns of a kind of sheet."""

    kind = models.CharField(_("kind"), max_length=20)
    tomador = models.ForeignKey(
        Tomador, models.CASCADE, null=True, blank=True, related_name="+", verbose_name=_("tomador")
    )
    mapping = models.JSONField(_("corrected columns"), default=dict)

    class Meta:
        verbose_name = _("remembered columns")
        verbose_name_plural = _("remembered columns")
        constraints = [
            models.UniqueConstraint(fields=["kind", "tomador"], name="columns_remembered_once"),
            models.UniqueConstraint(
                fields=["kind"], condition=models.Q(tomador=None), name="own_columns_once"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.tomador or ''}".strip()
