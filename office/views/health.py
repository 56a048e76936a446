"""The office's health: for a monitor, for staff, and on their home page when it is poor."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from office.access import allow, public
from office.models import Role
from office.navigation import Group, MenuItem, Panel
from office.services.health import Status, check_all, check_database, stuck_jobs

MOST_JOBS_SHOWN = 20


@public
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """`?only=database` is for a load balancer: pages work while the rest is down."""
    only_database = request.GET.get("only") == "database"
    checks = [check_database()] if only_database else check_all(timezone.now())
    worst = max((check.status for check in checks), key=list(Status).index)
    answer = {"status": worst, "checks": {check.name: check.status for check in checks}}
    return JsonResponse(answer, status=503 if worst is Status.DOWN else 200)


@allow(Role.STAFF)
def status_page(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    context = {"checks": check_all(now), "stuck": stuck_jobs(now).order_by("pk")[:MOST_JOBS_SHOWN]}
    return render(request, "office/health.html", context)


def _troubles(request: HttpRequest) -> tuple[str, dict[str, Any]] | None:
    checks = check_all(timezone.now())
    wrong = [check for check in checks if check.status in (Status.WARNING, Status.DOWN)]
    return ("office/health_panel.html", {"checks": wrong}) if wrong else None


urlpatterns = [
    path("health", health, name="health"),
    path("estado/", status_page, name="status"),
]
menu = [MenuItem(_("System status"), "office:status", Group.OFFICE, "heartbeat", 90)]
panels = [Panel(_troubles, (Role.STAFF,), order=1, wide=True)]
