"""Keeps old import paths and old names working, from the entries of `table.toml`."""

import sys
from functools import cache
from pathlib import Path

from common.moves.importing import Finder
from common.moves.table import Table


@cache
def project_finder() -> Finder:
    folder = Path(__file__).parent
    return Finder(Table.read(folder / "table.toml", root=folder.parent.parent))


def install(package: str) -> None:
    """Put the table in force. Each top package calls it with its own name."""
    project_finder().install(sys.modules[package])
