"""What waits to be settled: on staff's home page, and on each claim's."""

from typing import Any

from django.http import HttpRequest
from django.utils import timezone

from claims.models import Claim, RunItem, SettlementRun
from claims.models.claims import CHANGED
from claims.services.settlement import readiness
from claims.services.settlement.awards import why
from claims.services.settlement.settling import preview_claims
from common.counting import glance_at
from office.access import EVERYONE
from office.models import Role
from office.navigation import Panel, Section
from tariffs.models import Line


def ready_to_settle(request: HttpRequest) -> tuple[str, dict[str, Any]] | None:
    oldest = Claim.objects.filter(CHANGED).order_by("pk")
    due = glance_at(oldest.values_list("pk", "application", "application__line"))
    lines: list[dict[str, Any]] = []
    for line in Line.objects.filter(pk__in={line_id for *_keys, line_id in due.rows}):
        own = {pk: application for pk, application, line_id in due.rows if line_id == line.pk}
        # Both keys, or PostgreSQL may read all of the line's applications to join these few.
        seen = {"pk__in": list(own), "application__pk__in": list(own.values())}
        ready = readiness.ready_claims(line, timezone.localdate()).filter(**seen).count()
        lines.append({"line": line, "due": len(own), "ready": ready})
    unfinished = SettlementRun.objects.filter(is_preview=False, finished_at=None)
    context = {
        "lines": sorted(lines, key=lambda row: -row["ready"]),
        "runs": list(unfinished.select_related("line")[:5]),
        "is_cut": due.is_cut,
    }
    return ("claims/settlement/ready_panel.html", context) if any(context.values()) else None


def claim_section(request: HttpRequest, claim: Claim) -> tuple[str, dict[str, Any]]:
    today = timezone.localdate()
    context: dict[str, Any] = {
        "claim": claim,
        "settlements": claim.settlements.defer("steps", "parcels").order_by("number"),
    }
    for verdict in preview_claims(line=claim.application.line, ids=[claim.pk], on=today):
        context |= {
            "item": RunItem(outcome=verdict.outcome),
            "reasons": why(verdict.holds, verdict.faults),
        }
        if "in_cover" in verdict.holds:
            standing = readiness.parcels_in_cover(today)
            context["in_cover"] = standing.filter(application=claim.application_id)
    return "claims/settlement/claim_section.html", context


panels = [Panel(ready_to_settle, (Role.STAFF,), order=40)]
sections = [Section(Claim, "side", claim_section, EVERYONE, order=10)]
