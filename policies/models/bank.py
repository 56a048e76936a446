"""Bank statements, their movements, and the payments that those brought."""

import uuid
from datetime import date
from decimal import Decimal
from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.columns import money_column
from common.formats import format_date, format_money, format_number
from common.identifiers import format_iban
from common.money import Currency
from office.models import Entered, Job
from policies.models.payments import Payment


def stored_statement(_statement: models.Model, _given: str) -> str:
    return f"bank/{uuid.uuid4().hex}"


def bank_amount(amount: Decimal, currency_code: str) -> str:
    """A bank may hold any currency, and may write a fraction of a peseta."""
    if currency_code in tuple(Currency) and Currency(currency_code).round(amount) == amount:
        return format_money(amount, currency_code)
    return f"{format_number(amount, 2)} {currency_code}"


class BankStatement(Entered):
    """A Norma 43 file. It has no movements until it is imported."""

    file_name = models.CharField(_("file name"), max_length=150)
    # Kept only between the preview and its confirmation.
    file = models.FileField(_("file"), upload_to=stored_statement, blank=True)
    imported_at = models.DateTimeField(
        pgettext_lazy("statement", "imported"), null=True, blank=True
    )
    job = models.ForeignKey(
        Job, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("job")
    )

    class Meta:
        verbose_name = _("bank statement")
        verbose_name_plural = _("bank statements")

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("policies:bank_statement", args=[self.pk])


class BankPeriod(models.Model):
    """One account's days and balances in a statement. Amounts are in hundredths."""

    statement = models.ForeignKey(
        BankStatement, models.PROTECT, related_name="periods", verbose_name=_("bank statement")
    )
    account = models.CharField(_("IBAN"), max_length=34)
    currency_code = models.CharField(_("currency"), max_length=3)
    starts_on = models.DateField(_("first day of the period"))
    ends_on = models.DateField(_("last day of the period"))
    opening = money_column(_("opening balance in hundredths"))
    # The sum of each day's movements, by ISO date, to check a file that overlaps this one.
    days = models.JSONField(_("movements by day"), default=dict)

    class Meta:
        verbose_name = _("period of a statement")
        verbose_name_plural = _("periods of statements")

    def __str__(self) -> str:
        return f"{format_date(self.starts_on)} – {format_date(self.ends_on)}"

    @property
    def closing(self) -> int:
        return int(self.opening + sum(self.days.values()))

    def balance_before(self, day: date) -> int:
        if day > self.ends_on:
            return self.closing
        return int(self.opening + sum(net for on, net in self.days.items() if on < day.isoformat()))


class BankAccount(Entered):
    """What staff said of an account that appears in statements."""

    iban = models.CharField(_("IBAN"), max_length=34, unique=True)
    # Null once the answer is taken back.
    is_pools = models.BooleanField(_("belongs to the Agrupación"), null=True)

    class Meta:
        verbose_name = _("account in statements")
        verbose_name_plural = _("accounts in statements")

    def __str__(self) -> str:
        return format_iban(self.iban)

    def get_absolute_url(self) -> str:
        return reverse("policies:bank_accounts")


class BankLine(models.Model):
    """One movement of a statement."""

    class State(models.TextChoices):
        UNMATCHED = "unmatched", _("To be matched")
        MATCHED = "matched", pgettext_lazy("movement", "Matched")
        DUPLICATE = "duplicate", pgettext_lazy("movement", "Duplicate")
        SET_ASIDE = "set_aside", pgettext_lazy("movement", "Set aside")

    class Reason(models.TextChoices):
        NOT_A_CREDIT = "not_a_credit", _("A debit, or a zero amount")
        CURRENCY = "currency", _("It is not in the remesa's currency")
        RECORDED = "recorded", _("A payment of this amount was already recorded by hand")
        NOTHING_OWED = "nothing_owed", _("Nothing is owed on the remesa that it quotes")
        OTHER_AMOUNT = "other_amount", _("It quotes a remesa, but for another amount")
        DATE = "date", _("Its date is in the future, or too early for the plan")
        LATE = "late", _("By the statement's date it is late")
        DISPLACED = "displaced", _("A voided insured now has another application")
        BAD_REFERENCE = "bad_reference", _("Its reference is mistyped or unknown")
        AMOUNT_AND_NAME = "amount_and_name", _("No reference: the amount and the name agree")
        AMOUNT = "amount", _("No reference: only the amount agrees")
        NAME = "name", _("No reference: only the name agrees")
        UNKNOWN = "unknown", _("Nothing identifies the payer")
        REVERSED = "reversed", _("Its payment was reversed")
        REOPENED = "reopened", _("Staff put it in the queue")
        NEAR_AMOUNT = "near_amount", _("No reference: only the amount is close")
        ANNULLED = "annulled", _("The bank annulled or returned the credit")
        DEBIT = "debit", _("A debit that may undo a payment")
        DEBITED = "debited", _("A debit may undo this credit")
        ACCOUNT = "account", _("The account is not known to be the Agrupación's")
        FOREIGN = "foreign", _("The account is not the Agrupación's")

    STATE_TONES: ClassVar[dict[str, str]] = {
        "unmatched": "warning", "matched": "success", "duplicate": "info", "set_aside": "neutral",
    }  # fmt: skip

    statement = models.ForeignKey(
        BankStatement, models.PROTECT, related_name="lines", verbose_name=_("bank statement")
    )
    row = models.PositiveIntegerField(_("line of the file"))
    account = models.CharField(_("IBAN"), max_length=34)
    currency_code = models.CharField(_("currency"), max_length=3)
    booked_on = models.DateField(_("operation date"))
    value_on = models.DateField(_("value date"))
    # As the format has it: signed, and with two decimals in every currency.
    hundredths = money_column(_("amount in hundredths"))
    is_transfer = models.BooleanField(_("Bank transfer"), default=False)
    is_return = models.BooleanField(_("annulment or return"), default=False, db_default=False)
    # The credit that this debit takes back, wholly or in part.
    undoes = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="undone_by",
        verbose_name=_("credit undone"),
    )
    text = models.TextField(_("references and concept"), blank=True)
    search_text = models.TextField(editable=False)
    # The remesa references in it whose check digits hold, separated by spaces.
    references = models.TextField(_("references quoted"), blank=True)
    # Equal movements share a fingerprint, and are told apart by their order in the statement.
    fingerprint = models.CharField(max_length=32, editable=False)
    occurrence = models.PositiveIntegerField(_("occurrence"))

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.UNMATCHED)
    reason = models.CharField(_("reason"), max_length=15, choices=Reason, blank=True)
    note = models.CharField(_("note"), max_length=250, blank=True)

    class Meta:
        verbose_name = _("bank movement")
        verbose_name_plural = _("bank movements")
        indexes = [models.Index(fields=["state", "booked_on"], name="movement_by_state")]
        constraints = [
            models.UniqueConstraint(
                fields=["fingerprint", "occurrence"],
                condition=~models.Q(state="duplicate"),
                name="movement_imported_once",
            ),
            models.CheckConstraint(
                condition=~models.Q(hundredths=0) | models.Q(state__in=("duplicate", "set_aside")),
                name="only_money_is_queued",
            ),
        ]

    def __str__(self) -> str:
        return f"{format_date(self.booked_on)} · {self.amount_shown}"

    def get_absolute_url(self) -> str:
        return reverse("policies:bank_line", args=[self.pk])

    @property
    def is_debit(self) -> bool:
        return self.hundredths < 0

    @property
    def amount(self) -> Decimal:
        return Decimal(self.hundredths).scaleb(-2)

    @property
    def amount_shown(self) -> str:
        return bank_amount(self.amount, self.currency_code)

    @property
    def account_shown(self) -> str:
        return format_iban(self.account)

    @property
    def units(self) -> int | None:
        """The amount as payments store it; None if no line could take it."""
        try:
            return Currency(self.currency_code).to_units(self.amount)
        except ValueError:
            return None


class BankLink(Entered):
    """The movement that brought a payment's money. It outlives the payment's reversal."""

    line = models.ForeignKey(
        BankLine, models.PROTECT, related_name="links", verbose_name=_("bank movement")
    )
    payment = models.OneToOneField(
        Payment, models.PROTECT, related_name="bank_link", verbose_name=_("premium payment")
    )
    # The payment was there first, and the movement only confirms it.
    by_hand = models.BooleanField(_("recorded by hand"), default=False)

    class Meta:
        verbose_name = _("matched payment")
        verbose_name_plural = _("matched payments")

    def __str__(self) -> str:
        return f"{self.line} → {self.payment}"
