"""Claims on the home page, and on the pages of the records that they hang from."""

from collections import Counter
from typing import Any

from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils import timezone

from claims.models import Claim, DocumentRequest, Notice
from claims.models.claims import CHANGED
from claims.models.notices import BARRED, UNFINISHED, UNINSPECTED
from claims.services.fieldwork.assignment import open_notices
from claims.services.notices.following import covered_after_all
from claims.services.overview.stages import Stage, stage_of, with_stage
from claims.views.notices.lists import stage_badge
from common.counting import count_at_a_glance, glance_at
from office.access import DESK, signed_in
from office.models import Role
from office.navigation import Built, Panel, Section
from policies.models import Application, Colectivo

_SHOWN = 5
_OUTLAST_SETTLING = (Stage.SETTLED, Stage.REJECTED, Stage.INCOMPLETE, Stage.WITHDRAWN)


def clerk_panel(request: HttpRequest) -> Built:
    user = signed_in(request)
    if not (counts := _by_stage(Claim.objects.visible_to(user))):
        return None
    notices = Notice.objects.visible_to(user).exclude(state__in=Notice.DROPPED)
    awaited = DocumentRequest.objects.visible_to(user).filter(supplied_on=None, withdrawn_on=None)
    return "claims/overview/clerk_panel.html", {
        "stages": [(s.value, stage_badge(s), counts[s]) for s in Stage if s in counts],
        "unfinished": notices.filter(UNFINISHED).order_by("pk")[:_SHOWN],
        "awaited": awaited.select_related("claim")[:_SHOWN],
    }


def _by_stage(claims: QuerySet[Claim]) -> dict[str, int]:
    """Among the oldest that are still to settle, and the newest of all."""
    keys = claims.values_list("pk", flat=True)
    due, newest = glance_at(keys.filter(CHANGED).order_by("pk")), glance_at(keys.order_by("-pk"))
    seen: Any = with_stage(Claim.objects.filter(pk__in={*due.rows, *newest.rows}))
    return {
        stage: (newest if stage in _OUTLAST_SETTLING else due).figure(count)
        for stage, count in Counter(seen.values_list("stage", flat=True)).items()
    }


def staff_panel(request: HttpRequest) -> Built:
    # The newest are those most likely to lack an adjuster.
    newest = glance_at(open_notices().order_by("-pk").values_list("claim__adjuster", flat=True))
    late = Notice.objects.filter(UNINSPECTED, inspect_by__lt=timezone.localdate())
    to_review = list(covered_after_all().order_by("pk")[:_SHOWN])
    unsettled = Notice.objects.filter(BARRED, claim__revision__gt=F("claim__settled_revision"))
    barred = list(unsettled.order_by("pk")[:_SHOWN])
    if not (newest.rows or to_review or barred):
        return None
    return "claims/overview/staff_panel.html", {
        "open": newest.figure(len(newest.rows)),
        "unassigned": newest.figure(newest.rows.count(None)),
        "overdue": count_at_a_glance(late.order_by("inspect_by")),
        "to_review": to_review,
        "barred": barred,
        "more_to_review": len(to_review) == _SHOWN,
    }


def application_section(request: HttpRequest, application: Application) -> Built:
    claim = getattr(application, "claim", None)
    if application.state == Application.State.DRAFT and not claim:
        return None
    return "claims/overview/application_section.html", {
        "application": application,
        "claim": claim,
        "stage": claim and stage_badge(stage_of(claim)),
        "notices": claim and claim.notices.select_related("parcel").order_by("occurred_on", "pk"),
    }


def colectivo_section(request: HttpRequest, colectivo: Colectivo) -> Built:
    if not colectivo.applications.exclude(state=Application.State.DRAFT).exists():
        return None
    storms = colectivo.storms.order_by("-occurred_on")[:_SHOWN]
    return "claims/overview/colectivo_section.html", {"colectivo": colectivo, "storms": storms}


def uncovered_section(request: HttpRequest, application: Application) -> Built:
    claims = Claim.objects.visible_to(signed_in(request)).filter(application=application)
    claim = claims.select_related("application__insured", "application__line").first()
    return ("claims/overview/uncovered_claim.html", {"claim": claim}) if claim else None


panels = [Panel(clerk_panel, (Role.CLERK,), 30), Panel(staff_panel, (Role.STAFF,), 30)]
sections = [
    Section(Application, "uncovered", uncovered_section, DESK),
    Section(Application, "main", application_section, DESK, 30),
    Section(Colectivo, "main", colectivo_section, DESK, 60),
]
