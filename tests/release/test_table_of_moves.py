"""Every entry of the table leads somewhere, and the project itself needs none of them."""

import re
from importlib import import_module

from common.moves import project_finder
from tests.support.old_paths import old_uses

TABLE = project_finder().table
FOLDERS = ["config", "claims", "policies", "tariffs", "office", "common", "tests", "benchmarks"]
# A release's migrations are never edited, and a script beside its data runs on that release.
EXEMPT = re.compile(r"\w+/migrations/0|tests/.*/stored/")


def faults_of_module(old, new):
    before, after = import_module(old), import_module(new)
    for name, value in list(vars(after).items()):
        is_its_own = getattr(value, "__module__", None) == after.__name__
        is_listed = name.startswith("_") or name in TABLE.names.get(old, ())
        if is_its_own and not is_listed and TABLE.source(f"{before.__name__}.{name}"):
            yield f"{old}:{name} is hidden by the submodule of that name"


def faults_of_name(old, new):
    found, wanted = (getattr(import_module(module), name) for module, name in (old, new))
    if found is not wanted:
        yield f"{':'.join(old)} is {found!r}, which hides {':'.join(new)}"


def test_every_entry_resolves():
    entries = [(faults_of_module, *entry) for entry in TABLE.modules.items()]
    for module, names in TABLE.names.items():
        entries += [(faults_of_name, (module, name), new) for name, new in names.items()]
    faults = []
    for check, old, new in entries:
        try:
            faults += check(old, new)
        except (ImportError, AttributeError) as error:
            faults.append(f"{old} = {new}: {error}")
    assert not faults, "\n".join(faults)


def test_the_project_uses_no_old_path_or_name():
    files = [file for folder in FOLDERS for file in sorted((TABLE.root / folder).rglob("*.py"))]
    found = [
        use
        for file in files
        if not EXEMPT.match(file.relative_to(TABLE.root).as_posix())
        for use in old_uses(file, TABLE)
    ]
    assert not found, "\n".join(found)
