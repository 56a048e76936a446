"""The ways in for a payment. Each answers whether it was told that the payment is late."""

import uuid
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from django.test import Client
from django.urls import reverse

from policies.models import BankLine, Remesa
from tests.support.norma43 import movement, n43_file, period
from tests.support.sheet_commands import command

_TRANSFER, _CASH = "04", "02"
# Where a Norma 43 movement holds that code.
_KIND = slice(22, 24)


class Paid(NamedTuple):
    """With `executed_on` it is a transfer, and `paid_on` is the day of its order."""

    amount: int
    paid_on: date
    executed_on: date | None = None
    letter_on: date | None = None

    def days(self):
        return {name: day for name, day in self._asdict().items() if isinstance(day, date)}


@dataclass
class Doors:
    """Whoever is warned that a payment is late confirms it."""

    remesa: Remesa
    client: Client
    folder: Path

    def all(self):
        return {"form": self.form, "command": self.command, "statement": self.statement}

    def form(self, paid):
        method = "transfer" if paid.executed_on else "slip"
        body = _typed(paid.days()) | {"amount": paid.amount, "method": method, "key": uuid.uuid4()}
        return self._post(
            reverse("policies:record_payment", args=[self.remesa.pk]), body, "is_late"
        )

    def command(self, paid):
        flags = {"paid_on": "--on", "executed_on": "--executed-on", "letter_on": "--letter-on"}
        days = [word for name, day in paid.days().items() for word in (flags[name], day)]
        result = command("record_payment", self.remesa.reference, "--amount", paid.amount, *days)
        return "refused" if "errors" in result else "late" if result["warnings"] else "in time"

    def statement(self, paid):
        """What is not matched at once is matched from the queue."""
        # A statement has one day. Staff give the others, so such a credit must reach the queue.
        others = (
            {"ordered_on": paid.paid_on} if paid.executed_on not in (None, paid.paid_on) else {}
        )
        others |= {"letter_on": paid.letter_on} if paid.letter_on else {}
        concept = "PRIMAS" if others else self.remesa.reference
        credit = movement(paid.amount, paid.executed_on or paid.paid_on, concept=concept)
        main, kind = credit.records[0], _TRANSFER if paid.executed_on else _CASH
        credit.records[0] = main[: _KIND.start] + kind + main[_KIND.stop :]
        path = self.folder / "extracto.n43"
        path.write_bytes(n43_file(period([credit])))
        if command("import_statement", path)["matched"]:
            return "in time"
        address = reverse("policies:bank_line", args=[BankLine.objects.latest("pk").pk])
        return self._post(
            address, _typed(others) | {"others": self.remesa.reference}, "accept_late"
        )

    def _post(self, address, body, box):
        response = self.client.post(address, body)
        if response.status_code == 302:
            return "in time"
        if list(response.context["form"].errors) != [box]:
            return "refused"
        assert self.client.post(address, body | {box: "on"}).status_code == 302
        return "late"


def _typed(days):
    return {name: f"{day:%d/%m/%Y}" for name, day in days.items()}
