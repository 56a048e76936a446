"""Workbooks whose cells show something other than what they store, in each sheet."""

from decimal import Decimal

import pytest

from common.errors import Refusal
from common.money import Currency
from common.sheets import read_sheet
from policies.services.colectivo_sheet.importing import book_of
from policies.services.cooperatives import members
from tariffs.services.rate_sheets import read_rates
from tests.support import shown
from tests.support.sheet_commands import (
    EXAMPLES,
    SUNFLOWER,
    cells,
    command,
    example_rows,
    import_appraisals,
    import_colectivo,
    table,
)

FAULTS = EXAMPLES / "faults"
CLEAN = FAULTS / "clean-colectivo.csv"


def tried(name):
    return import_colectivo(FAULTS / name, "--dry-run")


def test_the_colectivo(sunflower):
    for name in ("yield-is-a-division", "member-merged-down-with-numeric-province", "hidden-row"):
        result = tried(f"{name}.xlsx")
        assert (result["capital"], result["premium"]) == ("3396017", "49031"), name
    assert [each["row"] for each in result["warnings"] if "ocultas" in each["message"]] == [4]
    assert cells(tried("parcel-turned-into-date.xlsx")["errors"]) == [(2, "Parcela")]
    assert "página web" in tried("html-div-as-xls.xls")["errors"][0]["message"]


@pytest.mark.parametrize("save", [shown.xlsx, shown.xls, shown.ods])
def test_a_unit_in_the_format_is_converted_or_refused(sunflower, tmp_path, save):
    rows, path = example_rows(CLEAN), tmp_path / "hoja"
    rows[1]["Superficie (ha)"] = shown.Styled(15400.37, '0" m²"')
    path.write_bytes(save(table(rows)))
    assert import_colectivo(path, "--dry-run")["capital"] == "3396017"
    rows[0]["Precio"] = shown.Styled(33, "0.00 [$€-C0A]")
    rows[1]["Rendimiento (kg/ha)"] = shown.Styled(8, "0%")
    path.write_bytes(save(table(rows), [(3, 11, 4, 11)]))
    assert cells(import_colectivo(path, "--dry-run")["errors"]) == [
        (2, "Precio"), (3, "Rendimiento (kg/ha)"), (5, "Superficie (ha)"),
    ]  # fmt: skip


def test_the_appraisals_and_a_sent_sheet_that_comes_back_padded(sunflower, tmp_path):
    command("record_payment", import_colectivo(CLEAN, "--submit")["remesa"], "--on", "1993-05-05")
    rows, path = example_rows(CLEAN), tmp_path / "hoja"
    rows[0]["Polígono"] = shown.Styled(1, "000")
    path.write_bytes(shown.xlsx(table(rows)))
    assert import_colectivo(path)["changed"] == 0
    refused = import_appraisals(FAULTS / "actas-deduction-formula-error.xlsx")
    assert cells(refused["errors"]) == [(3, "Deducciones")]
    import_appraisals(FAULTS / "actas-husbandry-25-percent-cell.xlsx")
    assert command("settle", SUNFLOWER, "--on", "1993-12-01")["indemnity"] == "778401"


def test_the_tariff_and_the_members(sunflower):
    book = book_of(sunflower)
    rates = read_rates(FAULTS / "tariff-rate-percent-cells.xlsx", book)
    assert [each.rate for each in rates][:3] == [2, 3, 5]
    with pytest.raises(Refusal, match="#N/A") as refused:
        read_rates(FAULTS / "tariff-comarca-formula-error.xlsx", book)
    assert [each.field for each in refused.value.problems] == ["Comarca"]
    columns = members.columns_in(Currency.ESP)
    listed = read_sheet(FAULTS / "members-premium-is-a-product.xlsx", columns)
    assert [row.premium for row in listed] == [302400, Decimal(59308), 17280]
