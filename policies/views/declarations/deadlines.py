"""Deadlines on the pages of colectivos, remesas and applications."""

from django.http import HttpRequest

from office.access import DESK
from office.models import Deadline
from office.navigation import Section
from office.views.agenda import Built, record_section, section
from policies.models import Application, Colectivo, Remesa


def _of_colectivo(_request: HttpRequest, colectivo: Colectivo) -> Built:
    # As a list: with a subquery, the OR below would read every open deadline.
    remesas = list(colectivo.remesas.values_list("pk", flat=True))
    of_remesas = Deadline.objects.about(Remesa).filter(subject_id__in=remesas)
    return section(Deadline.objects.of(colectivo) | of_remesas.open())


def _of_application(_request: HttpRequest, application: Application) -> Built:
    """Its remesa's too, unless that was voided or is owed for the other members alone."""
    own = Deadline.objects.of(application)
    if remesa := application.remesa:
        shared = Deadline.objects.of(remesa)
        if application.paid_on:
            shared = shared.exclude(state__in=("open", "lapsed"))
        own |= shared
    return section(own)


sections = [
    Section(Colectivo, "side", _of_colectivo, DESK, order=10),
    Section(Remesa, "side", record_section, DESK, order=10),
    Section(Application, "side", _of_application, DESK, order=10),
]
