"""Figures far from the usual, and doubts about a parcel's place."""

from decimal import Decimal

import pytest

from policies.models import Application, Parcel
from policies.services.declarations.warnings import MOST_OF_A_KIND, find_warnings, gather_warnings
from policies.services.remesas.quotes import review_remesa
from tariffs.models import Line
from tariffs.services.loading import load_line
from tests.support import invented
from tests.support.sheet_commands import (
    COLECTIVO,
    EXAMPLES,
    cells,
    example_rows,
    import_colectivo,
    saved_as_csv,
)

FAULTS = EXAMPLES / "faults"
FIGURES = ("area_ha", "yield_kg_ha", "price")


def member(number, *changes, **details):
    """One parcel for each dictionary of changes, on plots that nobody else has."""
    typed = ({k: Decimal(v) if k in FIGURES else v for k, v in each.items()} for each in changes)
    parcels = (
        invented.parcel(**{"polygon": str(number + 1), "parcel": str(at)} | each)
        for at, each in enumerate(typed, 1)
    )
    return invented.entry(number, *parcels, **details)


def warned(line, *entries, **options):
    return list(find_warnings(line=line, entries=entries, user=None, **options))


def codes(line, *entries, **options):
    return [(each.code, each.number) for each in warned(line, *entries, **options)]


def test_a_first_declaration_is_measured_against_itself(sunflower):
    def of(*changes):
        return codes(sunflower, member(0, *changes))

    assert of({"price": "0.45"}, {"price": "45"}) == [("unusual_price", 1), ("unusual_price", 2)]
    assert of({}, {"yield_kg_ha": "12000"}, {"yield_kg_ha": "1500"}) == [("unusual_yield", 2)]
    assert of({}, {}, {"price": "0.3"}) == [("unusual_price", 3)]
    assert of({"area_ha": "2"}, {"area_ha": "3"}, {"area_ha": "154"}) == [("unusual_area", 3)]
    assert of({"area_ha": "15400"}) == [("large_area", 1)]
    assert of({}, {"yield_kg_ha": "1.5"}) == [("low_yield", 2)]
    assert (
        of({"area_ha": "0.1", "yield_kg_ha": "800"}, {"area_ha": "60", "yield_kg_ha": "3200"}) == []
    )


def test_the_colectivo_and_the_office_tell_which_parcel_is_the_slip(
    sunflower, enrol, send, tomador, other_tomador
):
    slip = member(9, {}, {"price": "3000"})
    enrol(member(0, {}, {}))
    assert codes(sunflower, slip, tomador_id=tomador.pk) == [("unusual_price", 2)]

    all_wrong = member(9, {"price": "3000"}, {"price": "3000"}, {})
    send(member(1, {}, {}, {"price": "32"}), tomador=other_tomador)
    found = warned(sunflower, all_wrong)
    assert [each.number for each in found] == [1, 2]
    assert "3.000 ptas/kg" in found[0].message
    assert "30 ptas/kg" in found[0].message

    # The same figures, as an earlier plan in pesetas of one in euros.
    version = sunflower.current
    later = Line.objects.create(
        code="girasol-2026", name="Girasol", family=sunflower.family, plan_year=2026,
        currency_code="EUR",
    )  # fmt: skip
    later.current = type(version).objects.create(
        line=later, number=1, terms_data=version.terms_data
    )
    later.save()
    [found] = warned(later, member(9, {"price": "0.2"}, {"price": "20"}))
    assert (found.number, "0,18 €/kg" in found.message) == (2, True)


def test_the_lines_own_figures_come_first(sunflower, change_terms):
    crop = sunflower.current.terms.crops[0]
    limited = crop.model_copy(update={"max_price": Decimal(40), "max_yield_kg_ha": Decimal(3000)})
    change_terms(sunflower, crops=(limited,))
    assert codes(sunflower, member(0, {"yield_kg_ha": "500"})) == []
    price, kilos = warned(sunflower, member(0, {"price": "0.35", "yield_kg_ha": "150"}))
    assert "máximo de la línea, 40 ptas/kg" in price.message
    assert "máximo de la línea, 3.000 kg/ha" in kilos.message
    grapes = {"province": 35, "comarca": 3, "municipality": "Tías", "crop": "uva"}
    lanzarote = load_line("integral-uva-lanzarote-1987")
    [found] = warned(lanzarote, member(0, grapes | {"yield_kg_ha": "90000"}))
    assert "tarifa" in found.message


@pytest.mark.parametrize(
    "spelt",
    [
        {"polygon": "001", "parcel": "00001"},
        {"municipality": "RODA, LA", "polygon": "01"},
        {"municipality": "02069"},
    ],
)
def test_a_parcel_is_one_however_it_is_spelt(sunflower, enrol, spelt):
    plain, twin = {"polygon": "1", "parcel": "1"}, {"polygon": "1", "parcel": "1"} | spelt
    assert codes(sunflower, member(0, plain, twin)) == [("repeated_parcel", 2)]
    assert codes(sunflower, member(0, plain, twin | {"area_ha": "4"})) == [("repeated_parcel", 2)]
    assert codes(sunflower, member(0, plain), member(1, twin)) == [("shared_parcel", 1)]
    enrol(member(1, twin))
    assert codes(sunflower, member(0, plain)) == [("shared_parcel", 1)]
    assert codes(sunflower, member(1, plain)) == []
    assert codes(sunflower, member(0, plain | {"parcel": "10"})) == []


def test_a_missing_polygon_is_priced_where_the_line_cuts_for_it(sunflower):
    lacking = member(0, {"polygon": ""}, {"parcel": ""}, {"polygon": "", "no_cadastre": True})
    first, second = warned(sunflower, lacking)
    assert (first.field, second.field) == ("polygon", "parcel")
    assert "10 %" in first.message
    assert "30.000 ptas" in first.message
    cereals = load_line("cereales-invierno-1986")
    barley = {"crop": "cebada", "parcel": "1", "area_ha": "3"}
    parted = member(0, {"crop": "trigo"}, barley, {"crop": "trigo", "polygon": ""})
    assert codes(cereals, parted) == []
    absurd = member(0, {"polygon": "", **dict.fromkeys(FIGURES, "9" * 15)})
    assert ("missing_cadastre", 1) in codes(sunflower, absurd)


def test_one_kind_is_capped_and_hides_no_other(sunflower):
    entries = [member(number, {"polygon": ""}) for number in range(MOST_OF_A_KIND + 7)]
    doubts = gather_warnings(
        line=sunflower, entries=[*entries, member(99, {"price": "3000"})], user=None
    )
    assert (doubts.count, doubts.unlisted) == (MOST_OF_A_KIND + 8, 7)
    assert "unusual_price" in {each.code for each in doubts.warnings}


def test_the_sheets_of_places(sunflower):
    def of(path):
        return cells(import_colectivo(path, "--dry-run")["warnings"])

    assert of(FAULTS / "clean-colectivo.csv") == []
    rows = enumerate(example_rows(COLECTIVO), 2)
    lacking = [number for number, row in rows if not (row["Polígono"] and row["Parcela"])]
    assert of(COLECTIVO) == [(number, "Polígono") for number in lacking]
    assert of(FAULTS / "own-parcel-twice-zero-padded.csv") == [(6, "Parcela")]
    assert of(FAULTS / "same-parcel-zero-padded.csv") == [(5, "Parcela")]


def test_a_numbered_town_is_doubted_until_it_is_named(db, tmp_path):
    line, path = load_line("vinedo-helada-1981"), FAULTS / "vineyard-titaguas-by-catastro-code.csv"
    [row] = example_rows(path)

    def doubted(**changes):
        result = import_colectivo(saved_as_csv(tmp_path, [row | changes]), line=line.code)
        review = review_remesa(Application.objects.get().tomador, line, None, None)
        assert [each["message"] for each in result["warnings"]] == [
            each.message for each in review.warnings
        ]
        return [each.message for each in review.warnings]

    [message] = doubted()
    assert "243" in message
    assert Parcel.objects.get().municipality in message
    assert doubted() == doubted(**{"Superficie (ha)": "11"}) == [message]
    assert doubted(**{"Superficie (ha)": "11", "Término municipal": "Titaguas"}) == []
