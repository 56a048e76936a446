"""The same losses, by screen, API, uploaded sheet and command, leave the same claim."""

from datetime import date
from decimal import Decimal

import pytest

from claims.services.appraisal_sheet import notices as sheet_notices
from claims.services.notices.admission import Admission
from policies.models import Insured
from tariffs.services.loading import load_line
from tests.parity.doors_of_claims import Doors, Findings, Loss, generated
from tests.parity.snapshots import ANSWER, assert_alike, differences, mailed, through_each
from tests.support import invented
from tests.support.field import cereal_farm, vineyards

# Who entered it and how, and how many steps that took.
BY_DOOR = {
    "*.entered_by_id", "office.auditentry.user_id", "policies.upload", "policies.apitoken",
    "office.deadline.id", "claims.notice.channel", "claims.notice.sent_on",
    "claims.claim.revision", "claims.claim.settled_revision",
    # A sheet vouches for the signature, and its acta is drawn up when it is first needed.
    "claims.acta",
    # It says whether a sheet wrote the record.
    "claims.appraisal.as_imported",
}  # fmt: skip
# A sheet records a parcel's harvest, findings and signature in one entry.
IN_ONE_ENTRY = ("Recorded the appraisal", "Recorded the harvest", "Recorded the insured's agree")


def only_some_write(outcomes):
    notices = next(iter(outcomes.values()))["claims.notice"]
    rejected = {notice["id"] for notice in notices if notice["state"] == "rejected"}

    def skip(table, row):
        if table == "office.auditentry":
            return row["action"].startswith((*IN_ONE_ENTRY, "Imported the sheet"))
        if table != "office.deadline" or row["part"] in rejected:
            return False
        # A term that a sheet meets in the very step that starts it was never pending.
        in_time = row["state"] == "met" and (row["met_on"] or date.min) <= row["due_on"]
        return in_time or row["state"] == "dropped"

    return skip


def sunflowers(insure):
    return insure(invented.entry(0, invented.parcel(), invented.parcel(parcel="3")))[0]


def frosted_vines(insure):
    vines = invented.parcel(crop="uva-tinta", price=None, area_ha=Decimal(2))
    entry = invented.entry(
        3, vines, vines._replace(parcel="3"), modality="", signed_on=date(1981, 4, 1)
    )
    return insure(entry, line=load_line("vinedo-helada-1981"), paid_on=date(1981, 4, 1))[0]


@pytest.fixture
def compare(client, staff, program, tmp_path):
    """`compare(application, findings)` gives each door's outcome."""
    client.force_login(staff)

    def run(application, found):
        Insured.objects.update(address="Calle Inventada 1", email="socio@example.org")
        return through_each(Doors(client, program, tmp_path).all(), application, found)

    return run


def agreed(outcomes):
    assert_alike(outcomes, BY_DOOR, only_some_write(outcomes))
    assert "socio@example.org" in mailed(outcomes)
    return outcomes["screen"]


@pytest.mark.parametrize("farm", [sunflowers, cereal_farm, frosted_vines, vineyards])
def test_generated_losses_leave_the_same_claim(farm, insure, compare):
    application = farm(insure)
    results = [agreed(compare(application, generated(application, seed))) for seed in range(3)]
    states = {notice["state"] for each in results for notice in each["claims.notice"]}
    assert states == {"appraised", "rejected"}
    assert any(each[ANSWER][0][ANSWER] for each in results)


def in_the_waiting_period(**figures):
    hail = Loss("pedrisco", date(1993, 5, 8), date(1993, 5, 9), 4000)
    return [
        Findings(1, [hail], {"expected_kg": 10_000, "appraised_on": date(1993, 6, 1)} | figures)
    ]


@pytest.mark.parametrize("extra", ["replanting", "samples_value"])
def test_hail_in_the_waiting_period_pays_nothing_by_any_door(extra, insure, compare):
    (application,) = insure(invented.entry(0))
    result = agreed(compare(application, in_the_waiting_period(**{extra: 60_000})))
    assert result[ANSWER] == [{ANSWER: 0}]
    assert [row["rejection_ground"] for row in result["claims.notice"]] == ["loss_before_cover"]


def test_a_door_with_a_rule_of_its_own_is_found_out(insure, compare, monkeypatch):
    monkeypatch.setattr(sheet_notices, "admit", lambda *facts, is_complete: Admission("open"))
    (application,) = insure(invented.entry(0))
    outcomes = compare(application, in_the_waiting_period())
    found = "\n".join(differences(outcomes, BY_DOOR, only_some_write(outcomes)))
    assert all(
        table in found for table in ("claims.notice", "office.deadline", "office.auditentry")
    )


def test_a_misspelt_cause_is_refused_by_every_door_and_drought_keeps_its_exemption(
    insure, compare, program, tmp_path
):
    application = vineyards(insure)
    figures = {"final_kg": 400, "appraised_on": date(1987, 7, 1)}

    def drought(cause):
        late = Loss(cause, date(1987, 6, 1), date(1987, 6, 20))
        return [
            Findings(1, [late], figures | {"samples_value": 5000}),
            Findings(2, [late], figures),
        ]

    with pytest.raises(AssertionError, match="Quería decir «Sequía»"):
        Doors(None, program, tmp_path).command(application, drought("Seqía"))
    body = {"application_id": application.pk, "parcel": 1, "occurred_on": "1987-06-01"}
    refused = program.post("notices", body | {"risk": "Seqía"})
    assert "Quería decir «Sequía»" in refused.json()["errors"][0]["message"]
    assert agreed(compare(application, drought("sequia")))[ANSWER] == [{ANSWER: 45_000}]


def test_a_cause_too_long_to_store_is_refused_by_the_api_as_by_the_sheet(insure, program, tmp_path):
    application, cause = vineyards(insure), "x" * 41
    loss = Loss(cause, date(1987, 6, 1), date(1987, 6, 2))
    with pytest.raises(AssertionError, match="el máximo es de 40 caracteres"):
        Doors(None, program, tmp_path).command(application, [Findings(1, [loss], {"final_kg": 0})])
    body = {"application_id": application.pk, "parcel": 1, "occurred_on": "1987-06-01"}
    refused = program.post("notices", body | {"risk": cause})
    assert refused.status_code == 422
    assert "el máximo es de 40 caracteres" in refused.json()["errors"][0]["message"]
    assert program.post("notices", body | {"risk": cause[:40]}).status_code == 201
