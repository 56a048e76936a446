"""What each term holds, read from the types of `Terms`, so that a new term needs no new screen.

A term's key is its field's name, `deadlines.<kind>` or `<section>.<name>` in a method's section.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from tariffs.rules import Deadline, DeadlineKind, Terms, Unit, term_sections

_BOUNDS = ("ge", "gt", "le", "min_length", "max_length")
# The columns that hold codes of another term's rows.
REFERENCES = {
    "zones": "zones",
    "modality": "modalities",
    "modalities": "modalities",
    "protection": "protections",
    "risk": "risks",
    "risks": "risks",
    "exempt_risks": "risks",
}


@dataclass(frozen=True)
class Shape:
    type: Any
    many: bool = False
    optional: bool = False
    required: bool = False
    default: Any = None
    unit: Unit | None = None
    ge: int | None = None
    gt: int | None = None
    le: int | None = None
    min_length: int | None = None
    max_length: int | None = None

    @property
    def has_rows(self) -> bool:
        return issubclass(self.type, BaseModel)


def _shape(hint: Any) -> Shape:
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return replace(_shape(next(part for part in parts if part is not NoneType)), optional=True)
    if origin is tuple:
        return replace(_shape(parts[0]), many=True)
    if origin is not Annotated:
        return Shape(hint)
    limits = [limit for part in parts[1:] for limit in getattr(part, "metadata", ())]
    bounds = {name: getattr(it, name) for it in limits for name in _BOUNDS if hasattr(it, name)}
    unit = next((part for part in parts if isinstance(part, Unit)), None)
    return replace(_shape(parts[0]), unit=unit, **bounds)


@cache
def columns_of(model: type[BaseModel]) -> dict[str, Shape]:
    hints = get_type_hints(model, include_extras=True)
    return {
        name: replace(
            _shape(hints[name]),
            required=field.is_required(),
            default=None if field.is_required() else field.default,
        )
        for name, field in model.model_fields.items()
    }


@cache
def term_shapes() -> dict[str, Shape]:
    nested = ("sources", "deadlines", *term_sections())
    return {
        **{name: shape for name, shape in columns_of(Terms).items() if name not in nested},
        **{f"deadlines.{kind}": Shape(Deadline, optional=True) for kind in DeadlineKind},
        **{
            f"{section}.{name}": shape
            for section, model in term_sections().items()
            for name, shape in columns_of(model).items()
        },
    }


def value_of(terms: Terms, key: str) -> Any:
    """None for a rule, which has an article but no value."""
    group, _dot, name = key.partition(".")
    if group == "deadlines":
        return terms.deadlines.get(DeadlineKind(name))
    if name and (section := term_sections().get(group)):
        return getattr(getattr(terms, group) or section(), name)
    return getattr(terms, key) if key in term_shapes() else None


def rows_of(terms: Terms, key: str) -> tuple[Any, ...]:
    """A term's rows. A deadline is one row, or none."""
    value = value_of(terms, key)
    return value if isinstance(value, tuple) else (value,) if value else ()


def is_set(value: Any) -> bool:
    """Zero is a figure like any other."""
    return value is not None and value is not False and value not in ("", ())


def with_values(terms: Terms, values: Mapping[str, Any]) -> Terms:
    """Raises pydantic's ValidationError."""
    changes: dict[str, Any] = {}
    for key, value in values.items():
        group, _dot, name = key.partition(".")
        if name:
            changes.setdefault(group, dict(getattr(terms, group) or {}))[name] = value
        else:
            changes[key] = value
    if "deadlines" in changes:
        changes["deadlines"] = {kind: row for kind, row in changes["deadlines"].items() if row}
    return terms.changed(**changes)
