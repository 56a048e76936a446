"""Long work: its list, and the page that follows one job to its end."""

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from office.access import EVERYONE, allow, signed_in
from office.lists import ListPage, MomentColumn, StateColumn, Table
from office.models import Job
from office.navigation import Group, MenuItem
from office.templatetags.components import job_progress

MOST_PROBLEMS_SHOWN = 500


class JobTable(Table):
    stacks = True
    title = tables.Column(_("Job"), linkify=True, orderable=False)
    state = StateColumn()
    created_by = tables.Column(order_by="created_by__search_text", default=_("Automatic"))
    created_at = MomentColumn()
    finished_at = MomentColumn()

    def render_title(self, record: Job) -> str:
        return str(record)


class JobList(ListPage):
    roles = EVERYONE
    title = _("Background jobs")
    table_class = JobTable
    filterset_fields = ("state",)
    empty_hint = _("Long work, such as an import or a settlement, is listed here while it runs.")

    def get_queryset(self) -> QuerySet[Job]:
        jobs = Job.objects.visible_to(self.user).select_related("created_by")
        return jobs.defer("arguments", "result", "problems")


def _visible_job(request: HttpRequest, pk: int) -> Job:
    return get_object_or_404(Job.objects.visible_to(signed_in(request)), pk=pk)


@allow(*EVERYONE)
def job_page(request: HttpRequest, pk: int) -> HttpResponse:
    job = _visible_job(request, pk)
    if job.state == Job.State.DONE and job.next_url and not job.problems:
        return HttpResponseRedirect(job.next_url)
    problems = job.problems[:MOST_PROBLEMS_SHOWN]
    context = {
        "job": job,
        "problems": problems,
        "has_rows": any(problem.get("row") for problem in problems),
        "not_shown": len(job.problems) - len(problems),
    }
    return render(request, "office/job.html", context)


@allow(*EVERYONE)
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    job = _visible_job(request, pk)
    if job.is_finished:
        return HttpResponseClientRefresh()
    return render(request, "components/job_progress.html", job_progress(job))


urlpatterns = [
    path("tareas/", JobList.as_view(), name="jobs"),
    path("tareas/<int:pk>/", job_page, name="job"),
    path("tareas/<int:pk>/avance/", progress, name="job_progress"),
]
menu = [MenuItem(_("Background jobs"), "office:jobs", Group.OFFICE, "hourglass", order=20)]
