"""The colectivo sheet, as the upload screens know it."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.formats import format_money, format_number
from office.models import Role
from policies.models import Colectivo, Upload
from policies.services.colectivo_sheet import colectivo_columns, import_colectivo, used_columns
from policies.services.colectivo_sheet.importing import book_of
from policies.services.declarations.statement import STATEMENT_OF_EACH, statement_problems
from policies.services.sheet_kinds import SheetKind, Statement
from tariffs.models import Line

AMOUNT_LABELS = {
    "capital": _("Insured capital"),
    "premium": _("Premium"),
    "surcharges": _("Surcharges"),
    "bonuses": _("Bonuses"),
    "subsidy": _("State subsidy"),
    "regional_subsidy": _("Regional subsidy"),
    "payable": _("Payable"),
}


def _figures(summary: dict[str, Any], line: Line) -> list[tuple[object, str]]:
    figures: list[tuple[object, str]] = [(_("Parcels"), format_number(summary["parcels"]))]
    amounts = ((label, Decimal(summary[name])) for name, label in AMOUNT_LABELS.items())
    return figures + [(label, format_money(x, line.currency)) for label, x in amounts if x]


def _member(row: Any) -> tuple[str, ...]:
    return (row.nif,) if row.nif else ()


def _home(upload: Upload) -> str:
    return Colectivo.objects.get(tomador=upload.tomador, line=upload.line).get_absolute_url()


kind = SheetKind(
    code="colectivo",
    title=_("Colectivo"),
    roles=(Role.CLERK, Role.STAFF),
    columns=lambda line: colectivo_columns(book_of(line)),
    template_columns=lambda line: used_columns(book_of(line)),
    run=import_colectivo,
    owners=lambda _line: _member,
    sound_label=_("Go on with the sound members only"),
    figures=_figures,
    home=_home,
    statement=Statement(STATEMENT_OF_EACH, statement_problems),
)
