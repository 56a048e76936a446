"""A line's applications with what each has been awarded, read as a stream."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models.functions import Coalesce

from tariffs.models import Line

AMOUNTS = ("capital", "premium", "payable", "indemnity")


class ReportRow(NamedTuple):
    """One application, with its receipt and its settled indemnity."""

    application_id: int
    nif: str
    name: str
    modality: str
    tomador: str
    state: str
    capital: int
    premium: int
    payable: int
    indemnity: int


def report_rows(line: Line) -> Iterator[ReportRow]:
    rows = line.applications.order_by("pk").values_list(
        "pk", "nif", "insured__name", "modality", "tomador__nif", "state",
        "capital", "premium", "payable", Coalesce("claim__settled", 0),
    )  # fmt: skip
    return map(ReportRow._make, rows.iterator(chunk_size=5000))
