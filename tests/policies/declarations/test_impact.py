from decimal import Decimal

import pytest
from django.urls import reverse

from office.models import Job
from office.services import jobs
from policies.services.declarations import impact
from policies.tasks import impact as _registers_the_handler  # noqa: F401
from tariffs.rules import Rate
from tariffs.services import drafts, opening, rates
from tests.support import invented


@pytest.fixture
def draft(sunflower, enrol):
    """Albacete's rate becomes 10, and Burgos loses its own."""
    enrol(
        invented.entry(0),
        invented.entry(1, invented.parcel(area_ha=Decimal(20))),
        invented.entry(2, invented.parcel(province=9, municipality="Burgos")),
    )
    draft = drafts.open_draft(line=sunflower, by=None)
    return rates.replace_rates(draft=draft, rates=[Rate(2, rate=Decimal(10))], by=None)


def test_it_gives_totals_movers_and_refusals_and_changes_nothing(draft):
    stored = list(draft.line.applications.order_by("pk").values())
    found = impact.measure(draft)
    assert found.before[1] == stored[0]["premium"] + stored[1]["premium"]
    assert found.after[:2] == [900_000, 90_000]
    assert (found.compared, found.dearer, found.cheaper, found.refused) == (2, 2, 0, 1)
    assert [row["pk"] for row in found.movers] == [stored[1]["id"], stored[0]["id"]]
    assert "Burgos" in found.refusals[0]["reason"]
    assert list(draft.line.applications.order_by("pk").values()) == stored


def test_a_plain_roll_over_moves_no_premium(draft):
    found = impact.measure(opening.roll_over(line=draft.line, plan_year=2027, by=None))
    assert (found.compared, found.movers, found.before) == (3, [], found.after)
    assert found.after[0] == 4 * 180_300


def test_a_large_line_is_measured_by_a_job_until_the_draft_changes(
    draft, client, staff, monkeypatch
):
    monkeypatch.setattr("policies.views.declarations.impact.MOST_AT_ONCE", 2)
    client.force_login(staff)
    url = reverse("tariffs:publish", args=["girasol-1993"])
    assert "90.000 ptas" not in client.get(url).text
    for _ in range(2):
        client.post(reverse("policies:measure_draft", args=["girasol-1993"]))
    jobs.run(Job.objects.get().pk)
    assert "90.000 ptas" in client.get(url).text
    drafts.edit_terms(draft=draft, values={"waiting_days": 3}, by=staff)
    assert "90.000 ptas" not in client.get(url).text
