"""Reading and writing any model's rows in a form that does not depend on the engine."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any

import orjson
from django.apps.registry import Apps
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

from common.bulk import Model, insert_rows
from config.schema import Migration

_NATIVE_TO_JSON = (models.IntegerField, models.CharField, models.TextField, models.BooleanField)


def stored_models(registry: Apps) -> dict[str, Model]:
    """The models that have a table, by its name."""
    return {
        model._meta.db_table: model
        for model in registry.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    }


def models_at(migrations: Iterable[Migration]) -> dict[str, Model]:
    """The models as those migrations left them, which may be older than the code's."""
    loader = MigrationLoader(None)
    known = [key for key in migrations if key in loader.graph.nodes]
    return stored_models(loader.project_state(known).apps)


def columns(model: Model) -> dict[str, models.Field]:
    fields = (field for field in model._meta.concrete_fields if not field.generated)
    return {field.attname: field for field in fields if field in model._meta.local_fields}


def read_rows(model: Model) -> Iterator[bytes]:
    # JSON travels as its text, which keeps JSON's null apart from SQL's.
    selected = [
        Cast(name, models.TextField()) if isinstance(field, models.JSONField) else name
        for name, field in columns(model).items()
    ]
    for row in model._base_manager.order_by("pk").values_list(*selected).iterator(2000):
        yield orjson.dumps(row, default=_as_text, option=orjson.OPT_APPEND_NEWLINE)


def write_rows(model: Model, names: list[str], lines: Iterable[bytes]) -> int:
    fields = columns(model)
    readers = [
        (at, str.encode if isinstance(field, models.JSONField) else field.to_python)
        for at, field in enumerate(fields[name] for name in names)
        if not isinstance(getattr(field, "target_field", field), _NATIVE_TO_JSON)
    ]

    def decode(line: bytes) -> list[Any]:
        row = orjson.loads(line)
        for at, read in readers:
            if row[at] is not None:
                row[at] = read(row[at])
        return row

    return insert_rows(model, names, map(decode, lines))


def last_id(model: Model) -> int:
    """The highest id ever given out. The audit log may name a row that was since deleted."""
    if not model._meta.auto_field:
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
            cursor.execute(query, _sequence_owner(model))
        else:
            query = "SELECT max(seq) FROM sqlite_sequence WHERE name = %s"
            cursor.execute(query, [model._meta.db_table])
        given = cursor.fetchone()[0]
    return max(given or 0, model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)


def set_last_id(model: Model, last: int) -> None:
    if not last:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
            cursor.execute(query, [*_sequence_owner(model), last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
            query = "INSERT INTO sqlite_sequence VALUES (%s, %s)"
            cursor.execute(query, [model._meta.db_table, last])


def _sequence_owner(model: Model) -> list[str]:
    return [connection.ops.quote_name(model._meta.db_table), str(model._meta.pk.column)]


def _as_text(value: object) -> str:
    """The forms that each field's `to_python` reads back."""
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    raise TypeError(f"A backup cannot hold {type(value).__name__}")
