from datetime import date, datetime, timedelta

import pytest
from django.utils import timezone

from claims.models import Notice
from claims.services.fieldwork import visits
from claims.services.fieldwork.assignment import assign
from claims.services.notices import requests
from claims.services.overview import timeline
from common.errors import Refusal
from tests.support import invented
from tests.support.invented import TODAY

WARNED = timezone.make_aware(datetime(1993, 7, 12, 9))


@pytest.fixture
def notice(insure, notify):
    return notify(insure(invented.entry(0))[0])


def next_tasks(notice, today=date(1993, 7, 11)):
    claim = Notice.objects.get(pk=notice.pk).claim
    return [(t.text, t.due_on) for t in timeline.tasks(claim, list(claim.notices.all()), today)]


def test_only_an_active_adjuster_takes_claims(notice, adjuster, staff):
    with pytest.raises(Refusal):
        assign([notice.claim], staff, staff)
    assert [assign([notice.claim], adjuster, staff) for _ in range(2)] == [1, 0]


def test_a_visit_needs_48_hours_or_agreement(notice, adjuster):
    def arrange(minutes, **more):
        starts_at = WARNED + timedelta(minutes=minutes)
        return visits.schedule_visit(
            claim=notice.claim, starts_at=starts_at, warned_at=WARNED, now=WARNED, by=None, **more
        )

    assign([notice.claim], adjuster, None)
    with pytest.raises(Refusal, match="48 horas: no antes del 14/07/1993 09:00"):
        arrange(48 * 60 - 1)
    assert not arrange(48 * 60).sooner_agreed
    assert arrange(60, sooner_agreed=True).sooner_agreed


def test_an_extension_only_lengthens_the_term(notice):
    def extend(until):
        said = {"authorised_on": date(1993, 7, 12), "authority": "ENESA 1", "today": TODAY}
        return visits.extend_inspection(notice_ids=[notice.pk], until=until, by=None, **said)

    with pytest.raises(Refusal):
        extend(date(1993, 7, 17))
    assert extend(date(1993, 7, 25)) == 1
    assert ("Inspeccionar los daños", date(1993, 7, 25)) in next_tasks(notice)


def test_overdue_documents_suspend_only_where_the_line_has_that_term(
    sunflower, change_terms, insure, notify
):
    def ask(claim, kind):
        day = date(1993, 7, 12)
        return requests.request_documents(
            claim=claim, kind=kind, requested_on=day, today=TODAY, by=None
        )

    plain = notify(insure(invented.entry(0))[0]).claim
    change_terms(sunflower, deadlines={"documents": {"days": 45}})
    strict = notify(insure(invented.entry(1))[0]).claim
    assert ask(plain, "area_proof").due_on == date(1993, 8, 26)
    ask(plain, "documents")
    asked, both = ask(strict, "documents"), [plain.pk, strict.pk]
    assert requests.suspended(both, date(1993, 8, 26)) == set()
    assert requests.suspended(both, date(1993, 8, 27)) == {strict.pk}
    requests.record_supplied(request=asked, supplied_on=date(1993, 9, 1), today=TODAY, by=None)
    assert requests.suspended(both, date(1993, 9, 1)) == set()


def test_the_timeline_follows_the_claim(notice, adjuster, appraise):
    assert next_tasks(notice)[0] == ("Asignar perito", date(1993, 7, 17))
    assign([notice.claim], adjuster, None)
    assert next_tasks(notice)[0] == ("Inspeccionar los daños", date(1993, 7, 17))
    appraise(notice, 3000, harvested_on=date(1993, 9, 1))
    assert next_tasks(notice, date(1993, 9, 1)) == [
        ("Liquidar el expediente y pagar la indemnización", date(1993, 10, 31))
    ]
