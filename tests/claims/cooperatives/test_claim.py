import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.urls import reverse
from django.utils import translation

from claims.models import Claim, MemberResult, Settlement
from claims.services.appraisals.cases import load_cases
from claims.services.cooperatives import actas, valuation
from claims.services.cooperatives.results import HarvestResult, members_of, record_result, result_of
from claims.services.cooperatives.results_sheet import import_results
from claims.services.disputes import name_expert
from claims.services.notices.claims import reopen
from claims.services.notices.corrections import correct_notice, withdraw_notice
from claims.services.overview.stages import stage_of
from claims.services.settlement.readiness import holds_on
from claims.services.settlement.settling import settle_claims
from common.errors import Refusal
from office.models import Deadline
from policies.models.cooperatives import GRAPE_YEARS
from policies.models.declarations import AMOUNTS
from policies.services.cooperatives.ending import record_end
from policies.services.cooperatives.signing import sign_definitive, sign_provisional
from policies.services.payments.reversals import reverse_payment
from tariffs import rules
from tariffs.services import drafts, opening
from tests.support import cooperatives as coop
from tests.support import invented
from tests.support.cooperatives import NOW, books, fresh

pytestmark = pytest.mark.usefixtures("balanced_books")
AUTUMN = date(1999, 11, 15)
REAL = rules.Costs(wages=Decimal(5_000_000))
_LINES = (Path(__file__).parents[2] / "examples" / "cases.jsonl").read_text().splitlines()
EXAMPLES = [each for each in map(json.loads, _LINES) if "cooperative" in each["case"]]


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


def decimals(figures):
    return {name: Decimal(value) for name, value in figures.items()}


def appraise(claim, real_costs=REAL, on=AUTUMN, **options):
    return valuation.appraise_costs(
        claim=claim, appraised_on=on, real_costs=real_costs, **NOW | options
    )


def sign(claim, agreement="agreed", on=AUTUMN, **options):
    return actas.sign_acta(
        claim=claim, agreement=agreement, signed_on=on, signer="La presidencia", **NOW | options
    )


def settle(claim, on=AUTUMN):
    settle_claims(line=claim.application.line, ids=[claim.pk], on=on, by=None)
    return Claim.objects.get(pk=claim.pk).settled


def harvest(claim, final_kg):
    for member in members_of(claim):
        result = HarvestResult(None, Decimal(final_kg), True)
        record_result(claim=claim, member=member, result=result, by=None)


@pytest.fixture
def claim(definitive_cover):
    """Half the harvest is lost: real costs of 4,000,000 give 2,000,000 less 800,000."""
    claim = coop.notify(definitive_cover).claim
    coop.supply_documents(claim)
    harvest(claim, 200_000)
    return claim


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_examples_agree_to_the_peseta(example, navarra, tomador, pay):
    case, expected = example["case"], example["expected"]
    given, policy = case["cooperative"], ("option", "declared_kg", "capital", "premium")
    cover = coop.draft(
        navarra,
        tomador,
        [coop.member(at, *map(each.get, policy)) for at, each in enumerate(given["members"])],
        production_kg=Decimal(given["production_kg"]),
        costs_are_grape_only=given["costs_are_grape_only"],
        **dict.fromkeys(GRAPE_YEARS, Decimal(given["grape_pct"]) * 10_000),
        **decimals(given["costs"]),
    )
    signed_on = date.fromisoformat(case["signed_on"])
    if expected.get("refused"):
        with pytest.raises(Refusal, match="85"):
            sign_provisional(cover=cover, signed_on=signed_on, **NOW)
        return
    remesa = sign_provisional(cover=cover, signed_on=signed_on, **NOW)
    pay(remesa, on=date.fromisoformat(case["paid_on"]))
    pay(sign_definitive(cover=cover, signed_on=date(1999, 4, 5), **NOW), on=date(1999, 4, 6))
    claim = coop.notify(fresh(cover)).claim
    coop.supply_documents(claim)
    for member, each in zip(members_of(claim), given["members"], strict=True):
        if "final_kg" in each:
            kilos = Decimal(each["expected_kg"]), Decimal(each["final_kg"])
            result = HarvestResult(*kilos, each["indemnifiable"])
            record_result(claim=claim, member=member, result=result, by=None)
    real = rules.Costs(**decimals(given["real_costs"]))
    appraise(claim, real, deductions=Decimal(given["deductions"]))
    sign(claim)

    application = fresh(cover).application
    found = {name: str(getattr(application, name)) for name in (*AMOUNTS, "cover_from")}
    found["indemnity"] = str(settle(claim))
    assert {name: found[name] for name in expected} == expected
    payable, indemnity = int(expected["payable"]), int(expected["indemnity"])
    assert books("bank", "receivable", "indemnities_due") == (payable, 0, -indemnity)


def test_a_line_rolled_over_settles_in_cents(navarra, tomador, pay):
    draft = opening.roll_over(line=navarra, plan_year=2025, by=None)
    drafts.confirm_amounts(draft=draft, by=None)
    line = drafts.publish(draft=draft, by=None, note="").line
    costs = {"wages": Decimal("30000.55"), "depreciation": None, "unjustified": None}
    cover = coop.draft(line, tomador, **costs)
    remesa = sign_provisional(cover=cover, signed_on=date(2025, 3, 10), **NOW)
    pay(remesa, on=date(2025, 3, 10))
    balance = sign_definitive(cover=cover, signed_on=date(2025, 4, 1), **NOW)
    assert (remesa.payable, balance.owed) == (60_101, 144_003 - 60_101)
    pay(balance, on=date(2025, 4, 1))
    claim, day = coop.notify(fresh(cover), date(2025, 6, 1)).claim, date(2025, 11, 15)
    coop.supply_documents(claim, date(2025, 7, 1))
    harvest(claim, 200_000)
    appraise(claim, rules.Costs(wages=Decimal("25000.10")), day)
    sign(claim, on=day)
    assert settle(claim, day) == 1_000_004 - 400_002


def test_missing_documents_suspend_the_valuation_but_not_a_forfeit(definitive_cover):
    claim = coop.notify(definitive_cover).claim
    coop.notify(definitive_cover, date(1999, 6, 2))
    assert [each.due_on for each in claim.requests.all()] == [date(1999, 7, 16)] * 5
    assert "notice_documents" in holds_on(claim, date(1999, 6, 3))
    with pytest.raises(Refusal, match="suspended.*Impuesto de Sociedades"):
        appraise(claim, on=date(1999, 6, 3))
    appraise(claim, rules.Costs(), forfeited="documents_withheld")
    sign(claim)
    assert settle(claim) == 0
    assert Settlement.objects.get().steps[0][0] == "forfeit"


def test_a_provisional_cover_takes_a_notice_but_is_not_valued(provisional_cover):
    assert coop.notify(provisional_cover, date(1999, 3, 9)).state == "rejected"
    claim = coop.notify(provisional_cover, date(1999, 3, 10)).claim
    assert "provisional" in holds_on(claim, AUTUMN)
    with pytest.raises(Refusal, match="definitive"):
        appraise(claim)


def test_cover_ends_with_the_members_or_with_trading(claim, definitive_cover):
    appraise(claim)
    sign(claim)
    end = {"cover": definitive_cover, "members_cover_until": AUTUMN, **NOW}
    record_end(ceased_on=None, **end)
    assert holds_on(claim, AUTUMN) == ["members_in_cover"]
    record_end(ceased_on=date(1999, 5, 31), **end)
    assert holds_on(claim, AUTUMN) == ["loss_after_cover"]
    assert coop.notify(fresh(definitive_cover), date(1999, 6, 2)).state == "rejected"
    with pytest.raises(Refusal, match="rejected first"):
        appraise(claim)


def test_a_dispute_waits_for_the_experts_and_keeps_each_acta(claim, clerk):
    appraise(claim)
    assert holds_on(claim, AUTUMN) == ["unsigned"]
    with pytest.raises(Refusal, match="reason"):
        sign(claim, "disputed")
    first = sign(claim, "disputed", reasons="Faltan kilos")
    harvest(claim, 100_000)
    assert holds_on(claim, AUTUMN) == ["disputed"]
    assert stage_of(claim) == "disputed"
    with pytest.raises(Refusal, match="does not await"):
        sign(claim, "final", reasons="Por mayoría", by=clerk)
    with pytest.raises(Refusal, match="both sides' experts"):
        sign(claim, "final", reasons="Por mayoría")
    for side in ("insured", "pool", "third"):
        name_expert(dispute=claim.disputes.get(), side=side, name=side, named_on=AUTUMN, **NOW)
    sign(claim, "final", reasons="Por mayoría")
    assert claim.disputes.get().outcome == "majority"
    assert settle(claim) == 2_200_000
    first.refresh_from_db()
    assert rules.load_steps(first.content["steps"])[-1].amount == 1_200_000


def test_a_side_has_eight_days_to_name_its_expert(claim, client, staff):
    appraise(claim)
    sign(claim, "disputed", reasons="Faltan kilos")
    dispute = claim.disputes.get()
    name_expert(dispute=dispute, side="insured", name="Su perito", named_on=AUTUMN, **NOW)
    client.force_login(staff)
    page = client.get(dispute.get_absolute_url(), follow=True)
    demand = reverse("claims:demand_expert", args=[dispute.pk])
    assert "Su perito" in page.text and demand in page.text
    assert client.get(reverse("claims:close_dispute", args=[dispute.pk])).status_code == 404
    client.post(demand, {"demanded_on": "15/11/1999"})
    term = Deadline.objects.get(kind="name_expert")
    assert (term.due_on, term.side) == (date(1999, 11, 23), "pool")
    with pytest.raises(Refusal):
        sign(claim, "final", date(1999, 11, 23), reasons="Su dictamen")
    sign(claim, "final", date(1999, 11, 24), reasons="Su dictamen")
    assert claim.disputes.get().outcome == "default"
    assert Deadline.objects.get(pk=term.pk).state == "lapsed"


def test_with_no_last_covered_day_the_valuation_starts_the_term_to_pay(claim):
    appraise(claim)
    assert Deadline.objects.open().get(kind="pay_indemnity").due_on == date(2000, 1, 14)


def test_a_correction_is_signed_again_and_settles_the_difference(claim):
    appraise(claim)
    sign(claim)
    appraise(claim)
    assert settle(claim) == 1_200_000
    with pytest.raises(Refusal, match="settled"):
        harvest(claim, 100_000)
    reopen(claim=claim, reason="Error", **NOW)
    seen = Claim.objects.get(pk=claim.pk).revision
    harvest(claim, 100_000)
    with pytest.raises(Refusal, match="Someone changed"):
        sign(claim, revision=seen)
    sign(claim)
    settle(claim)
    assert [each.amount for each in Settlement.objects.order_by("pk")] == [1_200_000, 1_000_000]


def test_a_sheet_of_harvests_is_refused_by_row(claim):
    MemberResult.objects.all().delete()
    sheet = (
        "NIF;Producción esperada (kg);Producción final (kg);Indemnizable\n"
        f"{invented.nif(0)};100;200;sí\n{invented.nif(1)};100;50;\n{invented.nif(9)};1;1;no\n"
    )
    with pytest.raises(Refusal) as refused:
        import_results(claim=claim, source=sheet.encode(), by=None)
    found = [(problem.row, problem.field) for problem in refused.value.problems]
    assert found == [(2, "Producción final (kg)"), (3, "Indemnizable"), (4, "NIF")]
    with pytest.raises(Refusal, match="has no “.*” column"):
        import_results(claim=claim, source=f"NIF;Nombre\n{invented.nif(0)};X\n".encode(), by=None)


def test_a_sheet_of_harvests_never_undoes_a_correction_on_screen(claim):
    def load(kg):
        header = "NIF;Producción esperada (kg);Producción final (kg);Indemnizable"
        sheet = f"{header}\n{invented.nif(0)};100;{kg};sí\n".encode()
        return import_results(claim=claim, source=sheet, by=None)

    MemberResult.objects.all().delete()
    assert (load(50), load(40)) == (1, 1)
    with pytest.raises(Refusal, match="“50”.*“40”"):
        load(50)
    member = members_of(claim).get(nif=invented.nif(0))
    result = result_of(member)._replace(final_kg=Decimal(30))
    record_result(claim=claim, member=member, result=result, by=None)
    assert load(40) == 0
    with pytest.raises(Refusal, match="“45”.*“30”"):
        load(45)


def test_a_first_sheet_of_harvests_never_overwrites_what_was_typed(claim):
    def load(cells):
        header = "NIF;Producción esperada (kg);Producción final (kg);Indemnizable"
        sheet = f"{header}\n{invented.nif(0)};{cells}\n".encode()
        return import_results(claim=claim, source=sheet, by=None)

    member = members_of(claim).get(nif=invented.nif(0))
    typed = HarvestResult(Decimal(100), Decimal(30), indemnifiable=False)
    record_result(claim=claim, member=member, result=typed, by=None)
    for cells in ("100;50;no", "100;30;sí"):
        with pytest.raises(Refusal, match="may have been entered on screen"):
            load(cells)
    assert load(";;") == 0
    assert result_of(members_of(claim).get(pk=member.pk)) == typed
    assert (load("100;30;no"), load("100;20;no")) == (0, 1)


def test_two_cooperatives_are_read_in_the_queries_of_one(
    claim, navarra, other_tomador, pay, django_assert_max_num_queries
):
    other = coop.draft(navarra, other_tomador, [coop.member(7, declared_kg=900_000)])
    pay(sign_provisional(cover=other, signed_on=date(1999, 3, 8), **NOW), on=date(1999, 3, 8))
    second = coop.notify(fresh(other)).claim
    appraise(claim)
    with django_assert_max_num_queries(11):
        cases = load_cases([claim.pk, second.pk])
    assert cases[claim.pk].indemnity().total == 1_200_000
    assert cases[second.pk].indemnity_so_far() is None


def test_a_cooperative_whose_loss_falls_before_cover_gets_nothing(claim):
    appraise(claim)
    sign(claim)
    assert settle(claim) == 1_200_000
    notice = claim.notices.get()
    correct_notice(notice=notice, occurred_on=date(1999, 3, 9), reason="Fue en marzo", **NOW)
    assert settle(claim) == 0
    withdraw_notice(notice=notice, reason="No hubo siniestro", **NOW)
    assert (settle(claim), stage_of(claim)) == (0, "withdrawn")


def test_a_settled_claim_is_not_paid_while_its_balance_is_reversed(
    claim, definitive_cover, pay, prepare
):
    appraise(claim)
    sign(claim)
    assert settle(claim) == 1_200_000
    balance = definitive_cover.balance
    reverse_payment(payment=balance.payments.get(), reason="Error", **NOW)
    with pytest.raises(Refusal, match="All that is owed is held"):
        prepare()
    assert holds_on(Claim.objects.get(), AUTUMN) == ["provisional"]
    pay(balance, on=date(1999, 4, 1))
    assert settle(claim) == prepare().amount == 1_200_000
