from datetime import date

import pytest
from django.urls import reverse

from claims.models import Notice, Visit
from claims.services.fieldwork.assignment import assign
from claims.services.fieldwork.rounds import field_work
from claims.views.fieldwork import rounds
from office.templatetags.figures import moment
from tests.support import invented

ROUND = {
    "visit_on": "15/07/1993",
    "visit_time": "09:00",
    "warned_on": "12/07/1993",
    "warned_time": "10:00",
    "minutes_apart": "45",
}


@pytest.fixture
def claims(insure, notify, adjuster):
    """Three, of which the last has no adjuster."""
    found = [notify(each).claim for each in insure(*map(invented.entry, range(3)))]
    assign(found[:2], adjuster, None)
    return found


def times():
    return [moment(visit.starts_at) for visit in Visit.objects.order_by("claim")]


def chosen(claims):
    keys = Notice.objects.filter(claim__in=claims).values_list("pk", flat=True)
    return f"{reverse('claims:arrange_visits')}?notices={','.join(map(str, keys))}"


def test_staff_arrange_all_the_visits_or_none(claims, staff, client):
    client.force_login(staff)
    assert f"{claims[2]}: " in client.post(chosen(claims), ROUND).text
    too_soon = client.post(chosen(claims[:2]), ROUND | {"visit_on": "13/07/1993"})
    assert "no antes del 14/07/1993 10:00" in too_soon.text
    too_late = client.post(chosen(claims[:2]), ROUND | {"visit_time": "23:30"})
    assert "no caben en un día" in too_late.text
    assert times() == []
    client.post(chosen(claims[:2]), ROUND)
    assert times() == ["15/07/1993 09:00", "15/07/1993 09:45"]


def test_an_adjuster_plans_a_round_of_their_own_claims_only(claims, adjuster, client):
    client.force_login(adjuster)
    address, keys = reverse("claims:plan_round"), [claim.pk for claim in claims]
    assert "claims" in client.post(address, ROUND | {"claims": keys}).context["form"].errors
    client.post(address, ROUND | {"claims": keys[:2]})
    assert times() == ["15/07/1993 09:00", "15/07/1993 09:45"]


def test_a_long_round_is_narrowed_by_searching(claims, adjuster, client, monkeypatch):
    monkeypatch.setattr(rounds, "_IN_A_ROUND", 1)
    client.force_login(adjuster)
    address = reverse("claims:plan_round")
    assert "los 1 primeros de 2" in client.get(address).text
    client.post(f"{address}?q={claims[1].application.nif}", ROUND | {"claims": claims[1].pk})
    assert Visit.objects.get().claim == claims[1]


def test_field_work_finds_notices_by_their_claim(adjuster):
    assert "notice_by_state" not in field_work(adjuster, date(1993, 7, 14)).explain()
