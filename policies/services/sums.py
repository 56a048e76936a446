"""Sums of money columns."""

from typing import Any

from django.db.models import QuerySet, Sum

from policies.models.declarations import AMOUNTS


def total(rows: QuerySet[Any], field: str = "amount") -> int:
    return rows.aggregate(total=Sum(field, default=0))["total"]


def totals(rows: QuerySet[Any]) -> dict[str, int]:
    """The sums of a receipt's amounts."""
    sums = rows.aggregate(*(Sum(name) for name in AMOUNTS))
    return {name: sums[f"{name}__sum"] or 0 for name in AMOUNTS}
