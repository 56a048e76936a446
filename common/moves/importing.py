"""The import hook that serves old paths from a table of moves."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from types import ModuleType
from typing import Any, ClassVar

from common.moves.table import Table

_MISSING = object()


class ForwardingModule(ModuleType):
    """A module that reads, sets and deletes the names that it lost in their new homes.

    A real submodule always keeps its name, even against a moved function that had it.
    """

    __table__: ClassVar[Table]

    def __getattr__(self, name: str) -> Any:
        table, child = self.__table__, f"{self.__name__}.{name}"
        if name == "__all__" and self.__name__ in table.modules.keys() | table.names.keys():
            return _public_names(self)
        home = _home(self, name)
        value = vars(home[0]).get(home[1], _MISSING) if home else _MISSING
        if (value is _MISSING or isinstance(value, ModuleType)) and table.is_old(child):
            return import_module(child)
        if value is _MISSING:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        child = f"{self.__name__}.{name}"
        if sys.modules.get(child, _MISSING) is value and self.__table__.is_old(child):
            return  # Importing an old submodule must not hide a function of the same name.
        if home := _home(self, name):
            vars(home[0])[home[1]] = value
        else:
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        ModuleType.__delattr__(*(_home(self, name) or (self, name)))


def _home(module: ForwardingModule, name: str) -> tuple[ModuleType, str] | None:
    """The first real module on the name's trail that has it, else the last one."""
    table, home = module.__table__, None
    if name.startswith("__") or name in vars(module) or table.source(f"{module.__name__}.{name}"):
        return None
    for path, new_name in table.trail(module.__name__, name):
        if table.source(path):
            home = import_module(path), new_name
            if new_name in vars(home[0]):
                break
    return home


def _public_names(module: ForwardingModule) -> list[str]:
    """What `from module import *` gives."""
    table = module.__table__
    names = {*vars(module), *table.names.get(module.__name__, ())}
    for path, _ in table.trail(module.__name__, "*"):
        names.update(table.names.get(path, ()))
        if table.source(path):
            names.update(vars(import_module(path)))
    return sorted(name for name in names if not name.startswith("_") and hasattr(module, name))


class _SourceLoader(SourceFileLoader):
    """Loads a real module that lost something."""

    module_class: type[ModuleType]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return self.module_class(spec.name)


class Finder:
    """Finds the modules that the table touches, and loads those that are gone."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.module_class = type("module", (ForwardingModule,), {"__table__": table})

    def install(self, package: ModuleType) -> None:
        """`package` is a top package, whose own import began too early for the hook."""
        if self not in sys.meta_path:
            # First, or an old package's submodule would be found, and run, a second time.
            sys.meta_path.insert(0, self)
        if package.__name__ in self.table.affected:
            package.__class__ = self.module_class

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if self.table.is_old(name):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        if name in self.table.affected and (source := self.table.source(name)):
            loader = _SourceLoader(name, str(source))
            loader.module_class = self.module_class
            return spec_from_file_location(name, source, loader=loader)
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return self.module_class(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """Put the new module itself under the old path, if it moved whole."""
        target = self.table.moved_to(module.__name__)
        if target and self.table.moved_whole(module.__name__):
            moved = import_module(target)
            if not self._hides_a_submodule(moved):
                sys.modules[module.__name__] = moved

    def _hides_a_submodule(self, package: ModuleType) -> bool:
        """Importing such a submodule by its old path would overwrite the package's function."""
        return "__path__" in vars(package) and any(
            not isinstance(value, ModuleType) and self.table.source(f"{package.__name__}.{name}")
            for name, value in vars(package).items()
            if not name.startswith("__")
        )
