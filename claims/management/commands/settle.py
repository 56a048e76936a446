from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.models import Claim, RunItem, SettlementRun
from claims.services.settlement import runs
from claims.services.settlement.awards import why_listed
from claims.services.settlement.run_processes import default_processes
from claims.services.settlement.run_waiting import see_through
from common.commands import OfficeCommand, parse_date_option, progress_bar
from common.errors import Refusal
from common.formats import format_date, format_money, format_number
from tariffs.services.books import line_for_code

MOST_PROBLEMS_SHOWN = 100


class Command(OfficeCommand):
    help = "Settle a line's claims that are ready on a day, and return when done."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code", metavar="CODE", help="the line")
        parser.add_argument("--on", metavar="DATE", help="the settlement day; by default, today")
        parser.add_argument(
            "--dry-run", action="store_true", help="show what would be settled, and book nothing"
        )
        parser.add_argument(
            "--processes",
            type=int,
            default=default_processes(),
            metavar="N",
            help="how many settle here if no worker does, on PostgreSQL; by default, %(default)s",
        )

    def run(self, **options: Any) -> dict[str, Any]:
        if options["processes"] < 1:
            raise Refusal(_("At least one process is needed."), "--processes")
        run = runs.plan_run(
            line=line_for_code(options["code"]),
            on=parse_date_option(options["on"]),
            today=timezone.localdate(),
            by=None,
            origin=runs.Origin.COMMAND,
            preview=options["dry_run"],
        )
        with progress_bar(str(run.line)) as progress:
            see_through(
                run, workers=bool(settings.REDIS_URL), processes=options["processes"],
                progress=progress, warn=self.stderr.write,
            )  # fmt: skip
        totals = run.totals()
        return {
            "applications": totals["settled"],
            "indemnity": run.currency.from_units(totals["amount"]),
            "currency": run.currency,
            "unchanged": totals["unchanged"],
            "held": totals["held"],
            "set_aside": totals["set_aside"],
            "problems": _problems(run),
            "run": str(run),
            "state": run.state,
            "on": run.on,
            "dry_run": run.is_preview,
        }

    def failed(self, result: dict[str, Any]) -> bool:
        return result["state"] != runs.State.DONE

    def describe(self, result: dict[str, Any]) -> str:
        words = {
            name: format_number(result[name])
            for name in ("applications", "unchanged", "held", "set_aside")
        } | {
            "amount": format_money(result["indemnity"], result["currency"]),
            "day": format_date(result["on"]),
            "run": result["run"],
        }
        if result["dry_run"]:
            first = _("Claims that would be settled on %(day)s: %(applications)s, for %(amount)s.")
        else:
            first = _("Claims settled on %(day)s: %(applications)s, for %(amount)s.")
        rest = _("Unchanged: %(unchanged)s. Held back: %(held)s. Set aside: %(set_aside)s.")
        lines = [first % words, rest % words]
        lines += [f"{row['claim']} {row['nif']}: {row['message']}" for row in result["problems"]]
        if self.failed(result):
            lines.append(
                _("Run %(run)s stopped before its end. Settle again to do the rest.") % words
            )
        return "\n".join(lines)


def _problems(run: SettlementRun) -> list[dict[str, str]]:
    items = run.items.filter(outcome=RunItem.Outcome.SET_ASIDE).select_related("claim__application")
    return [
        {
            "claim": Claim.reference_of(item.claim_id),
            "nif": item.claim.application.nif,
            "message": why_listed(item),
        }
        for item in items.order_by("claim")[:MOST_PROBLEMS_SHOWN]
    ]
