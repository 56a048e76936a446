"""A colectivo's sheet: uploading one, and exporting the colectivo as one."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _

from common.sheets import sheet_response
from office.access import DESK, allow
from office.navigation import Section
from office.pages import form_page
from policies.forms.uploads import SheetForm
from policies.models import Colectivo, Parcel, Upload
from policies.services.colectivo_sheet import export_rows
from policies.services.colectivo_sheet.upload import kind
from policies.views.declarations.colectivos import visible_colectivo
from policies.views.uploads import receive, template_url

MOST_WORKBOOK_ROWS = 50_000


@allow(*DESK)
def upload_sheet(request: HttpRequest, pk: int) -> HttpResponseBase:
    colectivo = visible_colectivo(request, pk)
    line, tomador = colectivo.line, colectivo.tomador
    earlier = Upload.objects.filter(kind=kind.code, line=line, tomador=tomador)
    return form_page(
        request,
        SheetForm,
        lambda data: receive(request, kind.code, line, tomador, data["file"]),
        title=_("Upload a sheet of members"),
        intro=_(
            "One row for each parcel. Your own sheet will do, with its columns in any order. "
            "You will see what it holds before anything is saved."
        ),
        submit=_("Check the sheet"),
        back=colectivo,
        crumbs=[(colectivo, colectivo)],
        template="policies/colectivo_sheet/start.html",
        context={
            "templates": [(line, template_url(kind.code, line))],
            "earlier": earlier.defer("problems", "summary").order_by("-pk")[:5],
        },
    )


@allow(*DESK)
def export_sheet(request: HttpRequest, pk: int, format: str) -> HttpResponseBase:
    colectivo = visible_colectivo(request, pk)
    parcels = Parcel.objects.filter(application__colectivo=colectivo)
    if format == "xlsx" and parcels.count() > MOST_WORKBOOK_ROWS:
        messages.error(request, _("The colectivo is too large for a workbook. Export it as CSV."))
        return redirect(colectivo)
    columns = kind.template_columns(colectivo.line)
    name = f"{colectivo.reference}-{colectivo.line.code}"
    return sheet_response(name, columns, export_rows(colectivo, columns), format)


def _buttons(_request: HttpRequest, colectivo: Colectivo) -> tuple[str, dict[str, Any]]:
    context = {"colectivo": colectivo, "template_url": template_url(kind.code, colectivo.line)}
    return "policies/colectivo_sheet/colectivo_buttons.html", context


urlpatterns = [
    path("colectivos/<int:pk>/hoja/", upload_sheet, name="upload_colectivo"),
    path("colectivos/<int:pk>/hoja.xlsx", export_sheet, {"format": "xlsx"}, name="colectivo_xlsx"),
    path("colectivos/<int:pk>/hoja.csv", export_sheet, {"format": "csv"}, name="colectivo_csv"),
]
sections = [Section(Colectivo, "actions", _buttons, DESK, order=30)]
