"""What every management command shares: `--json`, plain refusals, options and progress."""

import io
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.db import OperationalError, ProgrammingError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from django.utils.translation import gettext as _
from tqdm import tqdm

from common.errors import Problem, Refusal, as_errors
from common.parsing import parse_day, parse_number, read_number


class OfficeCommand(BaseCommand):
    """Subclasses implement `run` and `describe`, and add their options in `add_arguments`."""

    requires_system_checks: Any = []

    def run(self, **options: Any) -> dict[str, Any]:
        """Do the work. In the result, Decimals and dates are printed as strings."""
        raise NotImplementedError

    def describe(self, result: dict[str, Any]) -> str:
        """The result, for people."""
        raise NotImplementedError

    def failed(self, result: dict[str, Any]) -> bool:
        """Whether to exit 1 after printing the result, as a check that finds faults does."""
        return False

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        return parser

    def run_from_argv(self, argv: list[str]) -> None:
        # A console that lacks "ñ" or "€" must not turn work already saved into a traceback.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")
        super().run_from_argv(argv)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            result = self._run_or_refuse(options)
        except Refusal as refusal:
            self._print_problems(refusal.problems, as_json=options["json"])
            sys.exit(1)
        self.print_result(result, as_json=options["json"])
        if self.failed(result):
            sys.exit(1)

    def print_result(self, result: dict[str, Any], *, as_json: bool) -> None:
        """A command whose result may not fit in memory prints it piece by piece instead."""
        if text := _as_json(result) if as_json else self.describe(result):
            self.stdout.write(text)

    def _run_or_refuse(self, options: dict[str, Any]) -> dict[str, Any]:
        try:
            return self.run(**options)
        except OSError as error:
            if error.filename is None:
                raise
            raise Refusal(file_fault(error)) from error
        except (OperationalError, ProgrammingError) as error:
            if fault := _database_fault(error):
                raise Refusal(fault) from error
            raise

    def _print_problems(self, problems: list[Problem], *, as_json: bool) -> None:
        if as_json:
            self.stdout.write(_as_json(as_errors(problems)))
        else:
            self.stderr.write("\n".join(map(describe_problem, problems)))


def describe_problem(problem: Problem) -> str:
    row = _("Row %(row)s") % {"row": problem.row} if problem.row else None
    where = ", ".join(str(part) for part in (row, problem.field) if part)
    return f"{where}: {problem.message}" if where else problem.message


def file_fault(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return _("There is no file or folder %(path)s.") % {"path": error.filename}
    return _("Cannot open %(path)s: %(reason)s.") % {
        "path": error.filename,
        "reason": error.strerror,
    }


def parse_date_option(text: str | date | None, option: str = "--on") -> date:
    """The day given, or today in Madrid when the option was left out."""
    if text is None:
        return timezone.localdate()
    try:
        return parse_day(str(text))
    except ValueError as error:
        raise Refusal(error, option) from None


def parse_amount_option(text: str | None, option: str = "--amount") -> Decimal | None:
    """`1500.25` or `1.500,25`. `1.500` could be either, so it is refused."""
    if text is None:
        return None
    text = str(text)
    try:
        amount = parse_number(text, ".")
    except ValueError as error:
        raise Refusal(error, option) from None
    if read_number(text, ",") not in (None, amount):
        raise Refusal(
            _("“%(value)s” can be read in two ways. Write it without a thousands separator.")
            % {"value": text},
            option,
        )
    return amount


@contextmanager
def progress_bar(label: str = "") -> Iterator[Callable[..., None]]:
    """Gives `report(done, total=None)`. Draws on standard error, and only on a terminal."""
    with tqdm(desc=label, file=sys.stderr, disable=None, leave=False, unit="") as bar:

        def report(done: int, total: int | None = None) -> None:
            if total is not None:
                bar.total = total
            bar.update(done - bar.n)

        yield report


def _as_json(result: dict[str, Any]) -> str:
    return json.dumps(result, default=_as_text)


def _as_text(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.isoformat() if isinstance(value, date) else str(value)


def _database_fault(error: Exception) -> str | None:
    """What the operator can mend; None when the error is a fault of ours."""
    try:
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return _("The database is not set up. Run the migrate command, then load_lines.")
    except OperationalError:
        pass  # It cannot even be asked, which is reported below.
    if isinstance(error, OperationalError):
        reason = str(error).partition("\n")[0]
        return _("The database failed: %(reason)s") % {"reason": reason}
    return None
