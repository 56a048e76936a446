"""What became of a claim's money, for its timeline."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from claims.models import Claim
from common.formats import format_units


def money_events(claim: Claim) -> Iterator[tuple[date, str]]:
    """The day and wording of each netting, payment, return and recovery of a claim."""

    def told(text: str, amount: int, name: str = "") -> str:
        return text % {"amount": format_units(abs(amount), claim.currency), "name": name}

    nettings = claim.application.nettings.order_by("pk")
    for day, amount, back_on in nettings.values_list("booked_on", "amount", "reversal__booked_on"):
        yield day, told(_("%(amount)s set against the premium owed"), amount)
        if back_on:
            yield back_on, told(_("%(amount)s of premium given back to the indemnity"), amount)
    for payout in claim.payouts.filter(undoes=None).select_related("transfer").order_by("pk"):
        transfer = payout.transfer
        yield payout.booked_on, told(_("%(amount)s paid to %(name)s"), payout.amount, transfer.name)
        if transfer.returned_on:
            yield transfer.returned_on, told(_("The bank returned %(amount)s"), payout.amount)
    for day, amount in claim.recoveries.order_by("pk").values_list("booked_on", "amount"):
        text = _("%(amount)s recovered") if amount > 0 else _("Recovery of %(amount)s undone")
        yield day, told(text, amount)
