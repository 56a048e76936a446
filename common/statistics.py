"""Keeping PostgreSQL's planner informed.

Until it is analysed, a table that has just been filled is planned as if it were small, and a job
that reads it in chunks may then scan all of it for each.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, models, transaction

_STALE = """
    SELECT oid::regclass::text FROM pg_class
    WHERE oid = ANY(%s::regclass[])
    AND pg_stat_get_mod_since_analyze(oid) > 1000 + greatest(reltuples, 0) / 5
"""
_BY_KEY = {"enable_hashjoin": "off", "enable_mergejoin": "off", "random_page_cost": "1"}


def refresh_statistics(*tables: type[models.Model]) -> None:
    """Analyse those that have changed much, from a sample small enough to take a moment."""
    if connection.vendor != "postgresql":
        return
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(_STALE, [[model._meta.db_table for model in tables]])
        if stale := [name for (name,) in cursor.fetchall()]:
            cursor.execute("SET LOCAL default_statistics_target = 20")
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(stale)}")


@contextmanager
def joining_by_key() -> Iterator[None]:
    """Inside a transaction, for work done in chunks: each join looks up only the chunk's rows.

    The planner takes those look-ups for scattered reads, and would rather hash a whole table for
    every chunk. That is work in the square of the campaign.
    """
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute(";".join(f"SET LOCAL {name} = {value}" for name, value in _BY_KEY.items()))
        yield
        cursor.execute(";".join(f"SET LOCAL {name} TO DEFAULT" for name in _BY_KEY))
