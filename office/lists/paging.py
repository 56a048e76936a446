"""One page of a list, at a cost that does not follow the list's length."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

from common import counting


class Paged(NamedTuple):
    """With `has_more`, the paginator's count stopped short of the end."""

    page: Page[Any]
    records: Iterable[Any]
    has_more: bool


def paged(rows: Any, asked: str, per_page: int, *, is_sorted: bool) -> Paged:
    """Counts only so far past the page asked for. `is_sorted`: the user chose the order."""
    if not isinstance(rows, QuerySet):
        page = Paginator(rows, per_page).get_page(asked)
        return Paged(page, page.object_list, False)
    earlier = max(int(asked) - 1, 0) if asked.isdecimal() and len(asked) < 10 else 0
    most = earlier * per_page + max(counting.MANY, per_page)
    found = counting.count_up_to(rows, most + 1)
    paginator = Paginator(rows, per_page)
    paginator.count = min(found, most)
    page = paginator.get_page(asked)
    records: Any = page.object_list
    if is_sorted and found > counting.MANY and counting.is_plain(rows) and not rows.query.group_by:
        # No index may have this order. Sort the keys alone, and join only the page's rows.
        records = rows.filter(pk__in=records.values("pk"))
    return Paged(page, records, found > most)


def without_ties(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Rows that tie may come in any order, and so show on two pages or on none."""
    query = rows.query
    if query.values_select or query.is_sliced or query.combinator:
        return rows
    return rows.order_by(*(query.order_by or rows.model._meta.ordering), "pk")
