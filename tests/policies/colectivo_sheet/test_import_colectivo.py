import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from office.models import AuditEntry
from policies.models import Application, Colectivo, Insured, Parcel, Remesa, Tomador
from policies.services.payments.sweep import void_unpaid
from tariffs.services.loading import load_line
from tests.support import invented
from tests.support.sheet_commands import (
    COLECTIVO,
    EXPECTED,
    cells,
    example_rows,
    import_colectivo,
    saved_as_csv,
)

pytestmark = pytest.mark.usefixtures("sunflower")

# The example sheet leaves ten parcels without a polygon.
NO_POLYGON = [
    (number, "Polígono")
    for number, row in enumerate(example_rows(COLECTIVO), 2)
    if not row["Polígono"]
]


@pytest.fixture
def rows():
    return example_rows(COLECTIVO)


@pytest.fixture
def load(tmp_path):
    return lambda rows, *flags, **options: import_colectivo(
        saved_as_csv(tmp_path, rows), *flags, **options
    )


def nothing_saved():
    return not any(model.objects.exists() for model in (Tomador, Colectivo, Insured, Application))


def test_a_dry_run_gives_the_totals_and_saves_nothing():
    result = import_colectivo(COLECTIVO, "--dry-run", "--submit")
    assert (result["applications"], result["parcels"], result["subsidy"]) == (24, 60, "0")
    for name in ("capital", "premium", "bonuses", "payable"):
        assert result[name] == EXPECTED["totals"][name]
    assert result["remesa"] is None
    assert nothing_saved()


def test_importing_again_duplicates_nothing_and_names_the_same_remesa():
    first = import_colectivo(COLECTIVO, "--submit", "--tomador-name", "Cooperativa Inventada")
    entries = AuditEntry.objects.count()
    again = import_colectivo(COLECTIVO, "--submit")
    assert first["remesa"] == again["remesa"] == Remesa.objects.get().reference
    assert (again["same"], again["sent"], again["payable"]) == (24, 0, first["payable"])
    assert (Parcel.objects.count(), AuditEntry.objects.count()) == (60, entries)
    assert Tomador.objects.get().name == "Cooperativa Inventada"


def test_a_void_application_is_not_imported_a_second_time(rows, load, close_on):
    close_on(date(1993, 5, 31))
    own = [row for row in rows if row["NIF"] == rows[0]["NIF"]]
    load(own, "--submit")
    void_unpaid(remesa=Remesa.objects.get(), today=invented.TODAY, by=None)
    assert cells(load(own, "--submit")["errors"]) == [(2, "Fecha firma")]
    assert Application.objects.get().state == "void"
    assert load([row | {"Fecha firma": "30/05/1993"} for row in own])["new"] == 1


def test_a_changed_row_updates_its_draft_until_it_is_sent(rows, load):
    load(rows)
    rows[1]["Superficie (ha)"] = "2,50"
    result = load(rows, "--submit")
    assert (result["new"], result["changed"], result["same"]) == (0, 1, 23)
    assert Parcel.objects.get(application__nif="99000000L", number=2).area_ha == Decimal("2.5")
    rows[1]["Precio"] = "36"
    assert cells(load(rows)["errors"]) == [(3, "Precio")]


def test_submitting_sends_only_the_sheet_at_the_bonus_that_it_earns(rows, load):
    load(rows)
    result = load(rows[:2], "--submit")
    assert (result["sent"], result["bonuses"], result["payable"]) == (1, "0", "19907")
    assert Remesa.objects.get().payable == 19907


def test_every_error_comes_at_once_and_nothing_is_saved(rows, load):
    rows[0] |= {"Comarca": "Manhca", "Superficie (ha)": "mucha", "Cultivo": "Maíz"}
    rows[1]["Provincia"] = "Albasete"
    rows[2] |= {"NIF": "99000001X", "Cultivo": "Trigo"}
    rows[3]["Modalidad"] = "B"
    rows[5]["Fecha firma"] = ""
    rows[6]["Superficie (ha)"] = "0"
    errors = load(rows, "--submit")["errors"]
    assert cells(errors) == [
        (2, "Comarca"), (2, "Cultivo"), (2, "Superficie (ha)"), (3, "Provincia"), (4, "NIF"),
        (4, "Cultivo"), (5, "Regadío"), (7, "Fecha firma"), (8, "Superficie (ha)"),
    ]  # fmt: skip
    assert "«Mancha»" in errors[0]["message"]
    assert "«Albacete»" in errors[3]["message"]
    assert nothing_saved()


def test_a_refusal_by_the_rules_alone_leaves_no_tomador(rows, load):
    rows[-1]["Cultivo"] = "Maíz"
    assert cells(load(rows)["errors"]) == [(61, "Cultivo")]
    assert nothing_saved()


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Nombre", "Socio Uno", "Socio Dos"),
        ("Fecha firma", "03/05/1993", "04/05/1993"),
        ("Tenencia", "Propietario", "Arrendatario"),
        ("IBAN", "ES9121000418450200051332", "ES7921000813610123456789"),
    ],
)
def test_rows_of_one_application_must_agree(rows, load, header, first, second):
    rows[0][header], rows[1][header] = first, second
    (error,) = load(rows)["errors"]
    assert (error["row"], error["field"]) == (3, header)
    assert "fila 2" in error["message"]


def test_rows_are_gathered_in_any_order_and_spelling(rows, load):
    rows[1] |= {"Nombre": "ANDRES LOPEZ GARCIA", "Modalidad": "a", "Teléfono": "600 000 000"}
    rows[1] |= {"Provincia": "albacete", "Comarca": "Almansa", "Sin catastro": "x"}
    rows[2]["Cultivo"] = "GIRASOL."
    result = load([rows[0], *rows[2:], rows[1]])
    assert (result["applications"], result["payable"]) == (24, EXPECTED["totals"]["payable"])
    parcel = Parcel.objects.get(application__nif="99000000L", number=2)
    assert (parcel.comarca, parcel.no_cadastre) == (5, True)
    assert parcel.application.insured.phone == "600 000 000"


def test_an_unknown_municipality_is_refused_only_where_it_decides_the_rate(rows, load):
    place = {"Provincia": "Ciudad Real", "Comarca": "Mancha", "Término municipal": "Tomeloso"}
    (warning,) = load([rows[0] | place], "--dry-run")["warnings"]
    assert (warning["field"], "«Tomelloso»" in warning["message"]) == ("Término municipal", True)
    vines = {"Cultivo": "uva-blanca", "Precio": "", "Modalidad": "", "Fecha firma": "1/4/1981"}
    line = load_line("vinedo-helada-1981").code
    (error,) = load([rows[0] | place | vines], line=line)["errors"]
    assert (error["field"], "«Tomelloso»" in error["message"]) == ("Término municipal", True)


def test_a_yield_that_lost_its_thousands_is_never_taken_silently(rows, load):
    rows[0]["Rendimiento (kg/ha)"] = "1,800"
    (error,) = load(rows)["errors"]
    assert (error["row"], "1800" in error["message"]) == (2, True)
    rows[0]["Rendimiento (kg/ha)"] = "1,8"
    assert cells(load(rows)["warnings"]) == [(2, "Rendimiento (kg/ha)"), *NO_POLYGON]
    rows[0]["Rendimiento (kg/ha)"] = "1.800"
    assert load(rows)["capital"] == EXPECTED["totals"]["capital"]


def test_a_repeated_row_and_an_unknown_column_are_reported(rows, load):
    result = load([rows[0] | {"Notas": "x"}, rows[0]])
    assert (cells(result["warnings"]), result["ignored_columns"]) == ([(3, "Parcela")], ["Notas"])


def test_a_cadastral_parcel_that_someone_else_declares_is_a_warning(rows, load):
    neighbour = rows[0] | {"NIF": invented.nif(77), "Término municipal": "69"}
    assert cells(load([rows[0], neighbour], "--dry-run")["warnings"]) == [(3, "Parcela")]
    assert load([rows[0]])["warnings"] == load([rows[0]])["warnings"] == []
    (warning,) = load([neighbour], tomador=invented.company_nif(1))["warnings"]
    assert (warning["row"], rows[0]["Nombre"] in warning["message"]) == (2, True)


def test_a_premium_unpaid_from_an_earlier_plan_is_a_warning(rows, load):
    wheat = rows[0] | {"Cultivo": "Trigo", "Modalidad": "", "Fecha firma": "1/4/1986"}
    load([wheat], "--submit", line=load_line("cereales-invierno-1986").code)
    assert cells(load(rows)["warnings"]) == [(2, "NIF"), *NO_POLYGON]


def test_a_member_of_another_colectivo_is_refused(rows, load):
    load(rows[:2])
    assert cells(load(rows, tomador=invented.company_nif(1))["errors"]) == [(2, "NIF")]


@pytest.mark.parametrize(
    "options",
    [
        {"tomador": "F1"},
        {"tomador": invented.nif(1)},
        {"line": "no-such-line"},
        {"line": "cooperativas-navarra-1999"},
        {"line": "uva-mesa-1986"},
    ],
)
def test_a_wrong_option_is_refused_in_a_dry_run_too(options):
    load_line("cooperativas-navarra-1999"), load_line("uva-mesa-1986")
    (error,) = import_colectivo(COLECTIVO, "--dry-run", **options)["errors"]
    assert error["row"] is None


def test_a_missing_column_is_named(rows, load):
    for row in rows:
        del row["Fecha firma"]
    assert cells(load(rows)["errors"]) == [(1, "Fecha firma")]


def test_the_result_is_worded_for_people():
    out = io.StringIO()
    options = {"line": "girasol-1993", "tomador": invented.company_nif(0), "submit": True}
    call_command("import_colectivo", str(COLECTIVO), stdout=out, **options)
    assert "450.851 ptas" in out.getvalue()
    assert Remesa.objects.get().reference in out.getvalue()
