"""The close of a line's period."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.append_only import AppendOnly
from office.models import Entered
from policies.models import Period
from tariffs.models import Line, LineVersion


def period_title(number: int) -> str:
    if number == 1:
        return gettext("Close of the campaign")
    return gettext("Corrections no. %(number)s") % {"number": number - 1}


class Close(AppendOnly, Entered):
    """A period's figures as they stood when it was closed."""

    period = models.OneToOneField(
        Period, models.PROTECT, related_name="close", verbose_name=_("period")
    )
    line = models.ForeignKey(Line, models.PROTECT, related_name="closes", verbose_name=_("line"))
    # The terms that gave the expenses, the coinsurers and the reserve.
    version = models.ForeignKey(
        LineVersion, models.PROTECT, related_name="+", verbose_name=_("version")
    )
    # In the shape of `closing.figures.Figures`.
    figures = models.JSONField(_("figures of the close"))
    # The warnings that the manager closed over: each one's code and count.
    left_open = models.JSONField(_("left open"), default=dict)

    class Meta:
        verbose_name = _("close of a period")
        verbose_name_plural = _("closes of periods")

    def __str__(self) -> str:
        return f"{period_title(self.period.number)} · {self.line}"

    def get_absolute_url(self) -> str:
        return reverse("claims:closed", args=[self.line.code, self.period.number])
