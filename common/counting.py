"""Counting rows without reading all of a national campaign for a page."""

from typing import Any, NamedTuple

from django.db.models import QuerySet

# Rows that a page can afford to go through once.
MANY = 5000
# Rows that a panel looks at. The home page has a dozen panels.
GLANCE = 500


class AtLeast(int):
    """A count that stopped early. The `number` filter shows it as `500+`."""


class Sample(NamedTuple):
    """The first rows of a query. `is_cut` says that there were more."""

    rows: list[Any]
    is_cut: bool

    def figure(self, found: int) -> int:
        """Something counted among these rows, marked if the rest may add to it."""
        return AtLeast(found) if self.is_cut else found


def glance_at(rows: QuerySet[Any]) -> Sample:
    """Order `rows` as an index is, or the database may read the whole table to find none."""
    found = list(rows[: GLANCE + 1])
    return Sample(found[:GLANCE], len(found) > GLANCE)


def count_at_a_glance(rows: QuerySet[Any]) -> int:
    """It keeps the order of `rows`, for the same reason."""
    found = rows.values("pk")[: GLANCE + 1].count()
    return AtLeast(GLANCE) if found > GLANCE else found


def is_plain(rows: QuerySet[Any]) -> bool:
    """Its keys alone can stand for its rows."""
    query = rows.query
    return not (query.is_sliced or query.combinator or query.distinct or query.values_select)


def count_up_to(rows: QuerySet[Any], most: int) -> int:
    if not is_plain(rows):
        return min(rows.count(), most)
    return rows.order_by().values("pk")[:most].count()


def are_many(rows: QuerySet[Any]) -> bool:
    return count_up_to(rows, MANY + 1) > MANY
