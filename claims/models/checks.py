"""The recorded checks of the books."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.append_only import AppendOnly
from common.formats import format_date
from office.models import Entered


class BooksCheck(AppendOnly, Entered):
    """What one recomputation of the books found. `entered_at` is the moment that it read."""

    documents = models.PositiveBigIntegerField(_("documents"))
    entries = models.PositiveBigIntegerField(_("ledger entries"))
    differences = models.PositiveBigIntegerField(_("differences"))
    # How many of them are in each line, by its key.
    by_line = models.JSONField(_("differences by line"), default=dict)
    listed = models.JSONField(_("first differences"), default=list)

    class Meta:
        verbose_name = _("check of the books")
        verbose_name_plural = _("checks of the books")
        ordering = ["-entered_at", "-id"]

    def __str__(self) -> str:
        return f"{_('Check of the books')} · {format_date(self.entered_at)}"

    def get_absolute_url(self) -> str:
        return reverse("claims:books_check", args=[self.pk])

    def differences_in(self, line_id: int) -> int:
        return self.by_line.get(str(line_id), 0)
