import json
import time
from importlib import import_module
from statistics import median
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.sheets import LINE
from claims.services.dashboard import rebuild
from office.models import Role, User
from policies.models import Application, Clerk
from tariffs.models import Line

_VISITS = 5


class Command(BaseCommand):
    help = "Time whole requests, from the middleware to the rendered page."

    def handle(self, **options: Any) -> None:
        rebuild(Line.objects.get(code=LINE))  # A job does it, not the request.
        import_module(settings.WSGI_APPLICATION.rpartition(".")[0])  # Start as the server does.
        timed = {name: _time(client, url) for name, (client, url) in pages().items()}
        self.stdout.write(json.dumps(timed))


def pages() -> dict[str, tuple[Client, str]]:
    # The first members are the same people at every size.
    member = Application.objects.select_related("insured").order_by("pk")[5]
    staff, clerk = _signed_in(Role.MANAGER), _signed_in(Role.CLERK, member.tomador_id)
    applications, claims = reverse("policies:applications"), reverse("claims:claims")
    name, search = member.insured.name, reverse("claims:search")
    return {
        "Home, staff": (staff, "/"),
        "Home, clerk": (clerk, "/"),
        "Applications": (staff, applications),
        "Applications, clerk": (clerk, applications),
        "Applications, by name": (staff, f"{applications}?q={name}"),
        "Applications, by NIF": (staff, f"{applications}?q={member.nif}"),
        "Insured": (staff, reverse("policies:insured_list")),
        "Colectivos": (staff, reverse("policies:colectivos")),
        "A colectivo's page": (clerk, reverse("policies:colectivo", args=[member.colectivo_id])),
        "Claims": (staff, claims),
        "Claims, by name": (staff, f"{claims}?q={name}"),
        "Notices": (staff, reverse("claims:notices")),
        "Settlements": (staff, reverse("claims:settlements")),
        "Top search, by name": (staff, f"{search}?buscar={name}"),
        "Top search, by NIF": (staff, f"{search}?buscar={member.nif}"),
        "Dashboard": (staff, f"{reverse('claims:dashboard')}?line={member.line.code}"),
        "Audit log": (staff, reverse("office:audit")),
    }


def _signed_in(role: str, tomador_id: int | None = None) -> Client:
    user, _ = User.objects.get_or_create(username=role, role=role)
    if tomador_id:
        Clerk.objects.get_or_create(user=user, tomador_id=tomador_id)
    client = Client(SERVER_NAME="localhost")
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def _time(client: Client, url: str) -> dict[str, float]:
    with CaptureQueriesContext(connection) as queries:
        first = _visit(client, url)
    count = len(queries)
    later = median(_visit(client, url) for _ in range(_VISITS))
    return {"first_ms": first, "ms": later, "queries": count}


def _visit(client: Client, url: str) -> float:
    started = time.perf_counter()
    response = client.get(url, follow=True)
    if response.status_code != 200:
        raise CommandError(f"{url} answered {response.status_code}")
    return 1000 * (time.perf_counter() - started)
