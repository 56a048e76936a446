"""The public names of the source, each described in a few words, and which of them broke.

A description is a signature, `class` and its signature, `value`, or `= 'code'` for an enum's
member or a constant that rows may hold.
"""

import ast
import dis
import inspect
import logging
import re
from enum import Enum
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType
from typing import TypeVar

from celery import Task
from pydantic import BaseModel

from tests.release.calls import call_breaks, written

PACKAGES = ("claims", "common", "config", "office", "policies", "tariffs")
NOT_PROMISED = {"views", "forms", "admin", "migrations"}
# What Django and pydantic add to a class, or read from it.
GENERATED = re.compile(
    r"Meta|DoesNotExist|MultipleObjectsReturned|model_config|model_post_init"
    r"|get_\w+_display|get_(next|previous)_by_\w+"
)
CODE = re.compile(r"[a-z0-9_.-]{1,50}")


def source_files():
    """Each module's name and file, in the checkout from which the packages were imported."""
    for package in PACKAGES:
        folder = Path(import_module(package).__file__).parent
        for file in sorted(folder.rglob("*.py")):
            parts = file.relative_to(folder.parent).with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__"), file


def public_names():
    return {
        module: dict(_of_module(import_module(module), file))
        for module, file in source_files()
        if NOT_PROMISED.isdisjoint(module.split("."))
    }


def _is_ours(module_name):
    return str(module_name).partition(".")[0] in PACKAGES


def _declared(node, *, is_package):
    """The names that a module binds. Imports count only as a package's re-exports."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield child.name
        elif isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
            yield child.id
        elif isinstance(child, ast.ImportFrom):
            if is_package and (child.level or _is_ours(child.module)):
                yield from (alias.asname or alias.name for alias in child.names)
        elif not isinstance(child, ast.comprehension):
            yield from _declared(child, is_package=is_package)


def _of_module(module, file):
    own = vars(module)
    declared = _declared(ast.parse(file.read_text("utf-8")), is_package=file.stem == "__init__")
    for name in {*declared, *own.get("__all__", ())} & own.keys():
        value = own[name]
        if name.startswith("_") or isinstance(value, ModuleType | TypeVar | logging.Logger):
            continue
        yield name, describe(value)
        if inspect.isclass(value) and value.__module__ == module.__name__:
            yield from _of_class(name, value)


def _of_class(path, cls):
    ours = tuple(base for base in cls.__mro__ if _is_ours(base.__module__))
    for name in {name for base in ours for name in vars(base)} | _instance_fields(ours):
        if name.startswith("_") or GENERATED.fullmatch(name):
            continue
        yield f"{path}.{name}", _describe_member(cls, name)
        inner = vars(cls).get(name)
        if inspect.isclass(inner) and inner.__qualname__ == f"{cls.__qualname__}.{name}":
            yield from _of_class(f"{path}.{name}", inner)


@cache
def _instance_fields(classes):
    """Those that are annotated, and those that `__init__` sets."""
    names = {name for cls in classes for name in inspect.get_annotations(cls)}
    for cls in classes:
        if isinstance(init := vars(cls).get("__init__"), FunctionType):
            steps = dis.get_instructions(init)
            names.update(step.argval for step in steps if step.opname == "STORE_ATTR")
    return names


def _describe_member(cls, name):
    if issubclass(cls, Enum) and name in cls.__members__:
        return describe(cls[name])
    try:
        member = inspect.getattr_static(cls, name)
    except AttributeError:
        if name in _instance_fields(cls.__mro__):
            return "value"
        raise
    if name in _instance_fields(cls.__mro__) and not inspect.isclass(member):
        return "value"  # A field's default is not promised.
    if isinstance(member, classmethod | staticmethod):
        return written(getattr(cls, name))
    return written(member, skip=1) if _is_function(member) else describe(member)


def _is_function(value):
    is_cached = hasattr(type(value), "cache_clear")
    return is_cached or inspect.isfunction(value) or inspect.ismethod(value)


def describe(value):
    if isinstance(value, ModuleType):
        return "module"
    if isinstance(value, Enum):
        return f"= {value.value!r}" if isinstance(value.value, str | int) else "value"
    if type(value) is str and CODE.fullmatch(value):
        return f"= {value!r}"
    if inspect.isclass(value):
        return "class" + (written(value) if _has_own_constructor(value) else "")
    if isinstance(value, Task):
        return written(value.run)
    return written(value) if _is_function(value) or isinstance(value, partial) else "value"


def _has_own_constructor(cls):
    """A library's constructor is the library's to keep."""
    if issubclass(cls, Enum | BaseModel):
        return issubclass(cls, BaseModel)
    builders = (base for base in cls.__mro__ if {"__init__", "__new__"} & vars(base).keys())
    return _is_ours(next(builders).__module__)


def _find(module, path):
    *owners, name = path.split(".")
    if not owners:
        return describe(getattr(module, name))
    for owner in owners:
        module = getattr(module, owner)
    if not inspect.isclass(module):
        raise AttributeError(path)
    return _describe_member(module, name)


def _changes(before, now):
    old_call, new_call = before.removeprefix("class"), now.removeprefix("class")
    if now == "module":
        yield "a submodule of the same name hides it"
    elif before.startswith("class") and not now.startswith("class"):
        yield "it is no longer a class"
    elif old_call.startswith("(") and new_call.startswith("("):
        yield from call_breaks(old_call, new_call)
    elif before == "value" and now.startswith("("):
        yield "it was a value, and now has to be called"
    elif before not in ("value", "class", now):
        yield f"it was `{before}`, and is now `{now}`"


def name_breaks(released):
    for module_name, names in released.items():
        try:
            module = import_module(module_name)
        except ImportError as error:
            yield f"{module_name}: it cannot be imported ({error})"
            continue
        gone = ()
        for path, before in sorted(names.items()):
            try:
                changes = list(_changes(before, _find(module, path)))
            except (AttributeError, ImportError):
                # A class that is gone is reported once, not with each of its members.
                changes = [] if path.startswith(gone) else ["it is gone"]
                gone += (f"{path}.",)
            yield from (f"{module_name}:{path}: {change}" for change in changes)
