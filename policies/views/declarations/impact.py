"""On the page where a draft is published: what it would do to the existing applications."""

from typing import Any

from django.db.models import Count, Sum
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path, reverse

from office.access import signed_in
from office.models import Role
from office.navigation import Section
from office.pages import run_action
from policies.models import Application
from policies.models.declarations import AMOUNTS
from policies.services.declarations import impact
from tariffs.models import LineVersion
from tariffs.views.finding import with_draft

# Up to this many parcels are priced while the page loads; more go to a worker.
MOST_AT_ONCE = 5000
TEMPLATE = "policies/declarations/draft_impact.html"


def section(request: HttpRequest, draft: LineVersion) -> tuple[str, dict[str, Any]]:
    size = impact.applications_to_try(draft).aggregate(n=Count("pk"), parcels=Sum("parcel_count"))
    context = {"draft": draft, "count": size["n"], "tried": impact.compared_line(draft)}
    if (size["parcels"] or 0) <= MOST_AT_ONCE:
        return TEMPLATE, context | _shown(impact.measure(draft))
    job = impact.latest_job(draft)
    if job and job.is_finished:
        context |= _shown(impact.Impact(**job.result))
    return TEMPLATE, context | {"job": job, "by_job": True}


def _shown(found: impact.Impact) -> dict[str, Any]:
    ids = [row["pk"] for row in (*found.movers, *found.refusals)]
    known = Application.objects.select_related("insured").in_bulk(ids)

    def linked(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [row | {"application": known[row["pk"]]} for row in rows if row["pk"] in known]

    labels = {field.name: field.verbose_name for field in Application._meta.fields}
    return {
        "impact": found,
        "totals": [
            (labels[name], before, after, after - before)
            for name, before, after in zip(AMOUNTS, found.before, found.after, strict=True)
            if before or after
        ],
        "movers": linked(found.movers),
        "refusals": linked(found.refusals),
    }


@with_draft
def measure(request: HttpRequest, draft: LineVersion) -> HttpResponseBase:
    back = reverse("tariffs:publish", args=[draft.line.code])
    return run_action(
        request,
        lambda: impact.start_measuring(draft=draft, by=signed_in(request), next_url=back),
        back=back,
    )


urlpatterns = [path("lineas/<slug:code>/borrador/efecto/", measure, name="measure_draft")]
sections = [Section(LineVersion, "preview", section, (Role.STAFF,))]
