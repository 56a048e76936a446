"""Downloading all that is held on an insured, from their page."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone

from claims.services.overview.insured_export import export_insured
from common.downloads import file_response
from office.access import allow, signed_in
from office.models import Role
from office.navigation import Section
from office.pages import run_action
from policies.models import Insured


@allow(Role.CLERK, Role.STAFF)
def export(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    insured = get_object_or_404(Insured.objects.visible_to(user), pk=pk)

    def download() -> HttpResponseBase:
        archive = export_insured(insured=insured, now=timezone.now(), by=user)
        return file_response(archive, f"datos-{insured.nif}.zip", "application/zip")

    return run_action(request, download, back=insured)


def _button(request: HttpRequest, insured: Insured) -> tuple[str, dict[str, Any]]:
    return "claims/overview/insured_export.html", {"insured": insured}


urlpatterns = [path("asegurados/<int:pk>/exportar/", export, name="export_insured")]
sections = [Section(Insured, "actions", _button, (Role.CLERK, Role.STAFF), order=90)]
