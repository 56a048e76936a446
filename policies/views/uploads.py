"""An uploaded sheet's page, the same for every kind of sheet, and the templates."""

from collections import defaultdict
from itertools import islice
from typing import Any

from django.core.files import File
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from common.errors import Problem, Refusal
from common.sheets import download_response, sheet_response, write_template
from common.sheets.sound import are_on_rows
from office.access import DESK, allow, signed_in
from office.pages import form_page, run_action
from policies.forms.uploads import ColumnsForm, MendsForm, SheetForm
from policies.models import Tomador, Upload
from policies.services import mending, uploads
from policies.services.sheet_kinds import SheetKind, sheet_kinds
from tariffs.models import Line

MOST_PROBLEMS_SHOWN, MOST_ROWS_NAMED = 200, 5
# A workbook is written within the request. A longer sheet gets its errors as a list.
MOST_ROWS_MARKED = 50_000
# The lists of a summary that may be cut short, each with its full count.
_COUNTED = {
    "field_changes": "field_change_count",
    "kept": "kept_count",
    "indemnities": "indemnity_count",
}


def receive(
    request: HttpRequest, kind: str, line: Line, tomador: Tomador | None, file: File
) -> Upload:
    today, user = timezone.localdate(), signed_in(request)
    return uploads.receive(kind=kind, line=line, tomador=tomador, file=file, today=today, by=user)


def visible_upload(request: HttpRequest, pk: int, *deferred: str) -> Upload:
    own = Upload.objects.visible_to(signed_in(request)).filter(kind__in=sheet_kinds())
    return get_object_or_404(own.defer(*deferred), pk=pk)


def _kind(upload: Upload) -> SheetKind:
    return sheet_kinds()[upload.kind]


def _columns_form(upload: Upload, **kwargs: Any) -> ColumnsForm:
    columns = _kind(upload).columns(upload.line) if upload.headings else []
    return ColumnsForm(headings=upload.headings, columns=columns, **kwargs)


def _can_be_marked(upload: Upload) -> bool:
    return (len(upload.left_out) or upload.row_count) <= MOST_ROWS_MARKED


def _progress(upload: Upload) -> dict[str, Any]:
    return {"upload": upload, "percent": upload.job.percent if upload.job else 0}


def _grouped(problems: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A mistake made down a whole column is told once, so that it does not bury the others."""
    rows = defaultdict(list)
    for problem in problems:
        rows[problem["field"], problem["message"]].append(problem["row"])
    return [
        {
            "field": field,
            "message": message,
            "rows": found[:MOST_ROWS_NAMED],
            "more_rows": len(found[MOST_ROWS_NAMED:]),
            "count": len(found),
        }
        for (field, message), found in islice(rows.items(), MOST_PROBLEMS_SHOWN)
    ]


@allow(*DESK)
def upload_page(request: HttpRequest, pk: int) -> HttpResponse:
    upload = visible_upload(request, pk)
    kind, summary = _kind(upload), upload.summary
    # A few faulty cells are told beside their boxes. Of more, the list tells them all.
    boxed = {(cell["row"], cell["message"]) for cell in upload.faulty_cells}
    all_mendable = all((each["row"], each["message"]) in boxed for each in upload.problems)
    problems = [] if all_mendable else _grouped(upload.problems)
    context = {
        "kind": kind,
        "home": kind.home(upload),
        "summary": summary,
        "figures": kind.figures(summary, upload.line) if summary else [],
        "problems": problems,
        "problem_count": len(upload.problems),
        "not_shown": len(upload.problems) - sum(each["count"] for each in problems),
        "can_be_marked": _can_be_marked(upload),
        "mends": MendsForm(cells=upload.faulty_cells),
        "may_leave_out": kind.sound_label
        and are_on_rows([Problem(**each) for each in upload.problems], upload.header_row),
        "columns": _columns_form(upload),
        "form": SheetForm(),
    }
    if summary:
        context["more_warnings"] = summary["warning_count"] - len(summary["warnings"])
        context["more_changes"] = summary["new"] + summary["changed"] - len(summary["changes"])
        for listed, count in _COUNTED.items():
            context[f"more_{listed}"] = summary.get(count, 0) - len(summary.get(listed, ()))
    return render(request, "policies/uploads/page.html", context | _progress(upload))


@allow(*DESK)
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    upload = visible_upload(request, pk, "problems", "summary", "left_out")
    if not upload.is_working:
        return HttpResponseClientRefresh()
    return render(request, "policies/uploads/progress.html", _progress(upload))


@allow(*DESK)
def correct_columns(request: HttpRequest, pk: int) -> HttpResponseBase:
    upload = visible_upload(request, pk)

    def check() -> Upload:
        form = _columns_form(upload, data=request.POST)
        if not form.is_valid():
            raise Refusal(_("Choose each column from its list."))
        today, user = timezone.localdate(), signed_in(request)
        return uploads.check_again(upload=upload, chosen=form.chosen(), today=today, by=user)

    return run_action(request, check, back=upload)


@allow(*DESK)
def confirm(request: HttpRequest, pk: int, revision: int) -> HttpResponseBase:
    upload, today, user = visible_upload(request, pk), timezone.localdate(), signed_in(request)
    attested = bool(request.POST.get("attested"))
    return run_action(
        request,
        lambda: uploads.confirm(
            upload=upload, revision=revision, today=today, by=user, attested=attested
        ),
        back=upload,
    )


@allow(*DESK)
def upload_again(request: HttpRequest, pk: int) -> HttpResponseBase:
    upload = visible_upload(request, pk, "problems", "summary")
    return form_page(
        request,
        SheetForm,
        lambda data: receive(request, upload.kind, upload.line, upload.tomador, data["file"]),
        title=_("Upload the corrected sheet"),
        submit=_("Check the sheet"),
        back=upload,
        crumbs=[(upload, upload)],
    )


@allow(*DESK)
def errors(request: HttpRequest, pk: int) -> HttpResponseBase:
    upload = visible_upload(request, pk)
    if not (upload.problems and upload.headings):
        raise Http404
    name = _("%(file)s - errors") % {"file": upload.file_name.rsplit(".", 1)[0]}
    if not _can_be_marked(upload):
        rows = ((each["row"], each["field"], each["message"]) for each in upload.problems)
        return sheet_response(name, [_("Row"), _("Column"), _("What is wrong")], rows, "csv")
    try:
        return download_response(mending.marked_sheet(upload), f"{name}.xlsx")
    except Refusal:
        raise Http404 from None


def template_url(kind: str, line: Line) -> str:
    return reverse("policies:sheet_template", args=[kind, line.code])


@allow(*DESK)
def sheet_template(request: HttpRequest, kind: str, code: str) -> HttpResponseBase:
    found, line = sheet_kinds().get(kind), get_object_or_404(Line, code=code)
    if found is None or not signed_in(request).has_role(*found.roles):
        raise Http404
    try:
        columns = found.template_columns(line)
    except Refusal:
        raise Http404 from None
    return download_response(write_template(columns, str(found.title)), f"{kind}-{code}.xlsx")


urlpatterns = [
    path("hojas/<int:pk>/", upload_page, name="upload"),
    path("hojas/<int:pk>/avance/", progress, name="upload_progress"),
    path("hojas/<int:pk>/columnas/", correct_columns, name="upload_columns"),
    path("hojas/<int:pk>/confirmar/<int:revision>/", confirm, name="confirm_upload"),
    path("hojas/<int:pk>/corregida/", upload_again, name="upload_again"),
    path("hojas/<int:pk>/errores/", errors, name="upload_errors"),
    path("plantillas/<slug:kind>/<slug:code>/", sheet_template, name="sheet_template"),
]
