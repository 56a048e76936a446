"""Who had a hand in each bank account."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.append_only import AppendOnly
from office.models import Entered


class AccountStep(AppendOnly, Entered):
    """One person's part in where money goes.

    It names the account and not the record that holds it, so it follows every copy.
    """

    class Kind(models.TextChoices):
        ENTERED = "entered", _("Account entered")
        CONFIRMED = "confirmed", _("Account confirmed")
        RELEASED = "released", _("Account released after a return")
        NAMED = "named", _("Payee named")

    # An IBAN or, for whoever is paid by cheque, their NIF.
    account = models.CharField(_("IBAN"), max_length=34)
    nif = models.CharField(_("NIF"), max_length=9, blank=True)
    kind = models.CharField(_("kind"), max_length=9, choices=Kind)

    class Meta:
        verbose_name = _("step on a bank account")
        verbose_name_plural = _("steps on bank accounts")
        indexes = [models.Index(fields=["account"], name="steps_by_account")]

    def __str__(self) -> str:
        return f"{self.account}: {self.get_kind_display()}"
