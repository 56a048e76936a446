"""Handing over a printout, or the file that a job made of it."""

import mimetypes

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext as _

from common.downloads import file_response
from common.pdf import pdf_response
from office.access import DESK, allow, signed_in
from office.forms.base import Form
from office.models import Job
from office.navigation import Built, Section
from office.pages import form_page
from policies.services import printing


def serve(request: HttpRequest, printout: printing.Printout) -> HttpResponseBase:
    record = printout.record
    if printout.is_empty:
        messages.error(request, str(printout.if_empty))
        return redirect(record)
    if not printout.is_long:
        return pdf_response(printout.documents(printout.rows), printout.name)
    return form_page(
        request,
        Form,
        lambda _data: printing.order_printing(printout=printout, by=signed_in(request)),
        title=printout.title,
        intro=_("This is a long file. It is prepared in the background, and kept for a week."),
        submit=_("Prepare the file"),
        back=record,
        crumbs=[(record, record)],
    )


@allow(*DESK)
def printed_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Only for whoever asked, and only while they may still see the record."""
    user = signed_in(request)
    own = Job.objects.filter(kind=printing.PRINT_JOB, state=Job.State.DONE, created_by=user)
    job = get_object_or_404(own, pk=pk)
    printout, name = printing.printout_of(job), job.result["name"]
    record = get_object_or_404(printout.model.objects.visible_to(user), pk=printout.record.pk)
    try:
        content_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
        return file_response(printing.file_of(job).open("rb"), name, content_type)
    except FileNotFoundError:
        messages.error(request, _("That file is no longer kept. Ask for it again."))
        return redirect(record)


def ready_file(request: HttpRequest, job: Job) -> Built:
    if (job.kind, job.state, job.created_by) != (printing.PRINT_JOB, Job.State.DONE, request.user):
        return None
    url = reverse("policies:printed_file", args=[job.pk])
    return "policies/documents/ready.html", {"url": url, "name": job.result["name"]}


urlpatterns = [path("tareas/<int:pk>/documentos/", printed_file, name="printed_file")]
sections = [Section(Job, "main", ready_file, DESK)]
