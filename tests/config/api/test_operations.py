import json

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from claims.models import Notice, Settlement
from config.api.urls import api
from office.services import audit
from policies.models import Application, Remesa
from tariffs.cases import answer
from tests.support import invented
from tests.support.api import LINE, declaration, faults

pytestmark = pytest.mark.usefixtures("sunflower")


def hail(application, **changes):
    loss = {"risk": "Pedrisco", "occurred_on": "1993-07-10", "address": "Calle Inventada 1"}
    return {"application_id": application.pk, "parcel": 1} | loss | changes


def test_a_line_gives_its_terms_and_rates(program, sunflower):
    assert [line["code"] for line in program.get("lines").json()["items"]] == [LINE]
    line = program.get(f"lines/{LINE}").json()
    assert line["takes_declarations"] and line["terms"]["crops"][0]["code"] == "girasol"
    rates = program.get(f"lines/{LINE}/rates", province=2).json()["items"]
    stored = sunflower.current.rates.filter(province=2).order_by("pk")
    assert rates and [rate["rate"] for rate in rates] == [str(row.rate) for row in stored]


def test_an_unpublished_line_is_not_there(program, sunflower):
    sunflower.current = None
    sunflower.save()
    assert faults(program.get(f"lines/{LINE}"), 404)
    assert faults(program.post("quotes", declaration())) == [(None, "line")]


def test_a_quote_a_draft_and_calculate_agree(program, sunflower):
    body = declaration(parcel={"area_ha": 10.07})
    quote = program.post("quotes", body).json()
    assert not Application.objects.exists()
    draft = program.post("applications", body).json()
    case = {name: body[name] for name in ("line", "modality", "signed_on", "parcels")}
    calculated = answer(json.dumps(case | {"insured_count": 1}), lambda _: sunflower.current.book)
    for name in ("capital", "premium", "subsidy", "payable", "steps"):
        assert quote[name] == draft[name] == calculated[name]
    assert draft["capital"] == "302100"
    assert quote["parcels"][0].items() <= draft["parcels"][0].items()
    assert program.get(f"applications/{draft['id']}").json() == draft


def test_a_write_is_audited_as_the_tokens(program):
    program.post("applications", declaration())
    application = Application.objects.get()
    assert {str(entry.user) for entry in audit.history(application)} == {"API · Gestión"}


def test_a_draft_is_replaced_from_its_last_revision_and_discarded(program):
    draft = program.post("applications", declaration()).json()
    path = f"applications/{draft['id']}"
    body = declaration(parcel={"area_ha": "20"}, revision=draft["revision"])
    del body["line"]
    assert program.call("put", path, body).json()["capital"] == "600000"
    assert faults(program.call("put", path, body)) == [(None, None)]
    assert program.call("delete", path).status_code == 204
    assert faults(program.get(path), 404)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (declaration(parcel={"area_ha": "1,5", "x": 1}), [(1, "area_ha"), (1, "x")]),
        (declaration(parcel={"comarca": 77}), [(1, "comarca")]),
        (declaration(parcel={"area_ha": "1.00001"}), [(1, "area_ha")]),
        (declaration(parcel={"polygon": "1" * 21}), [(1, "polygon")]),
        (declaration(insured={"nif": "1A", "name": " "}), [(None, "nif"), (None, "name")]),
        (declaration(insured={"nif": "1R", "name": "a\0b"}), [(None, "name")]),
        (declaration(insured={"nif": "1R", "name": "a\ud800"}), [(None, "name")]),
        (declaration(insured={"nif": "1R", "name": "a", "email": "b"}), [(None, "email")]),
        (declaration(attested=False), [(None, "attested")]),
        (declaration(late_signing_agreed=True), [(None, "late_signing_agreed")]),
        (declaration(signed_on="03/05/1993"), [(None, "signed_on")]),
        (declaration(parcels=[]), [(None, "parcels")]),
        (declaration(parcels=[{}] * 10_001), [(None, "parcels")]),
    ],
)
def test_a_refusal_names_every_field_and_saves_nothing(program, body, expected):
    assert faults(program.post("applications", body)) == expected
    assert not Application.objects.exists()


def test_refusals_are_in_spanish_unless_english_is_asked_for(program):
    body = declaration(parcels=[])
    assert "vacío" in program.post("quotes", body).json()["errors"][0]["message"]
    english = program.post("quotes", body, **{"Accept-Language": "fr, en-GB;q=0.8"})
    assert english.json()["errors"][0]["message"] == "“parcels” cannot be empty."


def test_djangos_own_errors_have_the_same_shape(program):
    assert faults(program.post("quotes", "{"), 400)
    assert faults(program.get("lines/%00"), 400)
    assert faults(program.get("nothing"), 404)
    assert faults(program.call("delete", "lines"), 405)


def test_a_remesa_is_quoted_sent_and_withdrawn(program, enrol):
    enrol(invented.entry(0), invented.entry(1))
    quote = program.post("remesa-quotes", {"line": LINE}).json()
    for wrong in ("1", "1.5"):
        assert faults(program.post("remesas", {"line": LINE, "expected_payable": wrong}))
    remesa = program.post("remesas", {"line": LINE, "expected_payable": quote["payable"]}).json()
    assert remesa["outstanding"] == quote["payable"] == str(Remesa.objects.get().payable)
    assert (remesa["state"], remesa["pay_by"]) == ("awaiting", quote["pay_by"])
    sent = program.get("applications", remesa_id=remesa["id"], state="sent").json()["items"]
    assert len(sent) == 2
    assert faults(program.call("delete", f"applications/{sent[0]['id']}"))
    assert program.post(f"remesas/{remesa['id']}/withdrawal").json()["state"] == "withdrawn"


def test_a_notice_cannot_be_backdated_while_the_campaign_runs(program, insure):
    (application,) = insure(invented.entry())
    with time_machine.travel("1993-07-12 10:00 +0200"):
        backdated = program.post("notices", hail(application, notified_on="1993-07-10"))
        notice = program.post("notices", hail(application)).json()
    assert faults(backdated) == [(None, "notified_on")]
    assert (notice["notified_on"], notice["state"]) == ("1993-07-12", "open")
    assert notice["in_cover"] and notice["on_time"] and notice["cover"]["article"]


def test_a_notice_is_checked_rejected_or_completed(program, insure):
    (application,) = insure(invented.entry())
    assert faults(program.post("notices", hail(application, risk="pedrsco"))) == [(None, "risk")]
    assert faults(program.post("notices", hail(application, parcel=2))) == [(None, "parcel")]
    early = program.post("notices", hail(application, occurred_on="1993-05-04")).json()
    assert early["state"] == "rejected" and early["rejection"]["text"]
    notice = program.post("notices", hail(application, address="")).json()
    assert notice["state"] == "incomplete"
    done = program.post(f"notices/{notice['id']}/completion", {"address": "Calle Inventada 2"})
    assert done.json()["state"] == "open"


def test_a_settlement_explains_its_indemnity(program, hailed, settle):
    hailed(4000, 500)
    settle()
    (listed,) = program.get("settlements", nif=invented.nif(0).lower()).json()["items"]
    settlement = program.get(f"settlements/{listed['id']}").json()
    assert settlement["indemnity"] == settlement["parcels"][0]["indemnity"] == "108000"
    assert settlement["steps"][-1]["amount"] == "108000"


def test_another_tomadors_records_are_not_there(other_program, hailed, settle, enrol):
    application = hailed(4000)[0].application
    settle()
    (draft_id,) = enrol(invented.entry(5)).application_ids
    notice, remesa = Notice.objects.get().pk, application.remesa_id
    replacement = declaration(5, revision=1)
    del replacement["line"]
    for call in [
        ("get", f"applications/{draft_id}"),
        ("put", f"applications/{draft_id}", replacement),
        ("delete", f"applications/{draft_id}"),
        ("get", f"remesas/{remesa}"),
        ("post", f"remesas/{remesa}/withdrawal"),
        ("get", f"notices/{notice}"),
        ("post", "notices", hail(application)),
        ("post", f"notices/{notice}/completion", {"address": "Calle Inventada 2"}),
        ("get", f"settlements/{Settlement.objects.get().pk}"),
    ]:
        assert faults(other_program.call(*call), 404), call
    assert faults(other_program.post("remesas", {"line": LINE, "application_ids": [draft_id]}))
    for path in ("applications", "remesas", "notices", "settlements"):
        assert other_program.get(path).json() == {"items": [], "next_cursor": None}


def test_every_operation_needs_a_token_and_a_session_is_none(client, staff):
    client.force_login(staff)
    paths = api.get_openapi_schema()["paths"]
    assert paths
    for path, methods in paths.items():
        for method in methods:
            assert faults(client.generic(method, path.format(id=1, code=LINE)), 401)


def test_paging_skips_nothing_when_a_row_goes(program, enrol):
    ids = enrol(*map(invented.entry, range(4))).application_ids
    first = program.get("applications", limit=2).json()
    program.call("delete", f"applications/{ids[0]}")
    second = program.get("applications", limit=2, cursor=first["next_cursor"]).json()
    assert [item["id"] for item in first["items"] + second["items"]] == ids
    assert second["next_cursor"] is None
    assert faults(program.get("applications", limit=501)) == [(None, "limit")]


def test_lists_make_no_query_per_row(program, hailed, settle):
    hailed(4000, 500, 600)
    settle()
    program.get("lines")
    for path in ("applications", "notices", "settlements"):
        with CaptureQueriesContext(connection) as queries:
            assert len(program.get(path).json()["items"]) == 3
        assert len(queries) == 2


def test_the_references_examples_work(program, insure):
    schemas = api.get_openapi_schema()["components"]["schemas"]
    example = {name: each["examples"][0] for name, each in schemas.items() if "examples" in each}
    draft = program.post("applications", example["NewDeclaration"]).json()
    assert (
        program.call("put", f"applications/{draft['id']}", example["Replacement"]).status_code
        == 200
    )
    assert program.post("remesas", example["Sending"]).status_code == 201
    (insured,) = insure(invented.entry(1))
    notice = program.post("notices", example["NewNotice"] | {"application_id": insured.pk}).json()
    completed = program.post(f"notices/{notice['id']}/completion", example["Completion"])
    assert completed.json()["on_time"]


def test_the_reference_links_to_every_operation_that_takes_an_id():
    paths = api.get_openapi_schema()["paths"]
    operations = [(path, each) for path, methods in paths.items() for each in methods.values()]
    answers = [given for _path, each in operations for given in each["responses"].values()]
    linked = {link["operationId"] for each in answers for link in each.get("links", {}).values()}
    assert linked == {each["operationId"] for path, each in operations if "{id}" in path}


@pytest.mark.parametrize("model", [Application, Remesa, Notice])
def test_the_reference_gives_each_record_its_own_states(client, model):
    schemas = client.get("/api/v1/openapi.json").json()["components"]["schemas"]
    assert schemas[f"{model.__name__}Summary"]["properties"]["state"]["enum"] == model.State.values
