import json
from pathlib import Path

import pytest
from django.utils import translation

from common.errors import Refusal
from tariffs.rules import dump_steps
from tariffs.wording import READINGS, article, explain, ground_label, risk_label, worded
from tests.support.rules import SUNFLOWER, VINE, appraisal, book, loss, parcel, quote, settle


def texts(result, currency="ESP"):
    stored = json.loads(json.dumps(dump_steps(result.steps)))
    return {step.code: step.text for step in explain(stored, currency)}


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("es", "El 10\u00a0% de los daños queda siempre a cargo del asegurado: 2.000 ptas menos."),
        ("en", "10\u00a0% of the damage is always borne by the insured: 2,000 ptas less."),
    ],
)
def test_a_stored_deduction_says_how_much_it_took_in_the_readers_language(language, expected):
    with translation.override(language):
        assert texts(settle(SUNFLOWER, appraisal(loss(SUNFLOWER, 2000))))["franchise"] == expected


def test_a_missed_threshold_gives_the_kilograms_that_were_needed():
    with translation.override("en"):
        found = texts(settle(SUNFLOWER, appraisal(loss(SUNFLOWER, 250), affected_ha=3)))
    assert "more than 300 kg" in found["threshold_missed"]
    assert "the 3,000 kg expected on 3 ha" in found["threshold_missed"]


def test_a_price_keeps_every_decimal():
    receipt = quote(SUNFLOWER, parcel(SUNFLOWER, price="0.385"), on=book(SUNFLOWER, currency="EUR"))
    with translation.override("es"):
        assert texts(receipt, "EUR")["parcel_capital"] == "10 ha × 1.000 kg/ha × 0,385 €/kg."


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("es", "Condición especial 9.b; Orden de 29/01/1993, art. 5"),
        ("en", "Special condition 9.b; Order of 29/01/1993, art. 5"),
    ],
)
def test_articles_read_in_both_languages(language, expected):
    with translation.override(language):
        assert article("cond 9.b; order 1993-01-29 5") == expected


@pytest.mark.parametrize("text", ["Orden APA/1/2027, 100% %(x)s", "order 2027-13-45 1", ""])
def test_what_staff_wrote_is_shown_as_it_is(text):
    assert article(text) == risk_label(text) == ground_label(text) == text


def test_a_refusal_names_the_parcel_and_the_place():
    with translation.override("en"), pytest.raises(Refusal) as refusal, worded():
        quote(VINE, parcel(VINE), parcel(VINE, province=41, comarca=1))
    (problem,) = refusal.value.problems
    assert (problem.row, problem.field) == (2, "comarca")
    assert "Sierra Norte (Sevilla)" in problem.message


def test_the_manual_lists_every_reading():
    manual = (Path(__file__).parents[2] / "docs/reference/rules.md").read_text("utf-8")
    with translation.override("en"):
        assert [code for code, text in READINGS.items() if str(text) not in manual] == []
