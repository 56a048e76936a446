"""The same declarations by the form, the upload screen, the command and the API."""

import re
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from django.utils import timezone

from config.api.declarations import Declaration
from policies.models import Remesa
from policies.services.colectivo_sheet.parcels import ParcelReader
from policies.services.declarations import open_colectivo
from policies.services.declarations.statement import GIVEN
from policies.services.remesas.doubts import TICKED, UNTICKED
from tariffs.services.loading import load_line
from tests.parity.declarations import LINES, SUNFLOWER, VINEYARD, declaration, with_parcel
from tests.parity.doors_of_declarations import Doors
from tests.parity.snapshots import ANSWER, assert_alike, mailed, through_each
from tests.support import invented

MAY_DIFFER = {
    # Who came in, and by which door.
    "*.entered_by_id",
    "office.auditentry.user_id",
    "policies.application.attested_via",
    "policies.application.as_imported",
    "policies.insured.as_imported",
    "policies.apitoken",
    "policies.upload",
    # It only has to rise with each change, and a sheet makes several at once.
    "policies.application.revision",
    # Derived from the summary and the details, which are compared.
    "office.auditentry.search_text",
}
ENTERED = "Declaration entered, with %(payable)s to pay"
ENTERED_AND_SENT = "Declaration entered and sent in remesa %(remesa)s, with %(payable)s to pay"
NEIGHBOUR, STRANGER = 90, 91


def history(entries):
    """One entry for each thing done, however the door joined them or worded the statement."""
    for entry in entries:
        for action in entry["action"].split("\n"):
            details = entry["details"]
            if action in GIVEN.values():
                yield entry | {"action": "stated", "details": {}}
            elif action == ENTERED_AND_SENT:
                yield entry | {"action": ENTERED, "details": {"payable": details["payable"]}}
                sent = {"remesa": details["remesa"]}
                yield entry | {"action": "Sent in remesa %(remesa)s", "details": sent}
            elif action in (TICKED, UNTICKED):
                # Only a screen asks for the tick, and a sheet's warnings name rows.
                over = sorted((it["member"]["nif"], it["code"]) for it in details["warnings"])
                yield entry | {"action": "sent over warnings", "details": over}
            elif action != "Imported the sheet %(file)s":
                yield entry | {"action": action}


def in_plain_figures(steps):
    """A receipt that was priced again from its stored parcels says 4.0000 ha for 4."""
    return re.sub(r"#([\d.]+)", lambda found: f"{Decimal(found[1]).normalize():f}", repr(steps))


def compared(doors, members, *may_differ):
    """Each door's outcome, once they are all found alike."""
    outcomes = through_each(doors, members)
    for outcome in outcomes.values():
        outcome["office.auditentry"] = list(history(outcome["office.auditentry"]))
        for row in outcome["policies.application"]:
            row["receipt_steps"] = in_plain_figures(row["receipt_steps"])
        for row in outcome["office.message"]:
            # The key of a letter of cover ends with the application's revision.
            row["key"] = re.sub(r"^(cover:.+):\d+$", r"\1", row["key"])
    assert_alike(outcomes, {*MAY_DIFFER, *may_differ})
    return outcomes


def answer(outcomes):
    return outcomes["form"][ANSWER][0][ANSWER]


def as_entry(member):
    return Declaration.model_validate(member | {"signed_on": str(member["signed_on"])}).entry()


@pytest.fixture
def doors_of(client, clerk, tomador, program, tmp_path):
    client.force_login(clerk)

    def build(code, *, sends=True):
        colectivo = open_colectivo(tomador=tomador, line=load_line(code), by=None)
        return Doors(colectivo, client, program, tmp_path, sends)

    return build


@pytest.mark.parametrize("code", LINES)
def test_sound_declarations_make_the_same_remesa(doors_of, code):
    random = Random(code)
    members = [declaration(random, code, number) for number in range(3)]
    outcomes = compared(doors_of(code).all(), members)

    assert answer(outcomes) == {"refusals": [], "warnings": []}
    assert outcomes["form"]["policies.ledgerentry"]
    for door, via in {
        "form": "form",
        "upload": "sheet",
        "command": "command",
        "api": "api",
    }.items():
        rows = outcomes[door]["policies.application"]
        stated = [(row["state"], row["attested"], row["attested_via"]) for row in rows]
        assert stated == [("sent", True, via)] * 3


def test_members_get_the_same_letter_once_the_remesa_is_paid(doors_of, pay):
    random, addresses = Random(7), [f"socia{number}@example.org" for number in range(2)]
    members = [declaration(random, SUNFLOWER, number) for number in range(2)]
    for member, address in zip(members, addresses, strict=True):
        member["insured"]["email"] = address

    def then_paid(door):
        def enter(members):
            told = door(members)
            pay(Remesa.objects.get(), on=max(member["signed_on"] for member in members))
            return told

        return enter

    doors = {name: then_paid(door) for name, door in doors_of(SUNFLOWER).all().items()}
    assert mailed(compared(doors, members)) == addresses


def test_drafts_and_their_deadlines_are_the_same(doors_of, close_on):
    close_on(date(1993, 5, 20))
    doors, random = doors_of(SUNFLOWER, sends=False).all(), Random(1)
    del doors["command"]  # It gives the statement only when it sends.
    members = [declaration(random, SUNFLOWER, number) for number in range(2)]
    # A draft keeps the size at which it was priced until its bonus changes, or it is sent.
    outcomes = compared(doors, members, "policies.application.insured_count")
    assert [row["state"] for row in outcomes["form"]["policies.application"]] == ["draft"] * 2
    assert outcomes["form"]["office.deadline"]


def test_doubtful_declarations_get_the_same_warnings(doors_of, send):
    random, doors = Random(2), doors_of(SUNFLOWER)
    debtor, sharer, repeater, low, astray = (declaration(random, SUNFLOWER, n) for n in range(5))
    neighbour = declaration(random, SUNFLOWER, NEIGHBOUR)
    send(as_entry(neighbour))
    send(as_entry(declaration(random, VINEYARD, 0)), line=load_line(VINEYARD))
    members = [
        debtor,
        with_parcel(sharer, polygon=str(NEIGHBOUR + 1), parcel="1", municipality="RODA, LA"),
        repeater
        | {"parcels": [*repeater["parcels"], repeater["parcels"][0] | {"crop": "Girasol"}]},
        with_parcel(low, yield_kg_ha="1.5"),
        with_parcel(astray, municipality="Tomelloso"),
    ]
    warnings = answer(compared(doors.all(), members))["warnings"]

    assert [nif for nif, _text in warnings] == [invented.nif(number) for number in range(5)]
    expected = ("condición general 9", neighbour["insured"]["name"], "repetida", "1,5", "Tomelloso")
    for (_nif, text), words in zip(warnings, expected, strict=True):
        assert words in text


def test_slips_get_the_same_warnings(doors_of, send, other_tomador):
    random, doors = Random(4), doors_of(SUNFLOWER)
    usual = {"price": "30", "yield_kg_ha": "800", "area_ha": "2"}

    def sound(number, parcels):
        member = declaration(random, SUNFLOWER, number, parcels)
        return member | {"parcels": [each | usual for each in member["parcels"]]}

    send(as_entry(sound(NEIGHBOUR, 3)), tomador=other_tomador)
    slips = {
        "3.000 ptas/kg": {"price": "3000"},
        "12.000 kg/ha": {"yield_kg_ha": "12000"},
        "154 ha": {"area_ha": "154"},
        "15.400 ha": {"area_ha": "15400"},
        "4.800 ptas": {"polygon": ""},
        "repetida": {"polygon": "006", "parcel": "00001", "municipality": "02069"},
    }
    members = [with_parcel(sound(n, 2), **slip) for n, slip in enumerate(slips.values())]
    outcomes = compared(doors.all(), members)
    for (_nif, text), words in zip(answer(outcomes)["warnings"], slips, strict=True):
        assert words in text
    assert outcomes["form"]["policies.remesa"]


def test_a_numbered_town_gets_the_same_warning(doors_of):
    member = declaration(Random(5), VINEYARD, 0)
    members = [with_parcel(member, province=46, comarca=2, municipality="243")]
    [(_nif, text)] = answer(compared(doors_of(VINEYARD).all(), members))["warnings"]
    assert "Catastro" in text


def test_faulty_declarations_get_the_same_refusals(doors_of, close_on, enrol, other_tomador):
    close_on(date(1993, 5, 20))
    random = Random(3)
    sound = [declaration(random, SUNFLOWER, number, parcels=2) for number in range(6)]
    taken = declaration(random, SUNFLOWER, STRANGER)
    enrol(as_entry(taken), tomador=other_tomador)
    members = [
        sound[0] | {"signed_on": date(1993, 5, 21)},
        sound[1] | {"modality": "B"},
        with_parcel(sound[2], crop="trigo"),
        with_parcel(sound[3], area_ha="1.23456"),
        with_parcel(sound[4], area_ha="0"),
        taken,
    ]
    refusals = answer(compared(doors_of(SUNFLOWER).all(), members))["refusals"]
    assert [(number, field) for _nif, number, field, _text in refusals] == [
        (1, "signed_on"), (1, "irrigated"), (2, "irrigated"), (2, "crop"), (2, "area_ha"),
        (2, "area_ha"), (1, "nif"),
    ]  # fmt: skip


def test_a_future_day_and_a_town_that_sets_the_rate_are_refused_alike(doors_of, change_terms):
    random, doors = Random(4), doors_of(VINEYARD)
    change_terms(doors.colectivo.line, subscription_windows=[])
    early, astray = (declaration(random, VINEYARD, number, parcels=1) for number in range(2))
    members = [
        early | {"signed_on": timezone.localdate() + timedelta(2)},
        with_parcel(astray, province=13, comarca=3, municipality="Tomeyoso"),
    ]
    texts = [text for *_place, text in answer(compared(doors.all(), members))["refusals"]]
    assert any("firma aún no" in text for text in texts)
    assert "¿Quería decir «Tomelloso»?" in texts[-1]


def test_the_statement_cannot_be_withheld(doors_of):
    doors = doors_of(SUNFLOWER)
    member = declaration(Random(5), SUNFLOWER, 0) | {"attested": False}
    (refusal,) = answer(compared({"form": doors.form, "api": doors.api}, [member]))["refusals"]
    assert "attested" in refusal


def test_a_door_with_a_rule_of_its_own_is_caught(doors_of, monkeypatch):
    doors, members = doors_of(SUNFLOWER), [declaration(Random(6), SUNFLOWER, 0)]
    pair, read = {"api": doors.api, "command": doors.command}, ParcelReader.read
    compared(pair, members)

    def in_whole_hectares(reader, row):
        return read(reader, row._replace(area_ha=row.area_ha.to_integral_value("ROUND_UP")))

    monkeypatch.setattr(ParcelReader, "read", in_whole_hectares)
    with pytest.raises(
        AssertionError, match=r"(?s)policies\.parcel:.*only by command: [^\n]*area_ha"
    ):
        compared(pair, members)
