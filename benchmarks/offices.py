"""Throwaway offices, each with its own PostgreSQL database, and the commands timed on them."""

import json
import os
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, Self
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).parent.parent


class Failed(Exception):
    """The benchmark cannot go on, or its figures would mean nothing."""


class Timed(NamedTuple):
    """One command, or several in a row. `cpu` and `megabytes` leave out the database server."""

    seconds: float
    cpu: float
    megabytes: float
    results: list[dict[str, Any]]

    @classmethod
    def together(cls, runs: Iterable[Self]) -> Self:
        seconds, cpu, megabytes, results = zip(*runs, strict=True)
        return cls(sum(seconds), sum(cpu), max(megabytes), [r for own in results for r in own])


class Server:
    """Creates databases under names of its own, and drops them all on the way out."""

    def __init__(self, url: str, folder: Path) -> None:
        self.url, self.folder = url, folder
        self._prefix = f"tempero_benchmark_{secrets.token_hex(4)}"
        self._names: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        for name in self._names:
            self.drop(name)

    def ask(self, statement: str) -> Any:
        return _ask(self.url, statement)

    def create(self, template: str = "template0") -> "Office":
        self._names.append(name := f"{self._prefix}_{len(self._names)}")
        self.ask(f"CREATE DATABASE {name} TEMPLATE {template}")
        return Office(self, name)

    def drop(self, name: str) -> None:
        self.ask(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


class Office:
    def __init__(self, server: Server, name: str) -> None:
        self.server, self.name = server, name
        self.url = urlsplit(server.url)._replace(path=f"/{name}").geturl()
        self.environment = os.environ | {
            "DJANGO_SETTINGS_MODULE": "config.settings",
            "PYTHONPATH": str(ROOT),
            "PYTHONDONTWRITEBYTECODE": "",  # An installed copy is compiled once, not at each start.
            "TEMPERO_HOME": str(server.folder / "home"),
            "DATABASE_URL": self.url,
            "REDIS_URL": "",
            "EMAIL_URL": "",
            "TEMPERO_RATE_USER": "0",
        }

    def copy(self) -> "Office":
        return self.server.create(self.name)

    def ask(self, statement: str) -> Any:
        return _ask(self.url, statement)

    def rest(self) -> None:
        """What autovacuum does in the days that pass between two stages of a campaign."""
        self.ask("VACUUM ANALYZE")

    def tempero(self, *arguments: object) -> Timed:
        """One of the product's own commands, from start-up to exit."""
        return self._time([*arguments, "--json"], self.environment)

    def harness(self, *arguments: object) -> Timed:
        """A command that needs the baselines' app."""
        settings = {"DJANGO_SETTINGS_MODULE": "benchmarks.harness.settings"}
        return self._time(arguments, self.environment | settings)

    def _time(self, arguments: Iterable[object], environment: dict[str, str]) -> Timed:
        command = [sys.executable, "-m", "config", *map(str, arguments)]
        with tempfile.NamedTemporaryFile("r") as usage:
            watch = [sys.executable, "-S", str(Path(__file__).with_name("watch.py")), usage.name]
            done = subprocess.run(
                [*watch, *command], env=environment, cwd=ROOT, capture_output=True, text=True
            )
            if done.returncode or done.stderr:
                raise Failed(f"{' '.join(command)}\n{done.stdout[:2000]}{done.stderr[-4000:]}")
            seconds, cpu, megabytes = map(float, usage.read().split())
        return Timed(seconds, cpu, megabytes, [json.loads(done.stdout or "{}")])


def _ask(url: str, statement: str) -> Any:
    """The first row, if the statement gives any."""
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement.encode())
        return cursor.fetchone() if cursor.description else None
