"""Every release must open the stored office whole. See "The stored office" in the manual."""

import json
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import IntegrityError
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from claims.services.books import check_books
from policies.models import LedgerEntry
from tests.support.cli import separate_office, tempero
from tests.trust.stored_figures import BACKUP, FIGURES, figures

pytestmark = pytest.mark.django_db(transaction=True)

MIGRATION = """
from django.db import migrations, models

seen = []

def copy_amounts(apps, editor):
    entries = apps.get_model("policies", "LedgerEntry").objects
    seen.append(entries.update(copy=models.F("amount")))

class Migration(migrations.Migration):
    dependencies = [("policies", {after!r})]
    operations = [migrations.{operation}]
"""
# A later release, which leaves the tables as it found them.
LATER = {
    "9001_add": 'AddField("ledgerentry", "copy", models.BigIntegerField(null=True))',
    "9002_fill": "RunPython(copy_amounts)",
    "9003_remove": 'RemoveField("ledgerentry", "copy")',
}


@pytest.fixture(autouse=True)
def _own_folders(settings, tmp_path):
    """A restore also replaces the secret key, which the other tests must keep."""
    settings.TEMPERO_HOME = tmp_path
    settings.MEDIA_ROOT = tmp_path / "uploads"


@pytest.fixture
def later_release(settings, tmp_path, monkeypatch):
    package = tmp_path / "later_migrations"
    shutil.copytree(Path(settings.BASE_DIR, "policies", "migrations"), package)
    [(_app, after)] = MigrationLoader(None).graph.leaf_nodes("policies")
    for name, operation in LATER.items():
        (package / f"{name}.py").write_text(MIGRATION.format(after=after, operation=operation))
        after = name
    monkeypatch.syspath_prepend(tmp_path)
    settings.MIGRATION_MODULES = {"policies": package.name}
    yield import_module(f"{package.name}.9002_fill").seen
    MigrationRecorder.Migration.objects.filter(name__in=LATER).delete()
    for name in [name for name in sys.modules if name.startswith(package.name)]:
        del sys.modules[name]


def assert_whole():
    stored, found = json.loads(FIGURES.read_text("utf-8")), figures()
    # A later release may have more tables.
    found["rows"] = {label: found["rows"].get(label) for label in stored["rows"]}
    for part in stored:
        assert found[part] == stored[part], part
    assert all(stored.values())
    assert all(stored["rows"].values())


def assert_books_agree():
    check = check_books(by=None)
    assert (check.differences, check.entries) == (0, LedgerEntry.objects.count())


def test_this_release_opens_it_and_a_later_one_opens_its_backup(request, settings, tmp_path):
    call_command("restore", BACKUP, "--replace")
    assert_whole()
    call_command("backup", tmp_path / "office.zip")
    assert_books_agree()
    shutil.rmtree(settings.MEDIA_ROOT)

    migrated = request.getfixturevalue("later_release")
    call_command("restore", tmp_path / "office.zip", "--replace")
    assert migrated == [LedgerEntry.objects.count()]
    assert_whole()
    assert_books_agree()
    with pytest.raises(IntegrityError, match="append-only"):
        LedgerEntry.objects.update(amount=1)


@pytest.mark.postgres
def test_it_moves_from_sqlite_to_postgresql(tmp_path):
    small = separate_office(tmp_path / "small")
    tempero(small, "restore", BACKUP)
    tempero(small, "backup", tmp_path / "small.zip")
    call_command("restore", tmp_path / "small.zip", "--replace")
    assert_whole()
    assert_books_agree()
