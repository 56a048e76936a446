"""Having PostgreSQL check foreign keys as rows are written.

Left to the commit, the checks of a large import take half as long as all its writing, with this
process idle. Made early, they are part of the work that `writing_behind` overlaps.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, models

_DEFERRED = """
    SELECT string_agg(quote_ident(conname), ', ') FROM pg_constraint
    WHERE contype = 'f' AND condeferred
    AND conrelid = ANY(%s::regclass[]) AND confrelid::regclass::text <> %s
"""


@contextmanager
def checking_keys(
    *tables: type[models.Model], not_those_to: type[models.Model] | None = None
) -> Iterator[None]:
    """Inside a transaction. In the block, a row must be written after those that it points to."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        names = [model._meta.db_table for model in tables]
        cursor.execute(_DEFERRED, [names, not_those_to._meta.db_table if not_those_to else ""])
        (keys,) = cursor.fetchone()
        cursor.execute(f"SET CONSTRAINTS {keys} IMMEDIATE")
        yield
        cursor.execute(f"SET CONSTRAINTS {keys} DEFERRED")
