"""The columns that hold a receipt's amounts."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.columns import money_column


class ReceiptColumns(models.Model):
    """The amounts of a receipt, of several added up, or of a change to one."""

    capital = money_column(_("insured capital"))
    premium = money_column(_("premium"))
    surcharges = money_column(_("surcharges"))
    bonuses = money_column(_("bonuses"))
    subsidy = money_column(_("State subsidy"))
    regional_subsidy = money_column(_("regional subsidy"))
    payable = money_column(_("payable"))

    class Meta:
        abstract = True
