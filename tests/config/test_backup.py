import json
import sqlite3
import threading
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.contrib.auth.models import Group, Permission
from django.core.management import call_command
from django.db import IntegrityError, connection
from django.db.models import JSONField, Value

from common.errors import Refusal
from config.backup import tables
from config.backup.restore import restore_backup
from config.backup.save import save_backup
from office.models import AuditEntry, User
from tests.support.cli import separate_office, tempero

AWKWARD = 'Muñoz "d\'Alt"\t\\N\n€ 🌻'
PHOTO = bytes(range(256))
DEFINITIONS = {
    "sqlite": "SELECT name, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite_stat%'",
    "postgresql": """
        SELECT concat_ws(' ', table_name, column_name, data_type, is_nullable, column_default)
        FROM information_schema.columns WHERE table_schema = 'public'
        UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
        UNION SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint
        UNION SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    """,
}


@pytest.fixture
def photo(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "uploads"
    path = Path(settings.MEDIA_ROOT, "claims", "año.jpg")
    path.parent.mkdir(parents=True)
    path.write_bytes(PHOTO)
    return path


@pytest.fixture
def user(transactional_db, photo):
    user = User.objects.create_user("ana", password="secret", first_name=AWKWARD, role="staff")
    user.user_permissions.add(Permission.objects.first())
    for details in ({"name": AWKWARD, "big": 2**62, "list": [None]}, "1", Value(None, JSONField())):
        AuditEntry.objects.create(user=user, action="x", subject_id=1, details=details)
    return user


@pytest.fixture
def backup(user, tmp_path):
    save_backup(tmp_path / "office.zip")
    return tmp_path / "office.zip"


def every_row():
    return {
        model._meta.label: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
    }


def every_definition():
    with connection.cursor() as cursor:
        cursor.execute(DEFINITIONS[connection.vendor])
        return set(cursor.fetchall())


def rewrite(path, member, change):
    with ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, change(content) if name == member else content)


def test_an_office_survives_a_move_to_sqlite_and_back(user, photo, tmp_path, settings):
    other = separate_office(tmp_path / "other")
    call_command("load_lines")
    deleted = Group.objects.create(name="gone").pk
    Group.objects.all().delete()
    before, schema = every_row(), every_definition()
    call_command("backup", tmp_path / "out.zip")
    tempero(other, "restore", tmp_path / "out.zip")
    tempero(other, "backup", tmp_path / "back.zip")
    if connection.vendor == "sqlite":
        with closing(sqlite3.connect(tmp_path / "other" / "tempero.sqlite3")) as plain:
            made = set(plain.execute(DEFINITIONS["sqlite"]))
        assert made == schema, "The tests' quick migrations make the same tables as plain ones."

    Group.objects.create(name="made after the backup")
    photo.write_bytes(b"changed after the backup")
    result = restore_backup(tmp_path / "back.zip", replace=True)

    assert every_row() == before
    assert every_definition() == schema, "A restore makes the same tables as `migrate`."
    assert photo.read_bytes() == PHOTO
    assert (result["previous_uploads"] / "claims" / photo.name).exists()
    assert Group.objects.create(name="new").pk == deleted + 1
    with pytest.raises(IntegrityError, match="append-only"):
        AuditEntry.objects.update(action="tampered")
    assert (tmp_path / "other" / "secret-key").read_text() == settings.SECRET_KEY
    assert (tmp_path / "out.zip").stat().st_mode & 0o077 == 0


def test_an_office_moves_from_sqlite_to_an_empty_postgresql(backup, postgres_cluster, tmp_path):
    small = separate_office(tmp_path / "small")
    large = separate_office(tmp_path / "large", DATABASE_URL=postgres_cluster.url)
    tempero(small, "restore", backup)
    tempero(small, "backup", tmp_path / "small.zip")
    tempero(large, "restore", tmp_path / "small.zip")
    saved = json.loads(tempero(large, "backup", tmp_path, "--json").stdout)
    with ZipFile(backup) as first, ZipFile(saved["path"]) as last:
        for name in set(first.namelist()) - {"manifest.json"}:
            assert last.read(name) == first.read(name), name


def test_a_backup_is_one_moment_and_holds_up_no_writer(user, tmp_path, monkeypatch):
    read_rows = tables.read_rows

    def write():
        Group.objects.get_or_create(name="meanwhile")
        connection.close()

    def read_after_a_write(model):
        writer = threading.Thread(target=write)
        writer.start()
        writer.join()
        return read_rows(model)

    monkeypatch.setattr(tables, "read_rows", read_after_a_write)
    save_backup(tmp_path / "office.zip")
    assert Group.objects.count() == 1
    with ZipFile(tmp_path / "office.zip") as archive:
        assert archive.read("tables/auth_group.jsonl") == b""


def test_nothing_is_overwritten_unasked(backup):
    with pytest.raises(Refusal, match="ya existe"):
        save_backup(backup)
    with pytest.raises(Refusal, match="--replace"):
        restore_backup(backup)


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("tables/office_auditentry.jsonl", lambda rows: rows.split(b"\n", 1)[1], "dañado"),
        ("tables/office_user.jsonl", lambda rows: b"[99" + rows[1:], "dañado"),
        ("manifest.json", lambda text: text.replace(b"0001_initial", b"0999_later"), "posterior"),
    ],
    ids=["a lost row", "a broken reference", "a later release"],
)
def test_a_faulty_backup_changes_nothing(backup, photo, member, change, message):
    rewrite(backup, member, change)
    Group.objects.create(name="made after the backup")
    before = every_row()
    with pytest.raises(Refusal, match=message):
        restore_backup(backup, replace=True)
    assert every_row() == before
    assert photo.exists()


def test_a_truncated_file_is_refused(backup):
    backup.write_bytes(backup.read_bytes()[:-200])
    with pytest.raises(Refusal, match="dañado"):
        restore_backup(backup, replace=True)
