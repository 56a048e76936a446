"""The home page's part on colectivos and drafts."""

from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.access import signed_in
from office.models import Role
from office.navigation import Built, Panel
from office.queues import Queue
from policies.models import Application, Colectivo
from policies.services.declarations.colectivos import closing_day
from policies.services.declarations.open_lines import (
    crop_lines,
    is_open,
    last_closing_day,
    loaded_terms,
)
from policies.views.declarations.colectivos import with_totals

_SHOWN = 8


def my_colectivos(request: HttpRequest) -> Built:
    today = timezone.localdate()
    own = Colectivo.objects.visible_to(signed_in(request)).select_related("line__current")
    rows = []
    for colectivo in with_totals(own)[:_SHOWN]:
        closes_on = closing_day(colectivo)
        days_left = (closes_on - today).days if closes_on else None
        owed = colectivo.remesas.aggregate(total=Sum("outstanding", default=0))["total"]
        rows.append((colectivo, closes_on, days_left, is_open(colectivo.line, today), owed))
    return "policies/declarations/colectivos_panel.html", {"rows": rows}


def open_lines(request: HttpRequest) -> Built:
    today = timezone.localdate()
    taken = set(Colectivo.objects.visible_to(signed_in(request)).values_list("line", flat=True))
    lines = [
        (line, last_closing_day(loaded_terms(line)))
        for line in crop_lines()
        if line.pk not in taken and is_open(line, today)
    ]
    return ("policies/declarations/open_lines_panel.html", {"lines": lines}) if lines else None


panels = [
    Panel(my_colectivos, (Role.CLERK,), order=10, wide=True),
    Panel(open_lines, (Role.CLERK,), order=15),
]
queues = [
    Queue(
        _("Individual policies in draft"),
        lambda: [Application.objects.filter(state=Application.State.DRAFT, colectivo=None)],
        "policies:applications",
        "?state=draft&kind=individual",
    )
]
