"""A quicker `__in` for the long lists of keys or NIFs that bulk work gives it.

Django prepares each value and gives it a placeholder, which costs more than the query. On
PostgreSQL the list goes as one array. Keys also go with their range, which alone is enough when
they have no gaps, and which keeps the planner on the index of a table that was just filled.
"""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from django.db import models
from django.db.models.fields.related_lookups import RelatedIn
from django.db.models.lookups import In

_LONG = 50
_BIGINT = 2**63
_PLAIN_TEXT = re.compile(r"[\w:-]+")


def _plain_type(values: object) -> type | None:
    """`int` or `str`, if they are many and none needs converting or escaping."""
    if not isinstance(values, Collection) or isinstance(values, str) or len(values) < _LONG:
        return None
    types = set(map(type, values))
    if types == {int} and min(values) >= 0 and max(values) < _BIGINT:
        return int
    return str if types == {str} and _PLAIN_TEXT.fullmatch("".join(values)) else None


class _Long(In if TYPE_CHECKING else object):  # type: ignore[misc]
    _plain: type | None = None

    def get_prep_lookup(self) -> Any:
        field = self.lhs.output_field
        stored = getattr(field, "target_field", field)
        holds = str if isinstance(stored, models.CharField) else int
        if isinstance(stored, models.CharField | models.IntegerField) and (
            _plain_type(self.rhs) is holds
        ):
            self._plain = holds
            return list(self.rhs)
        return super().get_prep_lookup()

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        if self._plain is None:
            return self.as_sql(compiler, connection)
        column, params = self.process_lhs(compiler, connection)
        if self._plain is str:
            return f"{column} = ANY(%s::text[])", [*params, '{"' + '","'.join(self.rhs) + '"}']
        keys = sorted(set(self.rhs))
        within, bounds = f"{column} BETWEEN %s AND %s", [*params, keys[0], keys[-1]]
        if keys[-1] - keys[0] + 1 == len(keys):
            return f"({within})", bounds
        array = "{" + ",".join(map(str, keys)) + "}"
        return f"({within} AND {column} = ANY(%s::bigint[]))", [*bounds, *params, array]


class _LongIn(_Long, In):
    pass


class _LongRelatedIn(_Long, RelatedIn):
    pass


def register() -> None:
    models.IntegerField.register_lookup(_LongIn)
    models.CharField.register_lookup(_LongIn)
    models.ForeignKey.register_lookup(_LongRelatedIn)
