"""The outside programs that some tests need."""

import os
import shutil
from pathlib import Path

import pytest

# The headless shell first, since it takes a quarter less work.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
HOW_TO_GET = {
    "Chromium": "apt-get install chromium-headless-shell, or set CHROMIUM to the path of Chrome",
    "Redis": "apt-get install redis-server, or brew install redis",
    "PostgreSQL": "apt-get install postgresql, or brew install postgresql",
}


def find(program):
    """The path of Chromium, of redis-server or of PostgreSQL's initdb; None if it is absent."""
    candidates = {
        "Chromium": [os.environ.get("CHROMIUM", ""), *BROWSERS],
        "Redis": ["redis-server"],
        # Debian keeps the server's programs off the PATH.
        "PostgreSQL": [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))[::-1], "initdb"],
    }[program]
    return next(filter(None, (shutil.which(str(name)) for name in candidates)), None)


def require(program):
    return find(program) or pytest.skip(f"needs {program}: {HOW_TO_GET[program]}")
