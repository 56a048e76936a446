"""Restores a backup, whole or not at all, into either engine."""

import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import orjson
from django.apps import apps
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from django.utils.translation import gettext as _

from common.errors import Refusal
from config.backup import FORMAT, MANIFEST, tables
from config.home import write_atomically
from config.schema import Migration, create_tables
from office.models import User


def restore_backup(path: Path, *, replace: bool = False) -> dict[str, Any]:
    """An older release's backup is loaded into the tables it knew, and then migrated."""
    with (
        _refusing_damage(path),
        ZipFile(path) as archive,
        tempfile.TemporaryDirectory(dir=settings.TEMPERO_HOME, prefix=".restore-") as folder,
    ):
        manifest = _read_manifest(archive)
        if not replace and _holds_an_office():
            raise Refusal(_("This database holds an office. Add --replace to overwrite it."))
        uploads = [name for name in archive.namelist() if name.startswith("uploads/")]
        archive.extractall(folder, uploads)
        key = archive.read("secret-key") if "secret-key" in archive.namelist() else None
        rows = _restore_database(archive, manifest)
        set_aside = _swap_uploads(Path(folder) / "uploads")
        if key:
            write_atomically(settings.TEMPERO_HOME / "secret-key", key)
    return {"rows": rows, "files": len(uploads), "previous_uploads": set_aside}


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, zlib.error, EOFError, KeyError, ValueError, IntegrityError) as error:
        raise Refusal(
            _("%(path)s is damaged or is not a backup (%(reason)s). Nothing was changed.")
            % {"path": path, "reason": error}
        ) from error


def _read_manifest(archive: ZipFile) -> dict[str, Any]:
    manifest = orjson.loads(archive.read(MANIFEST))
    manifest["migrations"] = [tuple(key) for key in manifest["migrations"]]
    unknown = set(manifest["migrations"]) - set(MigrationLoader(None).disk_migrations)
    if manifest["format"] != FORMAT or unknown:
        raise Refusal(_("A later release of Tempero made this backup. Upgrade, then restore it."))
    return manifest


def _holds_an_office() -> bool:
    """Users, or the policies of an office that is fed only by commands."""
    present = connection.introspection.table_names()
    return any(
        model._meta.db_table in present and model._base_manager.exists()
        for model in apps.get_models()
        if model is User or model._meta.app_label in ("policies", "claims")
    )


def _restore_database(archive: ZipFile, manifest: dict[str, Any]) -> int:
    # SQLite changes a schema inside a transaction only with its foreign keys off.
    with connection.constraint_checks_disabled(), transaction.atomic():
        _drop_tables()
        models = tables.models_at(manifest["migrations"])
        _create_tables(manifest["migrations"], list(models))
        rows = 0
        for name, model in models.items():
            table = manifest["tables"][name]
            member: Any = archive.open(f"tables/{name}.jsonl")
            with BufferedReader(member, 1 << 20) as lines:
                if tables.write_rows(model, table["columns"], lines) != table["rows"]:
                    raise BadZipFile(name)
            tables.set_last_id(model, table["last_id"])
            rows += table["rows"]
        connection.check_constraints()
        if connection.vendor == "postgresql":
            # The later migrations share this transaction, and PostgreSQL alters no table that
            # has checks pending, as one that has just filled in a column would leave.
            with connection.cursor() as cursor:
                cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        ContentType.objects.clear_cache()
        call_command("migrate", verbosity=0, interactive=False)
        _run("ANALYZE", list(manifest["tables"].keys() & connection.introspection.table_names()))
    return rows


def _drop_tables() -> None:
    applied = MigrationRecorder(connection).applied_migrations()
    ours = [*tables.stored_models(apps), *(tables.models_at(applied) if applied else ())]
    cascade = "CASCADE" if connection.vendor == "postgresql" else ""
    _run("DROP TABLE IF EXISTS", [*ours, "django_migrations"], cascade)


def _create_tables(migrations: list[Migration], names: list[str]) -> None:
    create_tables(migrations)
    if connection.vendor == "postgresql":
        # Migrations leave some foreign keys immediate, and tables may refer to each other.
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    # The backup has its own copy of any rows that a migration adds.
    _run("DELETE FROM", names)


def _run(statement: str, table_names: list[str], suffix: str = "") -> None:
    with connection.cursor() as cursor:
        for name in table_names:
            cursor.execute(f"{statement} {connection.ops.quote_name(name)} {suffix}")


def _swap_uploads(restored: Path) -> Path | None:
    """Put the restored files in place, and return where any earlier ones went."""
    root, set_aside = Path(settings.MEDIA_ROOT), None
    if root.exists() and any(root.iterdir()):
        set_aside = root.rename(f"{root}-before-{timezone.localtime():%Y%m%d-%H%M%S-%f}")
    restored.mkdir(exist_ok=True)
    restored.chmod(0o700)
    restored.replace(root)
    return set_aside
