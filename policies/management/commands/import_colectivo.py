from functools import partial
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from common.commands import OfficeCommand, progress_bar
from common.errors import Refusal
from common.formats import format_money
from common.identifiers import clean_nif
from common.sheets.cells import cell_text
from common.sheets.options import add_column_option, sheet_of
from common.sheets.outcome import describe_import
from policies.management.sheet_commands import add_sound_arguments, run_import
from policies.models import Tomador
from policies.services.colectivo_sheet import import_colectivo
from policies.services.colectivo_sheet.upload import AMOUNT_LABELS, kind
from policies.services.declarations.statement import Via
from tariffs.services.books import line_for_code

_LONGEST_NAME = 150


class Command(OfficeCommand):
    help = "Add a sheet's applications to a tomador's colectivo, creating both if need be."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="CSV, xlsx, xls or ods: one row a parcel")
        parser.add_argument("--line", required=True, metavar="CODE")
        parser.add_argument("--tomador", required=True, metavar="NIF")
        parser.add_argument("--tomador-name", default="", metavar="NAME", help="if it is new")
        parser.add_argument("--dry-run", action="store_true", help="check and price; save nothing")
        parser.add_argument(
            "--submit",
            action="store_true",
            help="send them as a remesa, stating for each insured that the crop is undamaged",
        )
        add_column_option(parser)
        add_sound_arguments(parser, "member")

    def run(self, **options: Any) -> dict[str, Any]:
        line = line_for_code(options["line"])
        tomador = _tomador(options["tomador"], cell_text(options["tomador_name"]))
        sheet = sheet_of(options, kind.columns(line))
        with progress_bar(_("Importing")) as progress:
            run = partial(
                import_colectivo,
                sheet=sheet,
                line=line,
                tomador=tomador,
                today=timezone.localdate(),
                by=None,
                dry_run=options["dry_run"],
                submit=options["submit"],
                progress=progress,
                attested=options["submit"],
                attested_via=Via.COMMAND,
            )
            result = run_import(sheet, run, lambda: kind.owners(line), options)
        del result["changes"]  # Only a sample, for the preview on screen.
        return result

    def describe(self, result: dict[str, Any]) -> str:
        lines = [
            f"{label}: {format_money(result[name], result['currency'])}"
            for name, label in AMOUNT_LABELS.items()
            if result[name]
        ]
        if result.get("sent"):
            lines.append(_("Sent in remesa %(remesa)s") % result)
        elif result.get("remesa"):
            already = _("Nothing was left to send. Already sent in: %(remesas)s.")
            lines.append(already % {"remesas": ", ".join(result["remesas"])})
        return describe_import(result, *lines)


def _tomador(text: str, name: str) -> Tomador:
    """A new one is not saved here. With no name given, it goes by its NIF."""
    try:
        nif = clean_nif(text)
    except ValueError as error:
        raise Refusal(error, "tomador") from None
    if len(name) > _LONGEST_NAME:
        message = _("Too long: at most %(limit)s characters.") % {"limit": _LONGEST_NAME}
        raise Refusal(message, "tomador-name")
    return Tomador.objects.filter(nif=nif).first() or Tomador(nif=nif, name=name or nif)
