"""Loads what the project's wiring names, so that a package can call those above it."""

from functools import cache
from importlib import import_module
from typing import Any

from django.conf import settings


@cache
def wired(name: str) -> tuple[Any, ...]:
    """The objects in one list of `settings.WIRING`. A missing list or object is an error."""
    return tuple(map(_load, getattr(import_module(settings.WIRING), name)))


def notify(name: str, *args: Any, **kwargs: Any) -> None:
    """Call each listener in that list, in order and in the caller's transaction."""
    for listener in wired(name):
        listener(*args, **kwargs)


def _load(path: str) -> Any:
    """A module, or with `module:name` an object in it."""
    module, _colon, name = path.partition(":")
    return getattr(import_module(module), name) if name else import_module(module)
