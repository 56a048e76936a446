"""The table of moves, and where it says that a module or a name is now."""

import tomllib
from collections.abc import Iterator
from pathlib import Path


def parents(module: str) -> Iterator[str]:
    """The packages around a module, nearest first."""
    while module := module.rpartition(".")[0]:
        yield module


class Table:
    """`root` is the folder that holds the top packages. Nothing here imports a module."""

    def __init__(self, modules: dict[str, str], names: dict[str, str], root: Path) -> None:
        self.root = root
        self.modules = modules
        self.names: dict[str, dict[str, tuple[str, str]]] = {}
        for old, new in names.items():
            if old.count(":") != 1 or new.count(":") != 1:
                raise ValueError(f'"{old}" = "{new}": write each side as "module:name"')
            old_module, old_name = old.split(":")
            new_module, new_name = new.split(":")
            self.names.setdefault(old_module, {})[old_name] = (new_module, new_name)
        listed = {*self.modules, *self.names}
        self.affected = listed | {parent for module in listed for parent in parents(module)}

    @classmethod
    def read(cls, path: Path, *, root: Path) -> "Table":
        sections = tomllib.loads(path.read_text(encoding="utf-8"))
        return cls(sections["modules"], sections["names"], root)

    def source(self, module: str) -> Path | None:
        """The module's own file. A folder left with only its bytecode is no package."""
        path = self.root.joinpath(*module.split("."))
        files = (path / "__init__.py", path.with_name(f"{path.name}.py"))
        return next(filter(Path.is_file, files), None)

    def moved_to(self, module: str) -> str | None:
        """One step: by the module's own entry or, if it is gone, by its package's."""
        if module in self.modules:
            return self.modules[module]
        package = next((parent for parent in parents(module) if parent in self.modules), None)
        if package is None or self.source(module):
            return None
        target = self.modules[package]
        if target.startswith(f"{package}.") and f"{module}.".startswith(f"{target}."):
            return None  # Already inside the place that the package went to.
        return target + module.removeprefix(package)

    def is_old(self, module: str) -> bool:
        """Whether the module is gone, and the table can stand in for it."""
        if module not in self.affected and self.moved_to(module) is None:
            return False
        return not self.source(module) and self._leads_somewhere(module)

    def moved_whole(self, module: str) -> bool:
        """Whether all its names and submodules went to one place, and are called as before."""
        target = self.moved_to(module)
        if target is None or module in self.names:
            return False
        inside = (old for old in self.affected if old.rpartition(".")[0] == module)
        return all(self.moved_to(old) == target + old.removeprefix(module) for old in inside)

    def trail(self, module: str, name: str) -> Iterator[tuple[str, str]]:
        """Each later place of a module's name, in order."""
        seen = {(module, name)}
        while True:
            if name in self.names.get(module, ()):
                module, name = self.names[module][name]
            else:
                module = self.moved_to(module) or module
            if (module, name) in seen:
                return
            seen.add((module, name))
            yield module, name

    def _leads_somewhere(self, module: str) -> bool:
        seen = set()
        while module not in seen:
            if module in self.affected or self.source(module):
                return True
            seen.add(module)
            module = self.moved_to(module) or module
        return False
