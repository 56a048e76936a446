"""A clerk's steps with a sheet in the browser, for any story that starts with an upload."""

import io
from datetime import date

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.sheet_commands import COLECTIVO, example_rows, table
from tests.support.sheets import as_xlsx, saved

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# The cells that are wrong in the messy workbook, and what they should hold.
MENDS = {"F4": "1", "A6": "99000001C", "L8": 1.26}


def messy_workbook():
    """The example colectivo as a cooperative might keep it, with three mistakes."""
    rows = [row | {"Notas": "socio"} for row in example_rows(COLECTIVO)]
    rows[0]["Comarca"] = "Manhca"
    rows[1] |= {"NIF": "99.000.000-l", "Fecha firma": date(1993, 5, 3), "Superficie (ha)": 1.54}
    rows[2]["NIF"] = "99000001X"
    rows[4]["Superficie (ha)"] = "-1,26"
    headers, *body = table(rows)
    headers = [header.upper() for header in headers]
    return as_xlsx([["Socios de girasol (datos inventados)"], [], headers, *body, ["TOTAL"]])


def choose_file(page, content, name="socios.xlsx"):
    page.get_by_label("Hoja").set_input_files({"name": name, "mimeType": XLSX, "buffer": content})


def upload_sheet(page, content):
    """From the colectivo's page to the sheet's."""
    page.get_by_role("button", name="Hoja de cálculo").click()
    page.get_by_role("link", name="Subir una hoja de socios").click()
    choose_file(page, content)
    page.get_by_role("button", name="Comprobar la hoja").click()


def mend_marked_sheet(page):
    """Downloads the marked sheet, and retypes exactly the cells that it shows in red."""
    with page.expect_download() as download:
        page.get_by_role("link", name="Descargar mi hoja con los errores marcados").click()
    book = load_workbook(io.BytesIO(download.value.path().read_bytes()))
    marked = [cell for row in book.worksheets[0].iter_rows() for cell in row if cell.comment]
    assert {cell.coordinate for cell in marked} == set(MENDS)
    for cell in marked:
        cell.value = MENDS[cell.coordinate]
    return saved(book)


def upload_corrected(page, content):
    choose_file(page, content, "socios corregido.xlsx")
    page.get_by_role("button", name="Subir la hoja corregida").click()
    expect(page.get_by_text("La hoja no tiene errores")).to_be_visible()


def confirm_sheet(page):
    """Ends on the colectivo's page."""
    page.get_by_role("button", name="Confirmar e importar").click()
    expect(page.get_by_text("La hoja se ha importado")).to_be_visible()
    page.get_by_role("link", name="Continuar").click()


def confirm_members(page):
    """A sheet of members also asks for their statement."""
    page.get_by_label("Cada asegurado").check()
    confirm_sheet(page)


def import_messy_workbook(page):
    """The whole story: from the colectivo's page, back to it with the example's 24 drafts."""
    upload_sheet(page, messy_workbook())
    expect(page.get_by_text("Errores por corregir: 3")).to_be_visible()
    expect(page.get_by_text("¿Quería decir «Mancha»?")).to_be_visible()
    upload_corrected(page, mend_marked_sheet(page))
    expect(page.get_by_text("450.851 ptas")).to_be_visible()
    confirm_members(page)
