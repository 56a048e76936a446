"""Whose an account in a statement is. Only money in the pool's accounts pays a premium."""

from functools import cached_property

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from common.identifiers import format_iban
from policies.models import BankAccount, BankLine, BankPeriod
from policies.services.remesas.payment_terms import pool_iban


class Ownership(TextChoices):
    """What is known of an account."""

    SET = "set", _("It is the account in the payment instructions.")
    OWN = "own", _("Staff said that it is the Agrupación's.")
    ASSUMED = "assumed", _("No account is set for the Agrupación, so this one is taken as its own.")
    UNKNOWN = (
        "unknown",
        _("It is not known to be the Agrupación's, so its credits wait."),
    )
    FOREIGN = (
        "foreign",
        _("Staff said that it is not the Agrupación's: its credits pay nothing."),
    )

    @property
    def pays(self) -> bool:
        return self not in (Ownership.UNKNOWN, Ownership.FOREIGN)

    @property
    def is_asked(self) -> bool:
        return self in (Ownership.ASSUMED, Ownership.UNKNOWN)


class Accounts:
    """The accounts as they stand. An import judges all of its file by one instance."""

    def __init__(self) -> None:
        self._set = pool_iban()
        self._said = dict(BankAccount.objects.values_list("iban", "is_pools"))

    def ownership(self, iban: str) -> Ownership:
        """With no account set, those that have paid premiums are trusted, or else the first."""
        if iban == self._set:
            return Ownership.SET
        if (said := self._said.get(iban)) is not None:
            return Ownership.OWN if said else Ownership.FOREIGN
        if self._set or iban in self._said:
            return Ownership.UNKNOWN
        return Ownership.ASSUMED if iban in self._used or not self._used else Ownership.UNKNOWN

    def all(self) -> dict[str, Ownership]:
        """Every account that was imported or answered for, as it is printed."""
        ibans = set(self._said)
        for rows in (BankPeriod.objects.all(), BankLine.objects.all()):
            ibans.update(rows.values_list("account", flat=True).distinct())
        return {format_iban(iban): self.ownership(iban) for iban in sorted(ibans)}

    @cached_property
    def _used(self) -> set[str]:
        matched = BankLine.objects.filter(state=BankLine.State.MATCHED)
        paid = set(matched.values_list("account", flat=True).distinct())
        return (paid - self._said.keys()) | {iban for iban, own in self._said.items() if own}
