from typing import Any, NamedTuple

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.append_only import AppendOnly
from common.formats import format_value

from .users import User


class ChangedValue(NamedTuple):
    """One value before and after a change, in the reader's language."""

    label: str
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.label}: {self.old} → {self.new}"


def _worded(column: str, of: str, *values: Any) -> ChangedValue:
    model, _dot, name = column.rpartition(".")
    try:
        field: Any = apps.get_model(model)._meta.get_field(name)
    except (LookupError, FieldDoesNotExist):
        # An entry outlives its column.
        field = models.TextField(name)
    if isinstance(field, models.DateField | models.DecimalField):
        values = tuple(map(field.to_python, values))
    elif field.choices:
        values = tuple(dict(field.flatchoices).get(value, value) for value in values)
    label = capfirst(str(field.verbose_name)) or ""
    old, new = (format_value(value) or "—" for value in values)
    return ChangedValue(f"{label} ({of})" if of else label, old, new)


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

    @property
    def changes(self) -> list[ChangedValue]:
        """Those that `audit.changes` gave."""
        return [_worded(*stored) for stored in self.details.get("changes", ())]

    @property
    def full_text(self) -> str:
        return " · ".join([self.text, *map(str, self.changes)])
