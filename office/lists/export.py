"""A list as a spreadsheet: every page of it, with the same search, filters and order."""

from html import unescape
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst, slugify
from django_tables2 import Table

from common.sheets import sheet_response
from office.lists.cells import exported_rows

FORMATS = ("xlsx", "csv")


def export_table(table: Table, title: str, format: str) -> FileResponse:
    columns = [column for column in table.columns if not column.column.exclude_from_export]
    headers = [capfirst(str(column.header)) for column in columns]
    records = table.data.data
    if isinstance(records, QuerySet):
        records = records.iterator(chunk_size=2000)
    rows = ([_plain(value) for value in row] for row in exported_rows(table, columns, records))
    return sheet_response(slugify(title), headers, rows, format)


def _plain(value: Any) -> Any:
    """A column that only knows how to draw itself exports the text of what it draws."""
    return unescape(strip_tags(value)).strip() if isinstance(value, SafeString) else value
