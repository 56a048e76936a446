"""What a document asks the ledger to book."""

from datetime import date
from typing import NamedTuple

# The leg that gets back a refund made in error. It shows on the premium account.
PREMIUM_RECOVERED = "premium_recovered"


class Posting(NamedTuple):
    """A ledger entry to be. A negative amount moves the other way, and zero books nothing."""

    tomador_id: int
    booked_on: date
    leg: str
    debit: str
    credit: str
    amount: int

    def normalised(self) -> "Posting":
        if self.amount >= 0:
            return self
        return self._replace(debit=self.credit, credit=self.debit, amount=-self.amount)
