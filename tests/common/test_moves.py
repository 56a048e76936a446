"""The import hook, on a small package that has been through every kind of move."""

import pickle
import sys
from importlib import import_module
from unittest import mock

import pytest

from common.moves.importing import Finder
from common.moves.table import Table
from tests.support.old_paths import old_uses

FILES = {
    "__init__.py": "RUNS = []",
    "core/__init__.py": "",
    "core/locks.py": "import farm\nfarm.RUNS.append(__name__)\ndef lock(): return 'locked'",
    "core/dates.py": "def due(): return 7\nclass Deadline: pass\ndef late(): return due() + 1",
    "payments/__init__.py": "from farm.payments.files import write",
    "payments/files.py": "import farm\nfarm.RUNS.append(__name__)\ndef write(): pass",
    "notices/__init__.py": "",
    "notices/giving.py": "def give(): pass\ndef reject(): pass",
    "notices/reject.py": "",
    "kept.py": "def stays(): pass\ndef new_name(): pass",
    "closes/__init__.py": "from farm.closes.close import close",
    "closes/close.py": "def close(): pass",
    "gone/__pycache__/left.pyc": "",
}
MODULES = {
    "farm.locks": "farm.middle.locks",
    "farm.middle.locks": "farm.core.locks",
    "farm.payouts": "farm.payments",
    "farm.gone.deep.dates": "farm.core.dates",
    "farm.notices": "farm.notices.giving",
    "farm.closing": "farm.closes",
}
NAMES = {
    "farm.gone.deep.dates:Clock": "farm.core.dates:Deadline",
    "farm.split:lock": "farm.locks:lock",
    "farm.split:term": "farm.core.dates:due",
    "farm.kept:old_name": "farm.kept:new_name",
}


@pytest.fixture(autouse=True)
def farm(tmp_path, monkeypatch):
    for name, text in FILES.items():
        path = tmp_path / "farm" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path])
    Finder(Table(MODULES, NAMES, tmp_path)).install(import_module("farm"))
    yield sys.modules["farm"]
    for name in [name for name in sys.modules if name.partition(".")[0] == "farm"]:
        del sys.modules[name]


def test_a_module_that_moved_whole_is_the_same_module_run_once(capsys):
    import farm.locks
    import farm.payouts.files
    from farm import locks
    from farm.payouts import files, write

    assert farm.locks is locks is import_module("farm.core.locks")
    assert locks.__spec__.name == "farm.core.locks"
    assert farm.payouts is import_module("farm.payments")
    assert files is farm.payouts.files is import_module("farm.payments.files")
    assert write is files.write
    assert farm.RUNS == ["farm.core.locks", "farm.payments.files"]
    assert capsys.readouterr() == ("", "")


def test_names_are_found_after_a_renaming_a_split_or_the_loss_of_their_folder(farm):
    from farm.core import dates, locks
    from farm.gone.deep.dates import Clock, due
    from farm.kept import new_name, old_name
    from farm.split import lock, term

    assert (Clock, due, term) == (dates.Deadline, dates.due, dates.due)
    assert (lock, old_name) == (locks.lock, new_name)
    assert farm.gone.deep.dates.Clock is Clock
    assert pickle.loads(b"cfarm.gone.deep.dates\nClock\n.") is Clock
    everything = {}
    exec("from farm.gone.deep.dates import *", everything)
    assert everything.keys() - {"__builtins__"} == {"Clock", "Deadline", "due", "late"}


def test_a_module_that_became_a_package_keeps_its_names_but_for_those_of_submodules():
    from farm.notices import give, giving, reject

    assert give is giving.give
    assert reject is sys.modules["farm.notices.reject"]


def test_an_old_submodule_does_not_hide_the_function_of_its_name(farm):
    close = import_module("farm.closing.close").close

    assert farm.closing.close is farm.closes.close is close


@pytest.mark.parametrize("target", ["farm.gone.deep.dates.due", "farm.split.term"])
def test_patching_an_old_name_patches_the_new_one(target):
    from farm.core.dates import late

    with mock.patch(target, return_value=1):
        assert late() == 2
    assert late() == 8


@pytest.mark.parametrize("module", ["farm", "farm.payouts", "farm.notices", "farm.split"])
def test_what_never_existed_is_still_an_error(module):
    assert not hasattr(import_module(module), "nothing")
    with pytest.raises(ModuleNotFoundError, match="nothing"):
        import_module(f"{module}.nothing")


def test_a_name_without_its_module_is_refused(tmp_path):
    with pytest.raises(ValueError, match="module:name"):
        Table({}, {"farm.kept:old_name": "new_name"}, tmp_path)


def test_uses_of_old_paths_are_told_from_uses_of_new_ones(tmp_path):
    file = tmp_path / "farm" / "core" / "user.py"
    file.write_text(
        "import farm.payouts.files\n"
        "from ..split import term\n"
        "from farm.notices import give, giving\n"
        "from farm import kept, payments\n"
        "kept.old_name(kept.new_name, giving.give, payments.write)\n"
    )

    assert list(old_uses(file, Table(MODULES, NAMES, tmp_path))) == [
        "farm/core/user.py:1: farm.payouts.files",
        "farm/core/user.py:2: farm.split.term",
        "farm/core/user.py:3: farm.notices.give",
        "farm/core/user.py:5: farm.kept.old_name",
    ]
