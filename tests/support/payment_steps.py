"""Steps in the browser from a colectivo's drafts to its certificates."""

from playwright.sync_api import expect

from tests.support.campaign_steps import accept_warnings, menu
from tests.support.pdf import pdf_pages


def send_drafts(page):
    """From the colectivo's page to the remesa's."""
    page.get_by_role("link", name="Enviar una remesa").first.click()
    accept_warnings(page)
    page.get_by_role("button", name="Enviar la remesa").click()
    expect(page.get_by_role("link", name="Relación de la remesa")).to_be_visible()


def preview_statement(page, content):
    """From any of staff's pages."""
    menu(page, "Extractos bancarios")
    page.get_by_role("link", name="Subir un extracto").click()
    file = {"name": "extracto.n43", "mimeType": "text/plain", "buffer": content}
    page.get_by_label("Fichero Norma 43").set_input_files(file)
    page.get_by_role("button", name="Comprobar el extracto").click()
    expect(page.get_by_text("Aún no se ha guardado nada")).to_be_visible()


def confirm_statement(page):
    page.get_by_role("button", name="Importar el extracto").click()
    expect(page.get_by_text("Extracto importado el")).to_be_visible()


def read_document(page, name):
    """The pages of a PDF in this page's menu of documents."""
    page.get_by_role("button", name="Documentos").click()
    return pdf_pages(
        page.request.get(page.get_by_role("link", name=name).get_attribute("href")).body()
    )
