"""Writing many rows without building model instances: COPY on PostgreSQL, batches on SQLite.

Fields go by attribute name (`application_id`). A JSON value may be given already encoded, as
bytes. Each call is atomic, runs no query if there are no rows, and lets `rows` run queries while
it is being read.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from functools import lru_cache, partial
from io import BytesIO
from itertools import chain
from typing import Any

import orjson
from django.db import connection, models, transaction
from django.utils import timezone
from psycopg.copy import Copy, FileWriter

from common.backlog import current_backlog
from common.chunks import chunks

BATCH_ROWS = 5000
_WORTH_A_TEMPORARY_TABLE = 50
_PASSED_AS_GIVEN = (models.IntegerField, models.CharField, models.TextField, models.BooleanField)

Row = Sequence[Any]
Model = type[models.Model]
_NO_ROWS: Iterable[Row] = ()


def insert_rows(model: Model, fields: Sequence[str], rows: Iterable[Row], /, **shared: Any) -> int:
    """Insert the rows and count them. Other fields get their `shared` value, or their default."""
    if (rows := _unless_empty(rows)) is _NO_ROWS:
        return 0
    named, given = _fields(model, fields), _fields(model, list(shared))
    fixed, fresh = _defaults(model, [*named, *given])
    fixed.update(zip(given, shared.values(), strict=True))
    fixed = {
        f: v for f, v in fixed.items() if v is not None or f.db_default is not models.NOT_PROVIDED
    }
    columns = [*named, *fresh, *fixed]
    (constants,) = _prepare(list(fixed), [tuple(fixed.values())])
    if fresh:
        rows = ((*row, *(field.get_default() for field in fresh)) for row in rows)
    count = 0
    with _all_or_none():
        for batch in chunks(rows, BATCH_ROWS):
            _write(_table(model), columns, _prepare([*named, *fresh], batch), constants)
            count += len(batch)
    return count


def update_rows(model: Model, fields: Sequence[str], rows: Iterable[Row]) -> int:
    """Set `fields` on each row, given as its primary key and then the values. Counts them."""
    if (rows := _unless_empty(rows)) is _NO_ROWS:
        return 0
    key, *named = _fields(model, [model._meta.pk.attname, *fields])
    assignments = ", ".join(f"{_column(field)} = %s" for field in named)
    one_row = f"UPDATE {_table(model)} SET {assignments} WHERE {_column(key)} = %s"
    count = 0
    with _all_or_none():
        for batch in chunks(_prepare([key, *named], rows), BATCH_ROWS):
            if connection.vendor == "postgresql" and len(batch) >= _WORTH_A_TEMPORARY_TABLE:
                _update_through_copy(_table(model), key, named, batch)
            else:
                with connection.cursor() as cursor:
                    cursor.executemany(one_row, [(*row[1:], row[0]) for row in batch])
            count += len(batch)
    return count


def reserve_ids(model: Model, count: int) -> Sequence[int]:
    """Ascending primary keys that no other writer will be given. They may have gaps."""
    if count <= 0:
        return []
    table, key = model._meta.db_table, model._meta.pk
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT array_agg(nextval((SELECT pg_get_serial_sequence(%s, %s)::regclass)))"
                " FROM generate_series(1, %s)",
                [_table(model), key.column, count],
            )
            return sorted(cursor.fetchone()[0])
        # Writing first takes SQLite's one write lock, so the read that follows is ours alone.
        cursor.execute("UPDATE sqlite_sequence SET seq = seq + %s WHERE name = %s", [count, table])
        if not cursor.rowcount:
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, count])
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
        last = cursor.fetchone()[0]
    return range(last - count + 1, last + 1)


def _all_or_none() -> AbstractContextManager[Any]:
    """A backlog's block is atomic already, and a savepoint would wait for its writes."""
    return nullcontext() if current_backlog() else transaction.atomic()


def _unless_empty(rows: Iterable[Row]) -> Iterable[Row]:
    rest = iter(rows)
    first = next(rest, None)
    return _NO_ROWS if first is None else chain([first], rest)


def _table(model: Model) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def _column(field: models.Field) -> str:
    return connection.ops.quote_name(str(field.column))


def _fields(model: Model, names: Sequence[str]) -> list[models.Field]:
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    return [by_name[name] for name in names]


def _defaults(
    model: Model, named: list[models.Field]
) -> tuple[dict[models.Field, Any], list[models.Field]]:
    """The unnamed fields: those with one value for every row, and those to ask row by row."""
    fixed: dict[models.Field, Any] = {}
    fresh = []
    for field in model._meta.concrete_fields:
        if field in named or field is model._meta.auto_field or field.generated:
            continue
        if getattr(field, "auto_now", False) or getattr(field, "auto_now_add", False):
            is_moment = isinstance(field, models.DateTimeField)
            fixed[field] = timezone.now() if is_moment else timezone.localdate()
        elif callable(field.default) and field.has_default():
            if field.default in (dict, list, timezone.now):
                fixed[field] = field.get_default()
            else:
                fresh.append(field)
        elif field.has_default() or field.db_default is models.NOT_PROVIDED:
            fixed[field] = field.get_default()
    return fixed, fresh


def _plain(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    raise TypeError(f"{type(value).__name__} cannot be stored as JSON")


def _json(value: Any) -> str:
    if not isinstance(value, bytes):
        value = orjson.dumps(value, default=_plain, option=orjson.OPT_NON_STR_KEYS)
    return value.decode()


def _adapter(field: models.Field) -> Callable[[Any], Any] | None:
    if isinstance(field, models.JSONField):
        return _json
    stored = field.target_field if isinstance(field, models.ForeignKey) else field
    if connection.vendor == "postgresql" and isinstance(field, models.DateTimeField):
        return lru_cache(maxsize=16)(str)
    if connection.vendor == "postgresql" or isinstance(stored, _PASSED_AS_GIVEN):
        return None
    adapt = partial(field.get_db_prep_save, connection=transaction.get_connection())
    repeats = isinstance(field, models.DateField | models.DecimalField)
    return lru_cache(maxsize=4096)(adapt) if repeats else adapt


def _prepare(fields: list[models.Field], rows: Iterable[Row]) -> Iterator[Row]:
    adapters = [(at, adapt) for at, field in enumerate(fields) if (adapt := _adapter(field))]

    def adapted(row: Row) -> Row:
        values = list(row)
        for at, adapt in adapters:
            if values[at] is not None:
                values[at] = adapt(values[at])
        return values

    return map(adapted, rows) if adapters else iter(rows)


def _write(
    table: str, fields: list[models.Field], rows: Iterable[Row], constants: Row = ()
) -> None:
    """`constants` end every row."""
    columns = ", ".join(map(_column, fields))
    if connection.vendor != "postgresql":
        insert = f"INSERT INTO {table} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
        with connection.cursor() as cursor:
            cursor.executemany(insert, [(*row, *constants) for row in rows])
        return
    lines = _copy_lines(rows)
    if constants:  # A line break inside a value is escaped, so each of these ends a row.
        lines = lines.replace(b"\n", b"\t" + _copy_lines([constants]))
    _send(partial(_copy, connection.connection, f"{table} ({columns})", lines))


def _update_through_copy(
    table: str, key: models.Field, fields: list[models.Field], batch: list[Row]
) -> None:
    pk, names = _column(key), [_column(field) for field in fields]
    assignments = ", ".join(f"{name} = bulk_new.{name}" for name in names)
    server, lines, keys = connection.connection, _copy_lines(batch), [row[0] for row in batch]

    def update() -> None:
        columns = ", ".join([pk, *names])
        server.execute(f"CREATE TEMPORARY TABLE bulk_new AS SELECT {columns} FROM {table} LIMIT 0")
        _copy(server, "bulk_new", lines)
        # The range keeps the planner from scanning a whole large table for each batch.
        server.execute(
            f"UPDATE {table} SET {assignments} FROM bulk_new"
            f" WHERE {table}.{pk} = bulk_new.{pk} AND {table}.{pk} BETWEEN %s AND %s",
            [min(keys), max(keys)],
        )
        server.execute("DROP TABLE bulk_new")

    _send(update)


def _copy_lines(rows: Iterable[Row]) -> bytes:
    lines = BytesIO()
    with (
        connection.wrap_database_errors,
        Copy(connection.connection.cursor(), writer=FileWriter(lines)) as copy,
    ):
        for row in rows:
            copy.write_row(row)
    return lines.getvalue()


def _copy(server: Any, target: str, lines: bytes) -> None:
    with server.cursor().copy(f"COPY {target} FROM STDIN") as copy:
        copy.write(lines)


def _send(write: Callable[[], None]) -> None:
    """`write` may run in another thread, so it must hold psycopg's connection, not Django's."""
    if backlog := current_backlog():
        backlog.add(write)
        return
    with connection.wrap_database_errors:
        write()
