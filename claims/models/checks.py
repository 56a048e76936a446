"""The recorded checks of the books, and the suspicions that staff have answered."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.append_only import AppendOnly
from common.columns import money_column
from common.formats import format_date
from office.models import Entered
from policies.models import Application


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


class Explanation(AppendOnly, Entered):
    """Why something that a check of the books suspected may stand."""

    application = models.ForeignKey(
        Application,
        models.PROTECT,
        related_name="explanations",
        db_index=False,
        verbose_name=_("application"),
    )
    code = models.CharField(_("kind"), max_length=20)
    detail = models.CharField(_("records concerned"), max_length=200, blank=True)
    expected = money_column(_("amount by the facts"))
    found = money_column(_("amount on record"))
    reason = models.TextField(_("reasons"))

    class Meta:
        verbose_name = _("explained difference")
        verbose_name_plural = _("explained differences")
        constraints = [
            models.UniqueConstraint(fields=["application", "code", "detail"], name="explained_once")
        ]

    def __str__(self) -> str:
        return f"{Application.reference_of(self.application_id)} {self.detail}"
