"""What the commands that import a sheet share: leaving out its faulty part."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from common.commands import file_fault
from common.errors import Refusal
from common.sheets import Sheet, mark_errors
from common.sheets.sound import Owners, import_sound, left_out_summary


def add_sound_arguments(parser: CommandParser, what: str) -> None:
    parser.add_argument(
        "--sound-only", action="store_true", help=f"leave out each {what} that has an error"
    )
    parser.add_argument(
        "--rest", metavar="XLSX", help="with --sound-only: a new file for the rows left out"
    )


def run_import(
    sheet: Sheet,
    run: Callable[[], dict[str, Any]],
    owners: Callable[[], Owners],
    options: Mapping[str, Any],
) -> dict[str, Any]:
    """The import's result. The file for the rest is opened first, so that it cannot fail after."""
    if not options.get("sound_only"):
        if options.get("rest"):
            raise Refusal(_("--rest needs --sound-only."), "rest")
        return run()
    rest = _new_file(options["rest"]) if options.get("rest") else None
    try:
        result, problems = import_sound(sheet, owners(), run)
        if rest and problems:
            rest.write_bytes(mark_errors(sheet, problems))
    finally:
        if rest and not rest.stat().st_size:
            rest.unlink()
    return result | {"left_out": left_out_summary(sheet, problems)}


def _new_file(name: str) -> Path:
    try:
        Path(name).touch(exist_ok=False)
    except FileExistsError:
        raise Refusal(_("That file exists. Give a new name."), "rest") from None
    except OSError as error:
        raise Refusal(file_fault(error), "rest") from error
    return Path(name)
