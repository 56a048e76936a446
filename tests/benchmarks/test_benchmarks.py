import subprocess
import sys

import pytest
from django.conf import settings
from django.db import connection

from benchmarks import sheets
from benchmarks.offices import Failed
from benchmarks.stages import same
from tests.support.programs import require
from tests.support.servers import database_url


def benchmark(*arguments):
    command = [sys.executable, "-m", "benchmarks", *arguments]
    return subprocess.run(command, cwd=settings.BASE_DIR, capture_output=True, text=True)


def databases():
    with connection.cursor() as cursor:
        cursor.execute("SELECT datname FROM pg_database WHERE datname LIKE 'tempero_benchmark%'")
        return set(cursor.fetchall())


@pytest.mark.postgres
def test_every_part_runs_agrees_with_its_baseline_and_leaves_nothing(db):
    require("Redis")
    before = databases()
    done = benchmark("--server", database_url(), "--parcels", "200")
    assert done.returncode == 0, done.stderr
    for row in (
        "one flat table", "ORM loop", "Two workers", "record_payment", "check_books",
        "colectivo's page",
    ):  # fmt: skip
        assert row in done.stdout
    assert databases() <= before


def test_it_needs_postgresql():
    done = benchmark("--server", "sqlite:///office.sqlite3")
    assert done.returncode == 2 and "give --server" in done.stderr


def test_totals_that_differ_stop_it():
    with pytest.raises(Failed, match="Indemnities differ"):
        same("Indemnities", ours=10, theirs=11)


def test_sheets_repeat_and_are_split_between_members(tmp_path, monkeypatch):
    (whole,) = sheets.write_campaign(tmp_path, 1000).colectivo
    rows = whole.read_text().splitlines()[1:]
    monkeypatch.setattr(sheets, "SHEET_BYTES", 60_000)
    campaign = sheets.write_campaign(tmp_path, 1000)
    first, second = (path.read_text().splitlines()[1:] for path in campaign.colectivo)
    assert first + second == rows and len(rows) == 1000
    assert not {row[:9] for row in first} & {row[:9] for row in second}
    assert 370 < campaign.applications < 430
