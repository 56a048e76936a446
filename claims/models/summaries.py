"""Figures added up for the dashboard. They follow from the records, and can be rebuilt."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.columns import money_column
from tariffs.models import Line

# In a row's province or tomador: the total over all of them.
ALL = 0
# A cooperative's own cover has no parcels to place it.
NO_PROVINCE = 99
MEASURES = (
    "applications", "parcels", "capital", "premium", "claims", "indemnities", "paid",
    "paid_claims", "days",
)  # fmt: skip


class Summary(models.Model):
    """How fresh a line's rows are."""

    line = models.OneToOneField(
        Line, models.CASCADE, related_name="summary", verbose_name=_("line")
    )
    built_at = models.DateTimeField(_("added up at"), null=True, blank=True)
    # The ledger's last entry at that moment. A later one in the line makes the rows stale.
    last_entry = models.BigIntegerField(default=0, editable=False)

    class Meta:
        verbose_name = _("summary of a line")
        verbose_name_plural = _("summaries of lines")

    def __str__(self) -> str:
        return str(self.line)


class SummaryRow(models.Model):
    """One line's dashboard figures for a province and a tomador, or for all of either."""

    line = models.ForeignKey(
        Line, models.CASCADE, related_name="+", db_index=False, verbose_name=_("line")
    )
    currency_code = models.CharField(_("currency"), max_length=3)
    province = models.PositiveSmallIntegerField(_("province"))
    tomador_id = models.BigIntegerField(_("tomador"))
    applications = models.PositiveIntegerField(_("applications"))
    parcels = models.PositiveIntegerField(_("parcels"))
    capital = money_column(_("insured capital"))
    premium = money_column(_("premium"))
    claims = models.PositiveIntegerField(_("claims with an indemnity"))
    indemnities = money_column(_("indemnities"))
    paid = money_column(_("paid so far"))
    paid_claims = models.PositiveIntegerField(_("claims paid in full"))
    days = models.PositiveBigIntegerField(_("their days from notice to payment"))

    class Meta:
        verbose_name = _("row of the dashboard")
        verbose_name_plural = _("rows of the dashboard")
        constraints = [
            models.UniqueConstraint(
                fields=["tomador_id", "line", "province"], name="summary_row_once"
            )
        ]
        # The largest tomadores are read from the top of these, however many there are.
        indexes = [
            models.Index(fields=["line", "province", "-premium"], name="largest_in_line"),
            models.Index(fields=["currency_code", "province", "-premium"], name="largest_of_all"),
        ]

    def __str__(self) -> str:
        return f"{self.line} · {self.province} · {self.tomador_id}"
