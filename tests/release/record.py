"""Stores what a release offers: `python -m tests.release.record CHECKOUT`.

It writes tests/release/stored/COMMIT/, from the source in CHECKOUT and in a temporary office.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import django
import time_machine

STORED = Path(__file__).parent / "stored"


def _as_json(value, depth):
    """Sorted, with a line for each item down to that depth."""
    if not depth or not value or not isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, sort_keys=True)
    if isinstance(value, list):
        return "[\n" + ",\n".join(_as_json(item, depth - 1) for item in value) + "\n]"
    items = (f"{json.dumps(key)}: {_as_json(value[key], depth - 1)}" for key in sorted(value))
    return "{\n" + ",\n".join(items) + "\n}"


def _store_offer(folder, home):
    from tests.release import codes, commands, names, queued, web

    parts = {
        "names": (names.public_names(), 2),
        "routes": (web.routes(), 1),
        "api": (web.operations(), 2),
        "commands": ({"signatures": commands.signatures(), "flags": commands.flags()}, 2),
        "json_keys": (commands.json_keys(home), 1),
        "tasks": (codes.tasks(), 1),
        "codes": (codes.codes(), 2),
        "steps": (queued.example_steps(home), 1),
    }
    for name, (part, depth) in parts.items():
        (folder / f"{name}.json").write_text(_as_json(part, depth) + "\n", "utf-8")


def _store_queue(folder, home):
    from django.core.management import call_command

    from tests.release import queued
    from tests.support.whole_office import NOON
    from tests.trust.stored_figures import BACKUP

    call_command("restore", BACKUP, "--replace")
    with time_machine.travel(NOON):
        (folder / "renewal.pickle").write_bytes(queued.cached_preview())
        queued.queue_every_kind()
    call_command("backup", home / "queued.zip")
    with (
        ZipFile(home / "queued.zip") as saved,
        ZipFile(folder / "queued.zip", "w", ZIP_DEFLATED, compresslevel=9) as packed,
    ):
        for name in sorted(set(saved.namelist()) - {"secret-key"}):
            packed.writestr(name, saved.read(name))


def record(checkout):
    asking = ["git", "-C", checkout, "rev-parse", "--short=7", "HEAD"]
    folder = STORED / subprocess.check_output(asking, text=True).strip()
    folder.mkdir(parents=True, exist_ok=True)
    # `tests` is already imported from here, so only the product comes from the checkout.
    sys.path.insert(0, str(Path(checkout).resolve()))
    sys.dont_write_bytecode = True
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    os.environ.pop("DATABASE_URL", None)
    django.setup()

    from django.conf import settings
    from django.core.management import call_command

    call_command("migrate", verbosity=0)
    _store_offer(folder, settings.TEMPERO_HOME)
    _store_queue(folder, settings.TEMPERO_HOME)
    print(f"Stored {folder}, from {settings.BASE_DIR}.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    record(sys.argv[1])
