"""What the release offered of declarations and payments, and the product no longer uses."""

from collections.abc import Callable
from datetime import date

from policies.models import Endorsement, Remesa
from policies.services.declarations.corrections import preview
from policies.services.payments.payment_days import last_day
from policies.services.remesas.debts import debt_of

# The sheet had no warnings past this many applications. It now has them at any size.
MOST_APPLICATIONS = 2000


def is_late(remesas: list[Remesa], day: date) -> bool:
    last = last_day(debt_of(remesas).remesas)
    return last is not None and day > last


def rehearse(endorse: Callable[[], Endorsement]) -> Endorsement:
    """The endorsement that the call would make, or its refusal. Nothing is kept."""
    endorsement: Endorsement = preview(endorse).result
    return endorsement
