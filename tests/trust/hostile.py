"""Text that tries to be more than text, and the signs that it succeeded."""

import csv
import io
import re
from functools import lru_cache
from xml.etree import ElementTree
from zipfile import ZipFile

from django.db import models
from django.db.models.functions import Concat, Left, Length

from common import append_only
from tests.support.pdf import pdf_pages
from tests.support.whole_office import our_models

# A formula, markup that ReportLab cannot parse either, a way out of an attribute, two template
# syntaxes, and a new header or calendar property.
HOSTILE = '=1+<x9><b>"\' x9="{{7331|add:6}}%(z)s&\r\nX9:1'
# For columns with no room for it.
BRIEF = "=2+<x9>"
# Text columns that hold what a person typed, or a file that they sent.
TYPED = re.compile(
    r"(\w+_)?(name|address|phone|note|reason|remarks|account|caption|objections|signer|wanted"
    r"|grounds|court|place|concept|variety|polygon|parcel|municipality|article|answer|order"
    r"|authority|reasons|growth_stage|crop_state|measures|summary|subject|body|error)|text"
)
NOT_TYPED = {
    "policies.IdempotencyKey.answer",
    "tariffs.TariffRate.municipality",
    "office.Message.address",
}


def typed_columns():
    return [
        (model, field)
        for model in our_models()
        for field in model._meta.fields
        if isinstance(field, models.CharField | models.TextField)
        and TYPED.fullmatch(field.name)
        and not field.choices
        and f"{model._meta.label}.{field.name}" not in NOT_TYPED
    ]


def spread_hostile_text():
    """Behind the forms' backs, so that the pages are safe whatever a form lets in.

    A value keeps its own words at the end, where there is room for both.
    """
    append_only.unlock()
    for model, field in typed_columns():
        text = Concat(models.Value(HOSTILE), field.name, output_field=models.TextField())
        rows = model._base_manager.all()
        if field.max_length and field.max_length < 2 * len(HOSTILE):
            rows = rows.alias(size=Length(field.name)).filter(
                size__lte=field.max_length - len(BRIEF)
            )
            text = Concat(models.Value(BRIEF), field.name, output_field=models.TextField())
        rows.update(**{field.name: Left(text, field.max_length or 10_000)})
    append_only.lock()


def escapes(content_type, body):
    """The ways in which the hostile text got out of its place."""
    kind = content_type.partition(";")[0]
    if kind == "text/html":
        return _in_page(body.decode())
    if kind == "text/csv":
        rows = csv.reader(io.StringIO(body.decode("utf-8-sig"), newline=""), delimiter=";")
        return [f"formula {cell!r}" for row in rows for cell in row if cell.startswith("=")]
    if kind.endswith("spreadsheetml.sheet"):
        with ZipFile(io.BytesIO(body)) as book:
            sheets = [book.read(name) for name in book.namelist() if "worksheets/" in name]
        return ["formula" for sheet in sheets if re.search(rb"<f>[12]\+", sheet)]
    if kind == "application/pdf":
        return _in_print(text_of(body))
    if kind == "text/calendar":
        return re.findall(r"[\r\n]X9:.*", body.decode())
    if kind.endswith("xml"):
        texts = (each.text or "" for each in ElementTree.fromstring(body).iter())
        return [text for text in texts if re.search(r"[<>&\"]|\nX9", text)]
    return []


def _in_page(page):
    # Quotes are harmless in a block of data, whose angle brackets are escaped.
    page = re.sub(r'type="application/json">[^<]*</script>', "", page)
    places = (page.find(sign) for sign in ("<x9>", "\"' x9=", "' x9=\"", "7337%"))
    return [page[max(at - 80, 0) : at + 10] for at in places if at >= 0]


def _in_print(text):
    """Wherever it begins, all of it follows, unless a heading is cut short with an ellipsis."""
    wholes = [squeezed(HOSTILE), BRIEF]
    text = squeezed(text)
    printed = (text[found.start() :][:100] for found in re.finditer(r"=[12]\+", text))
    return [
        f"prints {each}"
        for each in printed
        if not any(each.startswith(w) or w.startswith(each.partition("…")[0]) for w in wholes)
    ]


def squeezed(text):
    """A line may be broken anywhere."""
    return "".join(text.split())


@lru_cache(maxsize=4)
def text_of(body):
    if body.startswith(b"%PDF"):
        return " ".join(pdf_pages(body))
    if body.startswith(b"PK"):
        with ZipFile(io.BytesIO(body)) as archive:
            return " ".join(text_of(archive.read(name)) for name in archive.namelist())
    return body.decode(errors="replace")


def inline_scripts(html):
    patterns = (
        r"""<script\b(?![^>]*\b(?:src=|type="application/json"))[^>]*>""",
        r"""<[a-z][^<>]*\s(?:on[a-z]+|hx-on[\w:.-]*)\s*=\s*["']""",
        r"""=\s*["']\s*(?:javascript|js):""",
    )
    return [found for pattern in patterns for found in re.findall(pattern, html)]
