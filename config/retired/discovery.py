"""Packages whose modules declare their own parts, so that no shared file lists them."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from django.conf import settings


def submodules(package: str) -> list[ModuleType]:
    """Import every module directly inside the package, in order of name."""
    names = sorted(found.name for found in pkgutil.iter_modules(import_module(package).__path__))
    return [import_module(f"{package}.{name}") for name in names]


def collect(package: str, attribute: str) -> list[Any]:
    """Join the lists that the package's modules keep under one name."""
    # Not `getattr`, which would follow the table of moves and count a list twice.
    found = (vars(module).get(attribute, ()) for module in submodules(package))
    return [item for each in found if not isinstance(each, ModuleType) for item in each]


def in_apps(name: str) -> list[str]:
    """The module or package of that name in each of our apps that has one, highest app first."""
    return list(filter(find_spec, (f"{app}.{name}" for app in settings.PROJECT_APPS)))


def collect_from_apps(name: str, attribute: str) -> list[Any]:
    return [item for package in in_apps(name) for item in collect(package, attribute)]
