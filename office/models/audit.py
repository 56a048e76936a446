from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.append_only import AppendOnly

from .users import User


class AuditEntry(AppendOnly, models.Model):
    """Who did what to which record. No user means a command or a scheduled job."""

    at = models.DateTimeField(_("when"), default=timezone.now)
    user = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("user")
    )
    action = models.CharField(_("action"), max_length=250)
    subject_type = models.CharField(_("kind of record"), max_length=50)
    subject_id = models.BigIntegerField(_("record number"))
    summary = models.CharField(_("record"), max_length=250)
    details = models.JSONField(_("details"), default=dict, blank=True)
    search_text = models.TextField(editable=False)

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit log")
        ordering = ["-id"]
        indexes = [models.Index(fields=["subject_id", "subject_type"], name="audit_by_subject")]

    def __str__(self) -> str:
        return f"{self.summary}: {self.text}"

    @property
    def text(self) -> str:
        """The action in the reader's language. Each of its lines is a sentence."""
        return ". ".join(map(gettext, self.action.split("\n"))) % self.details
