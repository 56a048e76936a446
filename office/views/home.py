from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from office.access import EVERYONE, allow
from office.models import Role
from office.navigation import Built, Panel, panels_for
from office.queues import counted_queues


@allow(*EVERYONE)
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "office/home.html", {"panels": panels_for(request)})


def queues_panel(request: HttpRequest) -> Built:
    counted = counted_queues()
    return ("office/queues_panel.html", {"queues": counted}) if counted else None


urlpatterns = [path("", home, name="home")]
panels = [Panel(queues_panel, (Role.STAFF,), order=4)]
