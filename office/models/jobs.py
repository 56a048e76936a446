from typing import Self

from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from .users import User


def progress_board() -> FileBasedCache:
    """Progress is kept outside the database, where an open transaction would hide it."""
    return FileBasedCache(str(settings.TEMPERO_HOME / "progress"), {"TIMEOUT": 3600})


class JobQuerySet(models.QuerySet["Job"]):
    def visible_to(self, user: User) -> Self:
        return self if user.works_for_pool else self.filter(created_by=user)

    def unfinished(self) -> Self:
        return self.filter(state__in=(Job.State.QUEUED, Job.State.RUNNING))


class Job(models.Model):
    """Work waiting for a worker, or done by one. The row is the truth; Celery only nudges."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        STOPPED = "stopped", _("Stopped")

    kind = models.CharField(_("kind"), max_length=50)
    title = models.CharField(_("title"), max_length=100)
    arguments = models.JSONField(_("arguments"), default=dict, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.QUEUED)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    done = models.PositiveIntegerField(_("done"), default=0)
    total = models.PositiveIntegerField(_("total"), default=0)
    result = models.JSONField(_("result"), default=dict, blank=True)
    problems = models.JSONField(_("problems"), default=list, blank=True)
    next_url = models.CharField(_("next page"), max_length=250, blank=True)
    created_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("started by")
    )
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    seen_at = models.DateTimeField(_("last sign of life"), default=timezone.now)
    finished_at = models.DateTimeField(_("finished"), null=True, blank=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        verbose_name = _("job")
        verbose_name_plural = _("jobs")
        ordering = ["-id"]
        indexes = [models.Index(fields=["state", "seen_at"], name="job_by_state")]

    def __str__(self) -> str:
        return gettext(self.title)

    def get_absolute_url(self) -> str:
        return reverse("office:job", args=[self.pk])

    @property
    def is_finished(self) -> bool:
        return self.state not in (self.State.QUEUED, self.State.RUNNING)

    @property
    def progress_key(self) -> str:
        return f"{self.pk}-{self.created_at.timestamp()}"

    @property
    def progress(self) -> tuple[int, int]:
        """Done and total, even while the job is inside a transaction."""
        return progress_board().get(self.progress_key, (self.done, self.total))

    @property
    def percent(self) -> int:
        if self.state == self.State.DONE:
            return 100
        done, total = self.progress
        return min(100, 100 * done // total) if total else 0
