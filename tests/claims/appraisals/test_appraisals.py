from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.db.models import F
from django.test.utils import CaptureQueriesContext

from claims.models import Appraisal, Claim, Notice
from claims.services.appraisals import (
    LossFinding,
    ParcelFindings,
    preview_appraisal,
    record_appraisal,
    record_appraisals,
)
from claims.services.appraisals.cases import case_of
from claims.services.notices.claims import reopen
from common.errors import Refusal
from office.services.audit import history
from tests.support import field, invented
from tests.support.invented import TODAY

HARVEST = date(1993, 9, 20)


@pytest.fixture
def notice(insure, notify):
    return notify(insure(invented.entry())[0])


def total(notice):
    return case_of(notice.claim).indemnity().total


def revision(notice):
    return Claim.objects.get(pk=notice.claim_id).revision


def entry(notice, kg, row=None):
    figures = {"expected_kg": Decimal(10_000)}
    return ParcelFindings(
        notice.claim_id, notice.parcel_id, figures, [LossFinding(notice.pk, Decimal(kg))], row=row
    )


def test_an_appraisal_answers_its_notice_and_dates_the_harvest(notice, appraise):
    appraisal = appraise(notice, 3000, harvested_on=HARVEST, appraised_on=date(1993, 7, 15))
    notice = Notice.objects.get()
    assert (appraisal.agreement, notice.state) == ("agreed", "appraised")
    assert (notice.inspected_on, notice.parcel.harvested_on) == (date(1993, 7, 15), HARVEST)
    assert total(notice) == 81_000
    assert history(notice.claim).filter(details__parcels="1").count() == 1


def test_a_repeat_changes_nothing_even_once_settled(notice, appraise):
    appraise(notice, Decimal("3000.25"), compensations=500)
    Claim.objects.update(
        settled_revision=F("revision"),
        settled_application_revision=notice.claim.application.revision,
    )
    seen = revision(notice), history(notice.claim).count()
    appraise(notice, Decimal("3000.25"), compensations=500, agreed=False, revision=0)
    assert (revision(notice), history(notice.claim).count()) == seen
    with pytest.raises(Refusal, match="liquidado"):
        appraise(notice, 4000, reason="Recuento")
    reopen(claim=notice.claim, reason="Recuento", today=TODAY, by=None)
    assert appraise(notice, 4000, reason="Recuento").revision == 2


def test_a_signed_appraisal_changes_only_for_a_reason_and_is_signed_again(notice, appraise):
    appraise(notice, 3000)
    with pytest.raises(Refusal, match="firmada"):
        appraise(notice, 2000)
    with pytest.raises(Refusal, match="firmada"):
        appraise(notice, 3000, harvested_on=date(1993, 7, 1))
    assert appraise(notice, 3000, harvested_on=HARVEST, agreed=False).agreement == "agreed"
    assert appraise(notice, 2000, agreed=False, reason="Recuento").agreement == "pending"


def test_a_second_storm_adds_to_the_first(notice, notify, appraise):
    appraise(notice, 600)
    second = notify(notice.claim.application, occurred_on=date(1993, 8, 1))
    assert appraise(second, 600, agreed=False).agreement == "pending"
    assert total(notice) == 32_400


@pytest.mark.parametrize(
    ("changes", "at"),
    [
        ({"expected_kg": 2999}, "lost_kg"),
        ({"expected_kg": None}, "expected_kg"),
        ({"affected_ha": 11}, "affected_ha"),
        ({"deductions": Decimal("0.5")}, "deductions"),
        ({"compensations": -1}, "compensations"),
        ({"harvested_on": date(2030, 1, 1)}, "harvested_on"),
        ({"harvested_on": date(1992, 1, 1)}, "harvested_on"),
        ({"appraised_on": date(1993, 7, 1)}, "appraised_on"),
        ({"final_kg": 5}, "final_kg"),
        ({"forfeited": "forage"}, "forfeited"),
        ({"forfeited": "witness_samples", "forfeits_application": True}, "forfeits_application"),
    ],
)
def test_impossible_findings_are_refused_by_field(notice, appraise, changes, at):
    with pytest.raises(Refusal) as refused:
        appraise(notice, 3000, **changes)
    assert [problem.field for problem in refused.value.problems] == [at]
    assert not Appraisal.objects.exists()


def test_a_stale_form_is_refused(notice, appraise):
    appraise(notice, 3000, agreed=False, revision=0)
    with pytest.raises(Refusal):
        appraise(notice, 2000, agreed=False, revision=0)
    assert appraise(notice, 2000, agreed=False, revision=1).revision == 2


def test_a_rejected_notice_is_not_appraised(notice, notify, appraise):
    early = notify(notice.claim.application, occurred_on=date(1993, 5, 6))
    with pytest.raises(Refusal, match=early.reference):
        appraise(early, 3000)


def test_many_are_refused_together_or_stored_in_few_queries(insure, notify, monkeypatch):
    notices = [notify(application) for application in insure(*map(invented.entry, range(12)))]
    bad = [entry(n, 10_001 if row in (5, 9) else 2000, row) for row, n in enumerate(notices)]
    with monkeypatch.context() as patch, pytest.raises(Refusal) as refused:
        patch.setattr("claims.services.appraisals.recording._CLAIMS_AT_ONCE", 3)
        record_appraisals(bad, today=TODAY, by=None)
    assert [problem.row for problem in refused.value.problems] == [5, 9]
    assert not Appraisal.objects.exists()
    good, queries = [entry(notice, 2000) for notice in notices], []
    for some in (good[:2], good[2:]):
        with CaptureQueriesContext(connection) as captured:
            assert record_appraisals(some, today=TODAY, by=None).created == len(some)
        queries.append(len([query for query in captured if "SELECT" in query["sql"]]))
    assert queries[0] == queries[1]
    assert record_appraisals(good, today=TODAY, by=None) == (0, 0, 12)


def test_a_forfeit_strikes_the_parcel_or_the_application(insure, notify, appraise):
    (application,) = insure(invented.entry(0, invented.parcel(), invented.parcel(parcel="3")))
    first, second = notify(application, 1), notify(application, 2)
    appraise(first, 3000)
    appraise(second, 3000, agreed=False, forfeited="obstruction")
    assert total(first) == 81_000
    appraise(second, 3000, agreed=False, forfeits_application=True)
    assert total(first) == 0
    lifted = {"forfeited": None, "forfeits_application": False}
    trial = preview_appraisal(
        first.claim, ParcelFindings(second.claim_id, second.parcel_id, lifted), TODAY
    )
    appraise(second, 3000, **lifted)
    assert total(first) == trial.indemnity.total == 162_000


def test_parts_of_a_cereal_parcel_are_tested_apart(insure, notify, appraise):
    notice = notify(field.cereal_farm(insure), occurred_on=date(1986, 6, 1))
    parts = [
        LossFinding(notice.pk, Decimal(300), "Norte", Decimal(1)),
        LossFinding(notice.pk, Decimal(300), "Sur", Decimal(5)),
    ]
    appraise(notice, expected_kg=20_000, losses=parts)
    assert total(notice) == 6750


@pytest.mark.parametrize(("notified", "amount"), [(2, 31_000), (20, 30_000)])
def test_a_farm_is_appraised_parcel_by_parcel(insure, notify, appraise, notified, amount):
    farm = field.vineyards(insure)
    notice = notify(farm, 1, "otra-causa", date(1987, 5, 1), notified_on=date(1987, 5, notified))
    appraise(notice, final_kg=200, samples_value=1000)
    assert case_of(notice.claim).indemnity_so_far() is None
    other = {"claim": notice.claim, "parcel": farm.parcels.get(number=2), "today": TODAY}
    with pytest.raises(Refusal):
        record_appraisal(**other, by=None)
    record_appraisal(**other, final_kg=Decimal(800), by=None)
    assert total(notice) == amount
