"""Deadlines on the pages of claims and notices."""

from django.http import HttpRequest

from claims.models import Claim, Notice
from claims.services.notices import deadlines
from office.access import EVERYONE
from office.models import Deadline
from office.navigation import Section
from office.views.agenda import Built, record_section, section


def _of_notice(_request: HttpRequest, notice: Notice) -> Built:
    return section(
        Deadline.objects.of(notice.claim).filter(kind__in=deadlines.SOURCE.codes, part=notice.pk)
    )


sections = [
    Section(Claim, "side", record_section, EVERYONE, order=70),
    Section(Notice, "side", _of_notice, EVERYONE, order=10),
]
