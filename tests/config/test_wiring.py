"""The wiring names only what exists, and leaves out nothing that needs naming."""

import re
from pathlib import Path

import pytest
from django.conf import settings
from django.contrib import admin

from common.wiring import wired
from config import wiring

ROOT = Path(__file__).parents[2]


def modules_with(folder, pattern):
    paths = (path for app in settings.PROJECT_APPS for path in (ROOT / app / folder).rglob("*.py"))
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in paths
        if re.search(pattern, path.read_text("utf-8"), re.MULTILINE)
    }


def test_every_list_loads():
    for name in filter(str.isupper, vars(wiring)):
        assert all(wired(name)), name


def test_a_listener_that_moved_is_an_error(monkeypatch):
    monkeypatch.setattr(wiring, "GONE", ("claims.services.locks:veto",), raising=False)
    with pytest.raises(AttributeError, match="veto"):
        wired("GONE")
    with pytest.raises(AttributeError, match="MISSPELT"):
        wired("MISSPELT")


@pytest.mark.parametrize(
    ("name", "folder", "pattern"),
    [
        ("SCREENS", "views", r"^(urlpatterns|menu|panels|sections|queues)\b"),
        ("TASK_MODULES", "tasks", r"^@(shared_task|jobs\.handler)"),
        ("DEADLINE_SOURCES", "services", r"^sources\b"),
        ("SHEET_KINDS", "services", r"= SheetKind\("),
        ("ENDORSEMENT_WATCHERS", "services", r"= Watcher\("),
    ],
)
def test_no_module_is_left_out(name, folder, pattern):
    listed = {path.partition(":")[0] for path in getattr(wiring, name)}
    assert listed == modules_with(folder, pattern)


def test_every_admin_module_is_imported():
    registered = {type(each).__module__ for each in admin.site._registry.values()}
    assert modules_with("admin", r"^@admin\.register") <= registered
