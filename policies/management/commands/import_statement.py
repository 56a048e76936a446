from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from common.commands import OfficeCommand, progress_bar
from common.money import Currency
from policies.models.bank import bank_amount
from policies.services.bank.continuity import statement_warnings
from policies.services.bank.importing import Tally, import_statement, preview
from policies.services.bank.reading import MOST_BYTES, read_periods


class Command(OfficeCommand):
    help = "Read a Norma 43 bank statement, and match its credits to remesas."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the statement, as the bank gave it")
        parser.add_argument("--dry-run", action="store_true", help="report, and save nothing")

    def run(self, **options: Any) -> dict[str, Any]:
        path, today = Path(options["file"]), timezone.localdate()
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        warnings = statement_warnings(read_periods(data))
        if options["dry_run"]:
            tally = Tally.of(preview(data, today=today))
        else:
            # A file's name need not be valid text.
            name = path.name.encode(errors="replace").decode()
            with progress_bar() as report:
                saved = import_statement(
                    data=data, name=name, today=today, by=None, progress=report
                )
            tally = Tally.of(saved.lines.all())
        totals = {code: _plain(amount, code) for code, amount in tally.totals.items()}
        total = sum(totals.values(), Decimal(0))
        more = {"total": total, "totals": totals, "warnings": warnings}
        return tally._asdict() | more | {"dry_run": options["dry_run"]}

    def describe(self, result: dict[str, Any]) -> str:
        sums = "; ".join(bank_amount(amount, code) for code, amount in result["totals"].items())
        lines = [
            _("Movements: %(movements)s. Their sum: %(sums)s."),
            _("Matched: %(matched)s. In the queue: %(unmatched)s. Duplicates: %(duplicates)s."),
        ]
        if result["dry_run"]:
            lines.append(_("This was a trial: nothing is saved."))
        filled = [line % (result | {"sums": sums or "0"}) for line in lines]
        return "\n".join(filled + result["warnings"])


def _plain(amount: Decimal, code: str) -> Decimal:
    """Pesetas go without the format's two decimals."""
    rounded = Currency(code).round(amount) if code in tuple(Currency) else amount
    return rounded if rounded == amount else amount
