from functools import partial
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.services.appraisal_sheet import import_appraisals
from claims.services.appraisal_sheet.upload import kind
from common.commands import OfficeCommand, progress_bar
from common.sheets.options import add_column_option, sheet_of
from common.sheets.outcome import describe_import
from policies.management.sheet_commands import add_sound_arguments, run_import
from tariffs.services.books import line_for_code


class Command(OfficeCommand):
    help = "Record a sheet's notices and appraisals."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="CSV, xlsx, xls or ods: one row a loss")
        parser.add_argument("--line", required=True, metavar="CODE")
        parser.add_argument("--dry-run", action="store_true", help="check it; save nothing")
        add_column_option(parser)
        add_sound_arguments(parser, "application")

    def run(self, **options: Any) -> dict[str, Any]:
        line = line_for_code(options["line"])
        sheet = sheet_of(options, kind.columns(line))
        with progress_bar(_("Importing")) as progress:
            run = partial(
                import_appraisals,
                sheet=sheet,
                line=line,
                today=timezone.localdate(),
                by=None,
                dry_run=options["dry_run"],
                progress=progress,
            )
            result = run_import(sheet, run, lambda: kind.owners(line), options)
        del result["changes"]  # Only a sample, for the preview on screen.
        return result

    def describe(self, result: dict[str, Any]) -> str:
        moved = _("Indemnity of %(claim)s (%(nif)s): from %(before_text)s to %(after_text)s.")
        lines = [moved % each for each in result["indemnities"]]
        lines.append(f"{_('Notices not recorded before')}: {result['notices']}")
        return describe_import(result, *lines)
