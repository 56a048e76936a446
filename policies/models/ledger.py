"""The ledger: its accounts, periods and entries."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.append_only import AppendOnly
from common.columns import money_column
from office.models import Entered
from policies.models.parties import Tomador
from policies.models.walls import TomadorQuerySet
from tariffs.models import Line


class Account(models.TextChoices):
    BANK = "bank", _("Bank")
    RECEIVABLE = "receivable", _("Premiums receivable")
    ON_ACCOUNT = "on_account", _("Received on account")
    REFUNDS_DUE = "refunds_due", _("Refunds due")
    PREMIUMS = "premiums", _("Premiums")
    RETAINED = "retained", _("Kept out of refunds")
    SURCHARGES = "surcharges", _("Surcharges")
    BONUSES = "bonuses", _("Bonuses")
    STATE_SUBSIDY = "state_subsidy", _("State subsidy receivable")
    REGIONAL_SUBSIDY = "regional_subsidy", _("Regional subsidy receivable")
    INDEMNITIES = "indemnities", _("Indemnities")
    INDEMNITIES_DUE = "indemnities_due", _("Indemnities due")
    RECOVERABLE = "recoverable", _("Sums to recover")


class Period(models.Model):
    """A line's books. The first is the campaign; what comes after its close goes in the next."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="periods", verbose_name=_("line"))
    number = models.PositiveSmallIntegerField(_("period"))
    closed_on = models.DateField(_("closed on"), null=True, blank=True)

    class Meta:
        verbose_name = _("accounting period")
        verbose_name_plural = _("accounting periods")
        constraints = [
            models.UniqueConstraint(fields=["line", "number"], name="period_numbered_once"),
            models.UniqueConstraint(
                fields=["line"], condition=models.Q(closed_on=None), name="one_open_period"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.line} · {self.number}"


# The entries of a tomador's premium account: a few, among all those of its members' indemnities.
_PREMIUM_SIDES = (Account.RECEIVABLE, Account.ON_ACCOUNT, Account.REFUNDS_DUE, Account.RECOVERABLE)
OF_PREMIUMS = models.Q(debit__in=_PREMIUM_SIDES) | models.Q(credit__in=_PREMIUM_SIDES)


class LedgerEntry(AppendOnly, Entered):
    """One amount, debited to one account and credited to another: the books cannot unbalance."""

    period = models.ForeignKey(
        Period, models.PROTECT, related_name="entries", verbose_name=_("period")
    )
    tomador = models.ForeignKey(
        Tomador, models.PROTECT, related_name="ledger", verbose_name=_("tomador")
    )
    booked_on = models.DateField(_("date"))
    document_type = models.CharField(_("kind of document"), max_length=50)
    document_id = models.BigIntegerField(_("document number"))
    leg = models.CharField(_("entry"), max_length=40)
    debit = models.CharField(_("debit"), max_length=20, choices=Account)
    credit = models.CharField(_("credit"), max_length=20, choices=Account)
    amount = money_column(_("amount"))

    objects = TomadorQuerySet["LedgerEntry"].as_manager()

    class Meta:
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger")
        indexes = [
            models.Index(fields=["tomador"], condition=OF_PREMIUMS, name="ledger_of_premiums")
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["document_id", "document_type", "leg"], name="document_booked_once"
            ),
            models.CheckConstraint(
                condition=models.Q(amount__gt=0) & ~models.Q(debit=models.F("credit")),
                name="entry_moves_money",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.document_type} {self.document_id}: {self.leg}"
