"""The appraisal sheet, as the upload screens know it."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from claims.services.appraisal_sheet import appraisal_columns, import_appraisals
from claims.services.appraisal_sheet.matching import applications_named
from common.formats import format_number
from common.sheets import Column
from office.models import Role
from policies.models import Tomador
from policies.services.declarations import version_in_use
from policies.services.sheet_kinds import SheetKind
from tariffs.models import Line


def _columns(line: Line) -> list[Column]:
    return appraisal_columns(version_in_use(line).terms)


def _run(*, tomador: Tomador | None, **arguments: Any) -> dict[str, Any]:
    """The sheet spans every tomador of its line."""
    return import_appraisals(**arguments)


def _figures(summary: dict[str, Any], _line: Line) -> list[tuple[object, str]]:
    return [
        (_("Parcels"), format_number(summary["parcels"])),
        (_("Notices not recorded before"), format_number(summary["notices"])),
    ]


kind = SheetKind(
    code="tasaciones",
    title=_("Appraisals"),
    roles=(Role.STAFF,),
    columns=_columns,
    template_columns=_columns,
    run=_run,
    owners=lambda line: applications_named(line, version_in_use(line).terms),
    sound_label=_("Go on with the sound applications only"),
    new_label=_("Newly appraised"),
    figures=_figures,
    home=lambda _upload: reverse("claims:upload_appraisals"),
)
