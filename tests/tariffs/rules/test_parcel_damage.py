from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from tariffs import rules
from tariffs.rules import Findings
from tests.support.rules import (
    CEREAL,
    SUNFLOWER,
    VINE,
    WINE_GRAPE,
    appraisal,
    book,
    declaration,
    faults,
    grape_book,
    loss,
    parcel,
    settle,
)


def paid(code, *kg, **found):
    return settle(code, appraisal(*(loss(code, each) for each in kg), **found)).total


@pytest.mark.parametrize(
    ("code", "found", "limit"),
    [
        (VINE, {"expected_kg": 20_000, "affected_ha": 1}, 1000),
        (CEREAL, {"expected_kg": 8000}, 1000),
        (CEREAL, {"expected_kg": 12_000, "affected_ha": 5}, 600),
        (CEREAL, {"affected_ha": D("0.1")}, 10),
        (SUNFLOWER, {"expected_kg": 8000}, 800),
        (SUNFLOWER, {"affected_ha": 3}, 300),
        (SUNFLOWER, {"affected_ha": D("0.1")}, 100),
    ],
)
def test_the_loss_must_be_strictly_above_the_threshold(code, found, limit):
    assert paid(code, limit, **found) == 0
    assert paid(code, limit, "0.001", **found) > 0


def test_a_share_that_does_not_divide_evenly_is_tested_exactly():
    thirds = [parcel(SUNFLOWER, area_ha=3)]
    found = appraisal(loss(SUNFLOWER, 100), expected_kg=3000, affected_ha=1)
    assert settle(SUNFLOWER, found, parcels=thirds).total == 0


def test_cereal_losses_add_up_only_on_the_same_part():
    north, south = (loss(CEREAL, 300, part=part, affected_ha=D(4)) for part in ("norte", "sur"))
    assert settle(CEREAL, appraisal(north, south)).total == 0
    assert settle(CEREAL, appraisal(north, south, north._replace(risk="incendio"))).total == 5400


def test_the_steps_run_in_order_each_on_the_rounded_one_before():
    found = appraisal(
        loss(VINE, 3333),
        expected_kg=12_000,
        compensations=500,
        deductions=125,
        due_rate=D(2),
        husbandry_pct=5,
        samples_value=700,
    )
    steps = [(s.code, s.amount) for s in settle(VINE, found).steps if s.amount is not None]
    assert steps == [
        ("damage", 33_330),
        ("adjustments", 33_705),
        ("franchise", 30_335),
        ("cover_share", 18_201),
        ("proportional_rule", 15_168),
        ("misdeclaration", 13_424),
        ("husbandry", 12_753),
        ("samples", 13_453),
        ("parcel_indemnity", 13_453),
        ("indemnity", 13_453),
    ]


def test_adjustments_stay_between_nothing_and_the_whole_crop():
    assert paid(SUNFLOWER, 2000, deductions=50_000) == 0
    assert paid(SUNFLOWER, 2000, compensations=500_000) == 90_000
    assert paid(SUNFLOWER, 20_000, expected_kg=20_000, compensations=500_000) == 90_000


def test_a_smaller_crop_or_a_lower_due_rate_raises_nothing():
    assert paid(SUNFLOWER, 2000, expected_kg=5000, due_rate=1) == 18_000


@pytest.mark.parametrize("extra", ["replanting", "samples_value"])
def test_replanting_and_samples_need_a_loss_that_counts(extra):
    def settled(*losses, **found):
        return settle(SUNFLOWER, appraisal(*losses, **{extra: 600}, **found))

    hail = loss(SUNFLOWER, 0)
    day, one = hail.occurred_on, timedelta(days=1)
    early = hail._replace(occurred_on=date(1993, 1, 1), lost_kg=D(4000))
    assert settled(hail).total == settled(early, hail).total == 600
    assert settled(hail, stage_on=day, harvested_on=day).total == 600
    for unpaid in (
        settled(),
        settled(early),
        settled(hail._replace(risk="helada")),
        settled(hail, stage_on=day + one),
        settled(hail, harvested_on=day - one),
    ):
        why, last, _total = unpaid.steps[-3:]
        assert (unpaid.total, unpaid.parcels, last.code) == (0, (0,), "parcel_indemnity")
        assert (why.code, why.facts["base"], why.parcel) == ("no_counted_loss_extras", 600, 1)


def test_a_neighbours_loss_does_not_earn_a_parcel_its_samples():
    hit, spared = appraisal(loss(SUNFLOWER, 0), samples_value=5), appraisal(samples_value=7)
    found = settle(SUNFLOWER, hit, spared, appraisal(), parcels=[parcel(SUNFLOWER)] * 3)
    assert found.parcels == (5, 0, 0)
    assert [s.code for s in found.steps if s.parcel == 3] == ["no_counted_loss", "parcel_indemnity"]


def test_a_notice_that_bars_its_loss_bars_the_samples_too():
    frost = loss(VINE, 0)
    for days, total in ((7, 9), (8, 0)):
        noticed = frost._replace(notified_on=frost.occurred_on + timedelta(days=days))
        assert settle(VINE, appraisal(noticed, samples_value=9)).total == total


def test_replanting_escapes_the_threshold_but_not_the_capital():
    assert paid(SUNFLOWER, 10, replanting=7000, husbandry_pct=50) == 7000
    assert paid(SUNFLOWER, 10_000, replanting=70_000, samples_value=5) == 100_005


@pytest.mark.parametrize(
    ("declared", "false", "total"),
    [
        ({"polygon": ""}, False, 17_200),
        ({"parcel": ""}, False, 17_200),
        ({}, True, 17_200),
        ({"parcel": "", "no_cadastre": True}, False, 19_100),
    ],
)
def test_an_unidentified_sunflower_parcel_loses_a_tenth_but_not_of_its_samples(
    declared, false, total
):
    found = appraisal(
        loss(SUNFLOWER, 2000), replanting=1000, samples_value=100, false_cadastre=false
    )
    assert settle(SUNFLOWER, found, parcels=[parcel(SUNFLOWER, **declared)]).total == total


def test_other_lines_have_no_cadastre_deduction():
    assert (
        settle(CEREAL, appraisal(loss(CEREAL, 2000)), parcels=[parcel(CEREAL, polygon="")]).total
        == 18_000
    )


def test_a_forfeit_strikes_the_parcel_or_the_application_samples_included():
    sound = appraisal(loss(SUNFLOWER, 2000), samples_value=100)
    struck, three = sound._replace(forfeited="witness_samples"), [parcel(SUNFLOWER)] * 3
    assert settle(SUNFLOWER, struck, sound, None, parcels=three).parcels == (0, 18_100, 0)
    result = settle(SUNFLOWER, sound, sound, None, parcels=three, forfeited="false_declaration")
    assert result[:2] == (0, (0, 0, 0))


def test_the_stored_price_is_used_even_if_the_line_has_changed():
    declared = declaration(VINE, parcel(VINE, price=None))
    priced = rules.price(book(VINE), declared).parcels
    dearer = book(VINE, crops=[{"code": "uva-blanca", "name": "Uva blanca", "price": 99}])
    findings = Findings((appraisal(loss(VINE, 2000)),))
    assert rules.indemnity(dearer, declared, priced, date(1981, 4, 20), findings).total == 10_800


@pytest.mark.parametrize(("kg", "total"), [(1001, 0), (3000, 9000)])
def test_an_absolute_franchise_takes_points_off_the_damage(kg, total):
    modern = book(SUNFLOWER, absolute_franchise_pct=20)
    assert settle(SUNFLOWER, appraisal(loss(SUNFLOWER, kg)), on=modern).total == total


@pytest.mark.parametrize(
    ("hail", "fire", "total"),
    [(900, 2900, 0), (2000, 3000, 18_000), (900, 4000, 20_000), (2000, 4000, 38_000)],
)
def test_a_risk_with_its_own_terms_is_tested_apart(hail, fire, total):
    own = {"code": "incendio", "name": "Incendio", "threshold_pct": 30, "franchise_pct": 50}
    modern = book(CEREAL, risks=[{"code": "pedrisco", "name": "Pedrisco"}, own])
    found = appraisal(loss(CEREAL, hail), loss(CEREAL, fire, "incendio"))
    assert settle(CEREAL, found, on=modern).total == total


def on_part(label, ha):
    return loss(CEREAL, 1, part=label, affected_ha=D(ha))


@pytest.mark.parametrize(
    ("found", "fault"),
    [
        (appraisal(loss(CEREAL, 6000), loss(CEREAL, 4001)), "lost_over_expected"),
        (appraisal(loss(CEREAL, -1)), "out_of_range"),
        (appraisal(loss(CEREAL, 1), expected_kg=None), "required"),
        (appraisal(affected_ha=11), "not_positive"),
        (appraisal(husbandry_pct=101), "out_of_range"),
        (appraisal(replanting=1), "no_replanting"),
        (
            appraisal(harvested_on=date(1986, 7, 2), stored_on=date(1986, 7, 1)),
            "stored_before_harvest",
        ),
        (appraisal(loss(CEREAL, 1, notified_on=date(1986, 5, 31))), "notice_before_loss"),
        (appraisal(on_part("a", 2), on_part("a", 3)), "part_areas_differ"),
        (appraisal(on_part("a", 6), on_part("b", 5)), "parts_over_area"),
    ],
)
def test_impossible_findings_are_refused(found, fault):
    assert faults(settle, CEREAL, found) == [fault]


def test_a_line_without_its_threshold_settles_nothing():
    grapes = grape_book(WINE_GRAPE, {"helada": 1, "pedrisco": 1}, threshold_pct=None)
    assert faults(settle, WINE_GRAPE, appraisal(), on=grapes) == ["term_missing"]
