"""The certificate and the declaration say what the rules enforce, and nothing else."""

from datetime import date, timedelta

import pytest
from django.utils import translation

from policies.services.documents import cover_wording
from tariffs import rules
from tariffs.lines import shipped_codes
from tests.support.rules import (
    CEREAL,
    LANZAROTE,
    NAVARRA,
    SUNFLOWER,
    TABLE_GRAPE,
    VINE,
    WINE_GRAPE,
    terms,
)

CROPS = {VINE, CEREAL, SUNFLOWER, LANZAROTE, TABLE_GRAPE, WINE_GRAPE}
# Each phrase, and exactly the shipped lines whose papers carry it.
SAID = {
    "within 7 calendar days of the loss": {VINE},
    "within 7 calendar days of learning": {
        CEREAL,
        SUNFLOWER,
        LANZAROTE,
        NAVARRA,
        TABLE_GRAPE,
        WINE_GRAPE,
    },
    "does not apply to drought and sunstroke": {LANZAROTE},
    "at least 30 calendar days before the harvest, unless": {LANZAROTE},
    "No notice is accepted after the harvest": {LANZAROTE},
    "the witness samples is not paid": {LANZAROTE},
    "A loss notified late is not paid": {VINE},
    "no effect without your name": {SUNFLOWER, WINE_GRAPE},
    "before the court within 2 business days": {CEREAL},
    "copy of the statement within 5 calendar days": {CEREAL},
    "documents within 45 calendar days": {NAVARRA},
    "its deferral agreed": {VINE},
    "the payment on account": {NAVARRA},
    "6 calendar days from the end of the payment day": {CEREAL},
    "6 calendar days from the entry into force": CROPS - {CEREAL},
    "1 calendar day from the entry into force": {NAVARRA},
    "void if it is paid after subscription closes": {NAVARRA},
    "each separate part is tested on its own": {CEREAL},
    "counts as at least 10 % of the parcel": {SUNFLOWER},
    "agreed replanting": {SUNFLOWER},
    "is paid 10 % less": {SUNFLOWER},
    "too small (for that parcel alone)": {SUNFLOWER},
    "pays 60 % of what remains": {VINE},
    "you bear 10 % of the damage": {VINE, CEREAL, SUNFLOWER, TABLE_GRAPE},
    "never paid more than its insured capital": CROPS - {LANZAROTE},
    "Poor husbandry": CROPS,
    "used as forage": {CEREAL},
    "Every parcel is appraised": {LANZAROTE},
    "option A or C": {NAVARRA},
    "up to 8 ptas/kg": {NAVARRA},
}


def wording(given):
    with translation.override("en"):
        sentences = [
            cover_wording.what_is_covered(given),
            *cover_wording.how_cover_starts(given),
            *cover_wording.when_it_covers(given),
            *cover_wording.how_it_pays(given),
            *cover_wording.giving_notice(given),
        ]
    return " ".join(sentences).replace("\xa0", " ")


def test_each_shipped_line_words_its_own_terms_and_no_others():
    texts = {code: wording(terms(code)) for code in shipped_codes()}
    assert {words: {c for c in texts if words in texts[c]} for words in SAID} == SAID


@pytest.mark.parametrize(
    ("risk", "days_to_notice", "days_to_harvest", "on_time"),
    [
        ("otra-causa", 7, 100, True),
        ("otra-causa", 8, 100, False),
        ("sequia", 70, 100, True),
        ("golpe-de-sol", 71, 100, False),
        ("sequia", 30, 30, True),
    ],
)
def test_lanzarotes_terms_are_enforced_as_worded(risk, days_to_notice, days_to_harvest, on_time):
    day = date(1987, 5, 1)
    loss = rules.Loss(risk, day, rules.ZERO, day + timedelta(days_to_notice))
    harvest = day + timedelta(days_to_harvest)
    assert rules.check_notice(terms(LANZAROTE), loss, harvested_on=harvest).on_time is on_time


def test_terms_that_staff_set_are_worded():
    closing = terms(SUNFLOWER, subscription_windows=[{"ends_on": date(1993, 6, 1)}])
    assert "subscription closes. One signed on the last day" in wording(closing)
    with translation.override("en"):
        assert "void" not in " ".join(cover_wording.how_cover_starts(closing, signed_late=True))

    notice = {"days": 3, "business": True, "risks": ["pedrisco"]}
    text = wording(terms(CEREAL, deadlines={"notice": notice}))
    assert "3 business days of learning of the loss. That term applies only to hail." in text
    assert "within 1 year of" in wording(terms(CEREAL, deadlines={"notice": {"years": 1}}))


def test_a_term_that_the_rules_would_ignore_is_not_worded():
    assert "late" not in wording(terms(VINE, deadlines={}))
    assert "at least 10" not in wording(terms(SUNFLOWER, threshold_base="declared"))
    assert "farm" not in wording(terms(SUNFLOWER, covers_any_cause=True))
    hail = {"code": "pedrisco", "name": "Pedrisco", "threshold_pct": 25}
    text = wording(terms(SUNFLOWER, risks=[hail]))
    assert "above 25 %" in text
    assert "above 10 %" not in text


def test_risks_are_listed_in_good_spanish():
    with translation.override("es"):
        assert "pedrisco e incendio" in cover_wording.what_is_covered(terms(CEREAL))
        assert "inundación y viento" in cover_wording.what_is_covered(terms(NAVARRA))
        assert "riesgo de incendio" in " ".join(cover_wording.when_it_covers(terms(CEREAL)))
